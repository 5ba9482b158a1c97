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
  if (problem.maximize) return "formulas, maximised";
  if (problem.minimize) return "formulas, minimised";
  if (drawn.bobs > 1) return "several Bobs";
  if (problem.eve_model == EveModel::colluding) return "colluding Eves";
  return word_for(problem.csi);
}

class SurveyTable {
 public:
  void add(const RandomScenario& drawn, std::size_t checked) {
    const bool sampled = kernels::is_uncertain(drawn.problem.csi);
    const Survey result = survey(drawn, sampled || drawn.bobs > 1 ? 64 : 256, checked);
    if (result.is_empty()) {
      ++empty_;
      return;
    }
    by_kind_[kind_of(drawn)].push_back(result);
    if (result.passes()) return;
    fmt::print("{:6.2f}%, {} false zeros in {}\n", 100 * result.share, result.false_zeros,
               drawn.describe());
    std::fflush(stdout);
  }

  void print() {
    fmt::print(
        "| problem | scenarios | at 99.5% | median | worst | with a false zero "
        "| below 99% of the reference | rows converged |\n");
    for (auto& [kind, results] : by_kind_) {
      std::ranges::sort(results, {}, &Survey::share);
      double converged = 0;
      for (const Survey& one : results) converged += one.converged;
      fmt::print("| {} | {} | {} | {:.2f}% | {:.1f}% | {} | {} | {:.2f}% |\n", kind, results.size(),
                 std::ranges::count_if(
                     results, [](const Survey& one) { return one.share >= Survey::least_share; }),
                 100 * results[results.size() / 2].share, 100 * results[0].share,
                 std::ranges::count_if(results, &Survey::false_zeros),
                 std::ranges::count_if(
                     results, [](const Survey& one) { return one.reference_share < 0.99; }),
                 100 * converged / static_cast<double>(results.size()));
    }
    fmt::print("{} more scenarios are left out, since no search found anything there.\n", empty_);
  }

 private:
  std::map<std::string, std::vector<Survey>> by_kind_;
  int empty_ = 0;
};

}  // namespace

void print_survey(std::uint64_t first, std::uint64_t count, std::size_t checked) {
  SurveyTable table;
  for (std::uint64_t seed = first; seed < first + count; ++seed)
    table.add(RandomScenario(seed), checked);
  table.print();
}

void print_formula_survey(std::uint64_t first, std::uint64_t count, std::size_t checked) {
  SurveyTable table;
  std::map<std::string, Losses> totals;
  for (std::uint64_t seed = first; seed < first + count; ++seed) {
    const RandomScenario drawn(seed, RandomScenario::Kind::formula);
    table.add(drawn, checked);
    const Orderings found = orderings(drawn, 256);
    for (const auto& [change, losses] : {std::pair{"more effort", found.with_more_effort},
                                         {"relaxed constraints", found.when_relaxed},
                                         {"AN allowed", found.with_noise}}) {
      totals[change] += losses;
      if (losses.rows > 2)
        fmt::print("{} rows lose with {} in {}\n", losses.rows, change, drawn.describe());
    }
  }
  table.print();
  fmt::print("| with | rows that lose | of |\n");
  for (const auto& [change, losses] : totals)
    fmt::print("| {} | {} | {} |\n", change, losses.rows, losses.of);
}

}  // namespace luxveil::bench
