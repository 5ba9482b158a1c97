// The search in many random scenarios, with a line for each that falls short.
#include "tests/support/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

#include "bench/measure.hpp"
#include "host/settings/names.hpp"

namespace luxveil::bench {
namespace {

std::string kind_of(const RandomScenario& drawn) {
  const Problem& problem = drawn.problem;
  if (problem.maximize) return "formulas";
  if (drawn.bobs > 1) return "several Bobs";
  if (problem.eve_model == EveModel::colluding) return "colluding Eves";
  return word_for(problem.csi);
}

}  // namespace

void print_survey(std::uint64_t first, std::uint64_t count, std::size_t checked) {
  std::map<std::string, std::vector<Survey>> by_kind;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const RandomScenario drawn(seed);
    const bool sampled = drawn.problem.csi == Csi::zone || drawn.problem.csi == Csi::estimated;
    const Survey& result = by_kind[kind_of(drawn)].emplace_back(
        survey(drawn, sampled || drawn.bobs > 1 ? 64 : 256, checked));
    if (result.passes()) continue;
    fmt::print("{:6.2f}%, {} false zeros in {}\n", 100 * result.share, result.false_zeros,
               drawn.describe());
    std::fflush(stdout);
  }
  fmt::print("| problem | scenarios | at 99.5% | median | worst | with a false zero |\n");
  for (auto& [kind, results] : by_kind) {
    std::ranges::sort(results, {}, &Survey::share);
    fmt::print("| {} | {} | {} | {:.2f}% | {:.1f}% | {} |\n", kind, results.size(),
               std::ranges::count_if(
                   results, [](const Survey& one) { return one.share >= Survey::least_share; }),
               100 * results[results.size() / 2].share, 100 * results[0].share,
               std::ranges::count_if(results, &Survey::false_zeros));
  }
}

}  // namespace luxveil::bench
