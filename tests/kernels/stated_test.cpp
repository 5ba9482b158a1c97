// Problems that are stated in formulas, on every back end.
#include <numeric>

#include "host/intake/gains.hpp"
#include "host/settings/values.hpp"
#include "kernels/rates/scores.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

Problem kind_named(const std::string& name) {
  Problem mutual = most("sum(secrecy_rate) / power", {"secrecy_rate >= 0.5"});
  mutual.other_bobs = OtherBobs::untrusted;
  mutual.eve_model = EveModel::colluding;
  return std::map<std::string, Problem>{
      {"secrecy-rate", most("sum(secrecy_rate)")},
      {"least-power", least("swing_power", {"secrecy_rate >= 1"})},
      {"capped-sinr", most("sum(sinr)", {"eve_sinr <= 1"})},
      {"least-power-sinr", least("swing_power", {"sinr >= 10", "eve_sinr <= 1"})},
      {"fair-rate", most("min(rate)")},
      {"mutual-see", mutual},
      {"fair-secrecy", most("min(secrecy_rate)")},
      {"proportional", most("exp(mean(log(rate)))")},
      {"shannon", most("sum(log2(1 + sinr) - log2(1 + eve_sinr)) / power")}}
      .at(name);
}

double total_of(const std::vector<double>& values) {
  return std::transform_reduce(values.begin(), values.end(), 0.0, std::plus(),
                               [](double value) { return std::isnan(value) ? 0 : value; });
}

/// The highest SINR of 720 beams from two LEDs, each as loud as a cap of 1 on the Eves' allows.
double best_capped_beam(const reference::Instance& instance) {
  double best = 0;
  for (int step = 0; step < 720; ++step) {
    const double angle = step * std::numbers::pi / 720;
    Eigen::MatrixXd beam(2, 1);
    beam << std::cos(angle), std::sin(angle);
    const Score score = instance.score(beam / beam.cwiseAbs().maxCoeff());
    best = std::max(best, score.sinr_bob / std::max(1.0, score.sinr_eve));
  }
  return best;
}

class Stated : public OnEveryBackend {
 protected:
  static std::size_t rows(std::size_t usually) {
    return slow() ? 2 : (simulated() ? std::min<std::size_t>(usually, 32) : usually);
  }

  /// Every design holds its constraints, and has the objective that scoring it gives.
  static Designs solve_soundly(const Problem& problem, const Channels& channels,
                               const Scenario& room = {}) {
    Designs designs = solve_here(problem, channels, Method::fast, room);
    const std::vector<double> misses = violation(room, problem, channels, designs.precoders);
    const std::vector<double> values = objective(room, problem, channels, designs.precoders);
    for (std::size_t row = 0; row < misses.size(); ++row) {
      EXPECT_EQ(kernels::has_design(designs.status[row]), misses[row] <= 1e-6)
          << label(problem) << ", row " << row;
      EXPECT_THAT(designs.objectives[row],
                  testing::NanSensitiveDoubleNear(values[row],
                                                  1e-9 * std::fmax(std::abs(values[row]), 1e-3)));
    }
    return designs;
  }
};
ON_EVERY_BACKEND(Stated);

TEST_P(Stated, TheBestKnownDesignsAreReached) {
  if (slow()) GTEST_SKIP() << "a share needs many rows";
  const fs::path folder = LUXVEIL_SOURCE "/tests/data/cases";
  const std::vector<CsvRow> table = read_csv(folder / "best-stated.csv");
  std::vector<double> all;
  for (auto cell = table.begin(); cell != table.end();) {
    const Channels channels =
        GainReader(folder / cell->at("channels"), GainFile::channels, {}, unheard).read(SIZE_MAX);
    Problem problem = kind_named(cell->at("problem"));
    values::read(cell->at("scheme"), problem.scheme);
    values::read(cell->at("an"), problem.an);
    values::read(cell->at("power_dbm"), problem.power_dbm);
    SCOPED_TRACE(cell->at("channels") + ", " + cell->at("problem") + ", " + label(problem));
    const std::vector<double> found = solve_soundly(problem, channels).objectives;
    std::vector<double> best;
    for (; best.size() < found.size(); ++cell)
      best.push_back(cell->at("best") == "infeasible" ? NAN : std::stod(cell->at("best")));
    const double worth_having =
        problem.maximize ? 0.01 * total_of(best) / static_cast<double>(best.size()) : 0;
    std::vector<double> shares;
    for (std::size_t row = 0; row < best.size(); ++row) {
      if (best[row] > worth_having)
        shares.push_back(std::min(
            1.0, std::fmax(0, problem.maximize ? found[row] / best[row] : best[row] / found[row])));
    }
    EXPECT_GE(total_of(shares), 0.995 * static_cast<double>(shares.size()));
    all.insert(all.end(), shares.begin(), shares.end());
  }
  EXPECT_GE(std::ranges::count_if(all, [](double share) { return share >= 0.99; }),
            0.98 * static_cast<double>(all.size()));
}

