// Quality against best-known designs, and the paper's subproblems against the reference.
#include <numeric>

#include "host/intake/gains.hpp"
#include "host/reference/published.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/values.hpp"
#include "kernels/search/workspace.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Quality = OnEveryBackend;
ON_EVERY_BACKEND(Quality);

struct Cell {
  std::string file;
  Problem problem;
  std::vector<double> best;  // 0 where none was found
};

std::vector<Cell> best_known_cells(const fs::path& file) {
  std::vector<Cell> cells;
  for (const CsvRow& row : read_csv(file)) {
    if (row.at("realization") == "0") {
      Study study;
      study.csis = {Csi::known};
      for (const char* key : {"scheme", "csi", "an", "power_dbm", "rho", "eve_model"}) {
        if (row.contains(key) && !row.at(key).empty()) apply_setting(study, key, row.at(key), "");
      }
      cells.push_back({row.at("channels"), study.single().problem, {}});
    }
    cells.back().best.push_back(row.at("best") == "infeasible" ? 0 : std::stod(row.at("best")));
  }
  return cells;
}

class BestKnown : public OnEveryBackend {
 protected:
  /// A few rows of a cell cannot be held to the share of its whole mean.
  static void expect_shares(const std::string& name, double of_mean, double of_rows,
                            std::size_t rows_if_slow) {
    const fs::path folder = LUXVEIL_SOURCE "/tests/data/cases";
    int rows = 0;
    int within = 0;
    for (const Cell& cell : best_known_cells(folder / name)) {
      SCOPED_TRACE(cell.file + ", " + label(cell.problem));
      const Channels channels = GainReader(folder / cell.file, GainFile::channels, {}, unheard)
                                    .read(slow() ? rows_if_slow : cell.best.size());
      const Designs designs = solve_here(cell.problem, channels);
      const std::vector<double> violations =
          violation({}, cell.problem, channels, designs.precoders);
      const double slack = 1e-4 * std::reduce(cell.best.begin(), cell.best.end()) /
                           static_cast<double>(cell.best.size());
      double total = 0;
      double best_total = 0;
      for (std::size_t row = 0; row < channels.realizations(); ++row, ++rows) {
        const double value = std::fmax(
            0, cell.problem.csi == Csi::known ? designs.scores[row].see : designs.scores[row].ee);
        EXPECT_FALSE(violations[row] > 1e-6);
        within += static_cast<int>(value >= 0.99 * cell.best[row] - slack);
        total += value;
        best_total += cell.best[row];
      }
      EXPECT_GE(total, (slow() ? 0.995 : of_mean) * best_total);
    }
    EXPECT_GE(within, (slow() ? 0.97 : of_rows) * rows);
  }
};
ON_EVERY_BACKEND(BestKnown);

TEST_P(BestKnown, AtUsualPowers) { expect_shares("best.csv", 0.999, 0.99, 4); }
TEST_P(BestKnown, AtAnyPower) { expect_shares("best-wide.csv", 0.998, 0.99, 2); }
TEST_P(BestKnown, WithCollusionAndSeveralBobs) {
  expect_shares("best-several.csv", 0.995, 0.97, 2);
}

TEST_P(BestKnown, ADraftKeepsNearlyAllOfTheMeanWithFewerSteps) {
  if (slow()) GTEST_SKIP() << "a mean needs all its rows";
  const fs::path folder = LUXVEIL_SOURCE "/tests/data/cases";
  std::array<double, 2> totals{};
  std::array<ThreadPool, 2> pools{pool(), pool()};
  for (const Cell& cell : best_known_cells(folder / "best.csv")) {
    if (cell.problem.csi != Csi::known || cell.problem.scheme != Scheme::miso) continue;
    const Channels channels =
        GainReader(folder / cell.file, GainFile::channels, {}, unheard).read(cell.best.size());
    for (const int effort : {0, 1}) {
      const Job job = make_job({}, cell.problem, {.effort = effort}, channels.leds, channels.eves);
      const double mean = mean_of(solve_batch(pools.at(effort), job, view_of(channels)).scores);
      EXPECT_GE(mean * static_cast<double>(cell.best.size()),
                0.998 * std::reduce(cell.best.begin(), cell.best.end()))
          << cell.file << ", " << label(cell.problem);
      totals.at(effort) += mean;
    }
  }
  EXPECT_LT(totals[0], totals[1]);
  EXPECT_LE(pools[0].backend().lane_use().useful, pools[1].backend().lane_use().useful);
}

TEST_P(Quality, ThePapersSubproblemsMatchTheReference) {
  if (GetParam() == "reference")
    GTEST_SKIP() << "the benchmark checks its subproblems against CVXPY";
  constexpr double level = 0.03;
  const Channels channels = draw_channels({}, 3, 60, 8);
  ThreadPool own = pool();
  for (const Problem& problem :
       {Problem{Scheme::miso, Csi::known}, Problem{Scheme::selective_siso, Csi::known},
        Problem{Scheme::miso, Csi::unknown}, Problem{Scheme::selective_siso, Csi::unknown}}) {
    Job job = make_job({}, problem, {.method = Method::paper}, 4, 3);
    job.probe_level = level;
    const auto probe = [&](Probe where) {
      job.probe = where;
      return solve_batch(own, job, view_of(channels)).precoders;
    };
    const Precoders anchors = probe(Probe::start);
    const Precoders solutions = probe(Probe::first_subproblem);
    for (std::size_t row = 0; row < channels.realizations(); ++row) {
      const reference::Instance instance = instance_of(problem, channels, row);
      const auto design = [&](const Precoders& all) { return design_of(instance, all, row); };
      const reference::Program program =
          problem.csi == Csi::known ? reference::known_subproblem(instance, design(anchors), level)
                                    : reference::blind_subproblem(instance, design(anchors), level);
      const double optimum =
          reference::maximise(program, design(anchors)).value_or(reference::Optimum{{}, NAN}).value;
      double reached = INFINITY;
      for (const reference::Smooth& goal : program.goals({design(solutions), false}))
        reached = std::min(reached, goal.value);
      EXPECT_NEAR(reached, optimum, 1e-3) << label(problem) << ", row " << row;
    }
  }
}

TEST_P(Quality, ThePapersMethodRecordsItsIterations) {
  const Channels channels = draw_channels({}, 1, 1);
  ThreadPool own = pool();
  own.backend().load(channels.gains.data(), 1, 4, 1, 1);
  Solved solved;
  own.backend().solve(make_job({}, {.scheme = Scheme::miso}, {.method = Method::paper}, 4, 1),
                      solved);
  namespace rows = kernels::trace;
  const auto outer = static_cast<int>(solved.trace.at(rows::outer_iterations));
  ASSERT_GE(outer, 2);
  EXPECT_GE(solved.trace.at(rows::ccp_iterations), outer);
  EXPECT_GT(solved.trace.at(rows::outer_errors + outer - 2), 1e-3);
  EXPECT_LE(solved.trace.at(rows::outer_errors + outer - 1), 1e-3);
}

}  // namespace
}  // namespace luxveil::test
