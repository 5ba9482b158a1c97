// Cone programs, against optima that Clarabel proved.
#include <set>

#include "host/intake/gains.hpp"
#include "kernels/rates/scores.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

struct ProvedCell {
  Channels channels;
  double power_dbm;
  std::vector<double> optima;  // NaN where there is no feasible design
};

std::vector<ProvedCell> proved_cells(const std::string& column) {
  const fs::path folder = LUXVEIL_SOURCE "/tests/data/cases";
  std::vector<ProvedCell> cells;
  for (const CsvRow& row : read_csv(folder / "best-convex.csv")) {
    if (row.at("realization") == "0") {
      cells.push_back(
          {GainReader(folder / row.at("channels"), GainFile::channels, {}, unheard).read(SIZE_MAX),
           std::stod(row.at("power_dbm")),
           {}});
    }
    cells.back().optima.push_back(row.at(column) == "infeasible" ? NAN : std::stod(row.at(column)));
  }
  return cells;
}

class Convex : public OnEveryBackend {
 protected:
  /// `linear` turns an objective into the column's unit.
  static void expect_the_optima(Problem problem, const std::string& column,
                                double (*linear)(double) = nullptr) {
    problem.an = An::none;
    std::vector<Status> statuses;
    for (const ProvedCell& cell : proved_cells(column)) {
      if (cell.channels.leds > (simulated() ? 9 : 64)) continue;
      SCOPED_TRACE(std::to_string(cell.channels.leds) + " LEDs, " + std::to_string(cell.power_dbm));
      problem.power_dbm = cell.power_dbm;
      const Designs designs = solve_here(problem, cell.channels);
      for (std::size_t row = 0; row < cell.optima.size(); ++row) {
        if (std::isnan(cell.optima[row])) {
          EXPECT_FALSE(kernels::has_design(designs.status[row])) << "row " << row;
          continue;
        }
        const double value = designs.objectives[row];
        EXPECT_NEAR((linear != nullptr ? linear(value) : value) / cell.optima[row], 1, 0.01)
            << "row " << row;
        statuses.push_back(designs.status[row]);
      }
    }
    EXPECT_GE(std::ranges::count(statuses, Status::optimal), std::ssize(statuses) * 99 / 100);
  }

  void SetUp() override {
    OnEveryBackend::SetUp();
    if (slow()) GTEST_SKIP() << "these sizes take it minutes";
  }
};
ON_EVERY_BACKEND(Convex);

TEST_P(Convex, TheLeastPowerForEveryBobsSinrIsOptimal) {
  for (const char* floor : {"sinr >= 10", "db(sinr) >= 10"})
    expect_the_optima(least("swing_power", {floor}), "least_swing_power");
}

// The reference has no closed form, and searches for these as for any formula.
TEST_P(Convex, TheLeastPowerForAnyFloorsIsTheReferences) {
  const Channels channels = draw_realizations({}, 3, 1, 24, Sampling::random, 11);
  std::set<Status> seen;
  for (const std::vector<std::string>& constraints :
       std::vector<std::vector<std::string>>{{"sinr >= [3, 10, 0.01]"},
                                             {"rate >= 0.8"},
                                             {"sinr[2] >= 20", "rate[3] >= 1e-4"},
                                             {"signal >= 2 * interference + 30"},
                                             {"sinr >= 1", "sinr[1] >= 9"},
                                             {"sinr >= 2", "eve_sinr <= 2"}}) {
    SCOPED_TRACE(constraints.back());
    Problem problem = least("power", constraints);
    std::tie(problem.an, problem.power_dbm) = std::pair(An::none, 30);
    const Designs found = solve_here(problem, channels);
    const Designs expected = solve({}, problem, channels, {.backend = BackendKind::reference});
    for (std::size_t row = 0; row < channels.realizations(); ++row) {
      seen.insert(found.status[row]);
      if (found.status[row] == Status::infeasible) {
        EXPECT_FALSE(kernels::has_design(expected.status[row])) << "row " << row;
      }
      if (!kernels::has_design(expected.status[row])) continue;
      if (found.status[row] == Status::optimal || constraints.back() != "eve_sinr <= 2") {
        EXPECT_NEAR(found.objectives[row] / expected.objectives[row], 1, 1e-3) << "row " << row;
      }
    }
    EXPECT_THAT(violation({}, problem, channels, found.precoders),
                testing::Each(testing::Not(testing::Gt(1e-6))));
  }
  EXPECT_THAT(seen, testing::IsSupersetOf({Status::optimal, Status::infeasible}));
}

TEST_P(Convex, BobsWhoCannotBeToldApartOrSeeNothingAreProvedInfeasible) {
  Channels channels = draw_realizations({}, 2, 0, 3, Sampling::random, 2);
  std::copy_n(channels.gains.begin(), 4, channels.gains.begin() + 4);
  std::fill_n(channels.gains.begin() + 8, 4, 0);
  Problem problem = least("swing_power", {"sinr >= 2"});
  problem.power_dbm = 40;
  EXPECT_THAT(solve_here(problem, channels).status,
              testing::ElementsAre(Status::infeasible, Status::infeasible, Status::optimal));
}

TEST_P(Convex, TheHighestSinrForAllBobsIsOptimal) {
  expect_the_optima(most("min(sinr)"), "most_least_sinr");
  expect_the_optima(most("min(db(sinr))"), "most_least_sinr",
                    [](double decibels) { return std::pow(10, decibels / 10); });
}

}  // namespace
}  // namespace luxveil::test
