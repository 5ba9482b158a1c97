// Cone programs, against optima that Clarabel proved.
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

TEST_P(Convex, TheHighestSinrForAllBobsIsOptimal) {
  expect_the_optima(most("min(sinr)"), "most_least_sinr");
  expect_the_optima(most("min(db(sinr))"), "most_least_sinr",
                    [](double decibels) { return std::pow(10, decibels / 10); });
}

}  // namespace
}  // namespace luxveil::test