TEST_P(Stated, ThePapersObjectiveWrittenOutReachesTheBuiltInMean) {
  const Channels channels = draw_channels({}, 3, rows(500), 21);
  for (Problem problem : all_designs(Csi::known)) {
    const double built_in = mean_of(solve_here(problem, channels).scores);
    problem.maximize =
        "sum(max(0, log2((2 * (signal + interference) + pe) / (pe * (interference / 3 + 1))) - "
        "worst(log2(pe * ((eve_signal + eve_interference) / 3 + 1) / (2 * eve_interference + "
        "pe))))) / 2 / power";
    problem.let = {{"pe", std::numbers::pi * std::numbers::e}};
    const Designs designs = solve_soundly(problem, channels);
    EXPECT_GE(mean_of(designs.scores), 0.997 * built_in) << label(problem);
    EXPECT_NEAR(total_of(designs.objectives),
                mean_of(designs.scores) * static_cast<double>(rows(500)), 1e-9);
  }
}

TEST_P(Stated, TheLeastPowerForAnSinrIsThatOfAMatchedBeam) {
  const Channels channels = draw_channels({}, 0, rows(20));
  for (const auto& [power, sinr] : {std::pair{-30.0, 1e-11}, {26.0, 1.0}, {70.0, 1.0}}) {
    Problem problem = least("swing_power", {"sinr >= target"});
    problem.power_dbm = power;
    problem.let = {{"target", sinr}};
    const Designs designs = solve_soundly(problem, channels);
    for (std::size_t row = 0; row < channels.realizations(); ++row) {
      const reference::Instance instance = instance_of(problem, channels, row);
      const double expected =
          2 * std::pow(instance.model.amplitude_limit, 2) * sinr / instance.bob.squaredNorm();
      EXPECT_NEAR(designs.objectives[row] / expected, 1, 1e-3) << power << " dBm, row " << row;
    }
  }
}

TEST_P(Stated, AMaximumThatHelpsIsSplitIntoCases) {
  const Channels channels = draw_realizations({}, 2, 1, rows(64), Sampling::random, 4);
  const auto best = [&](const Problem& problem) {
    return solve_soundly(problem, channels).objectives;
  };
  const std::vector<double> first = best(most("rate[1]"));
  const std::vector<double> second = best(most("rate[2]"));
  const std::vector<double> either = best(most("max(rate)"));
  for (std::size_t row = 0; row < either.size(); ++row)
    EXPECT_NEAR(either[row] / std::max(first[row], second[row]), 1, 2e-3);
  EXPECT_GE(total_of(best(most("see", {"swing_power <= 1e3"}))),
            0.995 * total_of(best(most("see"))));
  EXPECT_THAT(best(least("(max(sinr) - 2)^2")), testing::Each(testing::Le(1e-4)));
}

TEST_P(Stated, ADrawWithoutAValueMarksOnlyItself) {
  Channels channels = draw_channels({}, 1, 4, 2);
  const Problem problem = most("log(secrecy_rate)");
  const Designs clean = solve_here(problem, channels);
  std::copy_n(&channels.gains[8], 4, &channels.gains[12]);  // Eve stands on Bob
  channels.gains[16] = NAN;
  const Designs spoiled = solve_here(problem, channels);
  for (const std::size_t row : {1, 2}) EXPECT_EQ(spoiled.status[row], Status::numerical_error);
  for (const std::size_t row : {0, 3}) EXPECT_EQ(spoiled.objectives[row], clean.objectives[row]);
  EXPECT_THAT(solve_here(least("log(swing_power)"), channels).status,
              testing::Each(Status::numerical_error));
  EXPECT_EQ(solve_here(least("power", {"secrecy_rate >= 0.1"}), channels).status[1],
            Status::no_feasible_point);
  if (GetParam() == "reference") return;
  const Designs ratio = solve_here(most("sinr / eve_sinr"), channels);
  EXPECT_EQ(ratio.status[0], Status::numerical_error);
  EXPECT_NEAR(ratio.objectives[1], 1, 1e-9);
}

