// A study's means, for the terminal.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/cli/commands.hpp"
#include "host/model/words.hpp"
#include "host/settings/names.hpp"
#include "host/study/tables.hpp"

namespace luxveil::cli {
namespace {

std::string estimate_text(Estimate estimate) {
  if (std::isnan(estimate.mean)) return "-";
  if (std::isnan(estimate.half_width)) return fmt::format("{:#.4g}", estimate.mean);
  return fmt::format("{:#.4g} ± {:#.2g}", estimate.mean, estimate.half_width);
}

/// The further columns, each as wide as its name.
std::string later_columns(const std::string& header, const std::string& cells) {
  const std::vector<std::string> names = split(header, ',');
  const std::vector<std::string> values = split(cells, ',');
  std::string text;
  for (std::size_t i = 1; i < names.size(); ++i)
    text += fmt::format(" {:>{}}", values[i], names[i] == "method" ? 12 : names[i].size());
  return text;
}

}  // namespace

void print_table(const Study& study, const Agenda& agenda, const Outcome& outcome) {
  constexpr const char* row = "{:<15} {:<9} {:<8} {:>5} {:>5} {:>4}{} {:>9}  {:<21} {}\n";
  const auto last = [&](const std::string& see, const std::string& objective) {
    return study.has_formulas() ? fmt::format("{:<21} {}", see, objective) : see;
  };
  const std::string header = later_header(study);
  fmt::print(row, "scheme", "csi", "an", "dBm", "rho", "Eves", later_columns(header, header),
             "feasible", "Bob's EE", last("SEE", "objective"));
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    const Problem& problem = one.problem;
    const Tally& tally = outcome.totals.tallies[i];
    fmt::print(
        row, word_for(problem.scheme), word_for(problem.csi), word_for(problem.an),
        fmt::format("{:.4g}", problem.power_dbm), problem.rho, one.eves,
        later_columns(header, later_cells(study, one)),
        fmt::format("{:.1f}%", 100 * static_cast<double>(tally.count(&Sums::feasible)) /
                                   static_cast<double>(outcome.done)),
        estimate_text(tally.mean(&Sums::ee)),
        last(estimate_text(see_estimate(one, tally)), estimate_text(objective_estimate(tally))));
  }
  fmt::print("Means in bit/s/Hz/W with 95% intervals, over {} realizations{}.\n", outcome.done,
             outcome.finished ? "" : " (partial)");
  if (study.has_formulas())
    fmt::print("The objective is in its own units, and over the feasible ones.\n");
  if (agenda.lights.empty()) return;
  std::vector<double> lux;
  lux.reserve(agenda.combinations.size());
  for (const Combination& one : agenda.combinations)
    lux.push_back(agenda.lights[one.point].mean_lux * watts_of(one.problem.power_dbm));
  const auto [least, most] = std::ranges::minmax(lux);
  fmt::print("The mean illuminance is {}{:.4g} lx; desk work needs 500.\n",
             least < most ? fmt::format("{:.4g} to ", least) : "", most);
}

}  // namespace luxveil::cli