// The first solve leaves candidates in memory, which the second must not take for its own.
TEST_P(Stated, ABobWhoCannotSeeHisLedGetsNothing) {
  Channels channels = draw_channels({}, 1, rows(16));
  Problem problem = most("sinr", {"eve_sinr <= 1"});
  solve_soundly(problem, channels);
  for (std::size_t row = 0; row < channels.realizations(); ++row) channels.gains[8 * row] = 0;
  problem.scheme = Scheme::fixed_siso;
  const Designs designs = solve_soundly(problem, channels);
  EXPECT_THAT(designs.objectives, testing::Each(0));
  EXPECT_THAT(designs.status, testing::Each(Status::converged));
}

// Such a cap is searched twice, and the second search, with nulls, needs less memory.
TEST_P(Stated, ATinyCapGivesAtLeastWhatANullDoes) {
  const Channels channels = draw_realizations({}, 2, 1, rows(32), Sampling::random, 3);
  const auto total_under = [&](const char* cap) {
    return total_of(solve_soundly(most("min(sinr)", {cap}), channels).objectives);
  };
  EXPECT_GE(total_under("eve_sinr <= 1e-6"), 0.995 * total_under("eve_sinr <= 0"));
}

TEST_P(Stated, ARowDoesNotDependOnItsNeighbours) {
  Problem problem = kind_named("least-power");
  problem.power_dbm = 36;
  Channels channels = draw_channels({}, 3, rows(40) + 1);
  const Designs all = solve_here(problem, channels);
  channels.gains.erase(channels.gains.begin(), channels.gains.begin() + 16);
  EXPECT_THAT(
      solve_here(problem, channels).objectives,
      testing::Pointwise(testing::NanSensitiveDoubleEq(), std::span(all.objectives).subspan(1)));
}

TEST_P(Stated, EverySchemeAndKindOfNoiseWorksAtAnyPower) {
  const Channels channels = draw_realizations(grid_room(2), 2, 2, slow() ? 1 : 8, Sampling::random);
  for (const double power : {-30, 30, 70}) {
    for (Problem problem : all_designs(Csi::known, power)) {
      problem.maximize = "sum(rate)";
      problem.subject_to = {"leak_rate <= 0.5"};
      problem.other_bobs = power == 30 ? OtherBobs::untrusted : OtherBobs::trusted;
      problem.eve_model =
          problem.scheme == Scheme::fixed_siso ? EveModel::colluding : EveModel::separate;
      EXPECT_THAT(solve_soundly(problem, channels).objectives, testing::Each(testing::Gt(0)))
          << label(problem);
    }
  }
}

TEST_P(Stated, TheSmallestAndLargestSizesWork) {
  Scenario pair;
  pair.leds.positions.resize(2);
  const Problem capped = kind_named("capped-sinr");
  const Channels crowd = draw_channels(pair, 3, 2);
  const std::vector<double> found = solve_soundly(capped, crowd, pair).objectives;
  for (std::size_t row = 0; row < found.size(); ++row)
    EXPECT_GE(found[row], 0.995 * best_capped_beam(instance_of(capped, crowd, row)))
        << "row " << row;
  if (GetParam() == "reference") return;
  const Scenario hall = grid_room(8);
  const Channels channels = draw_channels(hall, slow() || simulated() ? 2 : 16, 2);
  const Problem written = most("secrecy_rate / power", {"swing_power <= 1e3"});
  EXPECT_GE(
      mean_of(solve_soundly(written, channels, hall).scores),
      0.99 * mean_of(solve_here({Scheme::miso, Csi::known}, channels, Method::fast, hall).scores));
  if (slow() || simulated()) return;
  const Scenario room = grid_room(3);
  EXPECT_GT(solve_soundly(most("min(rate)"),
                          draw_realizations(room, max_bobs, 0, 1, Sampling::random), room)
                .objectives[0],
            0);
}

TEST_P(Stated, TheSecrecyRateIsThePapersProblemWithFreeSwing) {
  Scenario room;
  room.errors.eve_gain = 0.2;
  Scenario free = room;
  free.leds.swing_resistance = 0;
  const Channels channels = draw_channels({}, 1, slow() ? 1 : 8);
  for (const Csi csi : {Csi::known, Csi::zone, Csi::estimated}) {
    Problem problem{Scheme::miso, csi, An::general, 36};
    const Designs expected = solve_here(problem, channels, Method::fast, free);
    // A mean of the plain rate would count the truths in which it is negative.
    problem.maximize = csi == Csi::known ? "secrecy_rate" : "max(0, secrecy_rate)";
    const Designs found = solve_here(problem, channels, Method::fast, room);
    if (csi == Csi::known) {
      EXPECT_EQ(found.precoders.amperes, expected.precoders.amperes);
    }
    EXPECT_NEAR(total_of(objective(room, problem, channels, found.precoders)) /
                    total_of(objective(room, problem, channels, expected.precoders)),
                1, 1e-3);
  }
}

}  // namespace
}  // namespace luxveil::test
