// What must hold between designs at any power and any scale of gains.
#include <Eigen/Dense>
#include <random>

#include "host/model/site.hpp"
#include "host/reference/search.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

struct Setting {
  double power_dbm;
  Channels channels;
};

class Orderings : public OnEveryBackend {
 protected:
  void SetUp() override {
    OnEveryBackend::SetUp();
    if (slow()) GTEST_SKIP() << "a mean needs many rows";
  }

  static std::size_t rows() { return simulated() ? 64 : 256; }

  /// From end to end of the powers, each with its own scale of gains and number of Eves.
  static std::vector<Setting> settings() {
    std::mt19937 random(1);
    std::vector<Setting> all;
    for (int step = 0; step <= 8; ++step) {
      Channels channels = draw_channels({}, 1 + step % 4, rows(), 100 + step);
      const double scale = std::pow(10, static_cast<double>(random() % 9) / 2 - 3);
      for (double& gain : channels.gains) gain *= scale;
      all.push_back({-30 + 12.5 * step, channels});
    }
    return all;
  }

  static double mean_see(const Setting& at, Scheme scheme, An an) {
    return mean_of(solve_here({scheme, Csi::known, an, at.power_dbm}, at.channels).scores);
  }
};
ON_EVERY_BACKEND(Orderings);

TEST_P(Orderings, MoreFreedomNeverLowersTheMean) {
  for (const Setting& at : settings()) {
    SCOPED_TRACE(at.power_dbm);
    const double most = mean_see(at, Scheme::miso, An::general);
    for (const Scheme scheme : {Scheme::miso, Scheme::selective_siso, Scheme::fixed_siso}) {
      const double general = scheme == Scheme::miso ? most : mean_see(at, scheme, An::general);
      EXPECT_GE(most, general);
      for (const An an : {An::zf, An::none}) EXPECT_GE(general, 0.999 * mean_see(at, scheme, an));
    }
  }
}

TEST_P(Orderings, MoreEffortNeverLowersTheMean) {
  ThreadPool own = pool();
  double gained = 0;
  for (const Setting& at : settings()) {
    const auto mean_at = [&](int effort) {
      const Job job = make_job({}, {Scheme::miso, Csi::known, An::general, at.power_dbm},
                               {.effort = effort}, 4, at.channels.eves);
      return mean_of(solve_batch(own, job, view_of(at.channels)).scores);
    };
    const double ratio = mean_at(3) / mean_at(1);
    EXPECT_GE(ratio, 1) << at.power_dbm;
    gained += ratio - 1;
  }
  EXPECT_GT(gained, 0);
}

TEST_P(Orderings, NoDesignIsZeroWhileABeamThatNullsTheEvesReachesBob) {
  for (const Setting& at : settings()) {
    const Designs designs =
        solve_here({Scheme::miso, Csi::known, An::general, at.power_dbm}, at.channels);
    for (std::size_t row = 0; row < rows(); ++row) {
      const Eigen::Map<const Eigen::MatrixXd> users(view_of(at.channels).at(row), 4,
                                                    1 + at.channels.eves);
      const Eigen::MatrixXd eves = users.rightCols(at.channels.eves);
      const Eigen::VectorXd beam =
          users.col(0) - eves * eves.completeOrthogonalDecomposition().solve(users.col(0));
      if (beam.norm() < 1e-3 * users.col(0).norm()) continue;
      EXPECT_GT(designs.scores[row].see, 0) << at.power_dbm << " dBm, row " << row;
    }
  }
}

TEST_P(Orderings, ALocalSolverAddsLittleToAConvergedDesign) {
  int converged = 0;
  int improved = 0;
  for (const Setting& at : settings()) {
    for (const Scheme scheme : {Scheme::miso, Scheme::selective_siso}) {
      const Problem problem{scheme, Csi::known, An::general, at.power_dbm};
      const Designs designs = solve_here(problem, at.channels);
      for (std::size_t row = 0; row < 32; ++row) {
        if (designs.status[row] != Status::converged) continue;
        const reference::Instance instance = instance_of(problem, at.channels, row);
        const Eigen::MatrixXd design = design_of(instance, designs.precoders, row);
        const double polished = instance.score(reference::polish(instance, design)).see;
        ++converged;
        improved += static_cast<int>(polished > 1.001 * designs.scores[row].see);
      }
    }
  }
  EXPECT_GT(converged, 400);
  EXPECT_LE(improved, converged / 100);
}

TEST_P(Orderings, PlanningForCollusionPaysWhenTheyCollude) {
  const Channels channels = draw_channels({}, 3, rows());
  Problem problem{Scheme::miso, Csi::known};
  const Designs trusting = solve_here(problem, channels);
  problem.eve_model = EveModel::colluding;
  const double caught = mean_of(score({}, problem, channels, trusting.precoders));
  const double planned = mean_of(solve_here(problem, channels).scores);
  EXPECT_GT(planned, 1.2 * caught);
  EXPECT_LT(planned, mean_of(trusting.scores));
}

TEST_P(Orderings, AnEveBesideBobLeavesSecrecyInSiso) {
  Scenario room;
  room.bob.points = {{1, 0.5}};
  room.eves.points = {{1.02, 0.5}};
  const Channels channels = draw_channels(room, 1, 1);
  const Problem problem{Scheme::selective_siso, Csi::known, ArtificialNoise::general, 50};
  const Designs best = solve(room, problem, channels, {.backend = BackendKind::reference});
  EXPECT_GT(best.scores[0].secrecy_rate, 0.5);
  EXPECT_GT(solve_here(problem, channels).scores[0].see, 0.995 * best.scores[0].see);
}

TEST_P(Orderings, FaintNoiseFromTheOnlyOtherLedIsFound) {
  Scenario room;
  room.leds.positions = {{-1, 0, 3}, {1, 0, 3}};
  const Channels channels = draw_channels(room, 2, slow() ? 8 : 64);
  const Problem problem{Scheme::selective_siso, Csi::known, ArtificialNoise::general, 50};
  const Designs best = solve(room, problem, channels, {.backend = BackendKind::reference});
  EXPECT_GT(mean_of(solve_here(problem, channels, Method::fast, room).scores),
            0.995 * mean_of(best.scores));
}

TEST_P(Orderings, NoRateIsNegativeOrBelowItsSecrecyRate) {
  const Channels channels = draw_realizations({}, 1, 4, slow() ? 1 : 40, Sampling::random);
  for (const Score& one : solve_here({Scheme::miso, Csi::known}, channels).scores) {
    EXPECT_GE(one.secrecy_rate, 0);
    EXPECT_GE(one.rate_bob, one.secrecy_rate);
  }
}

TEST_P(Orderings, AnEstimateWithoutErrorsGivesTheKnownDesign) {
  const Channels channels = draw_channels({}, 3, 20);
  for (Problem problem : all_designs(Csi::known)) {
    const Designs known = solve_here(problem, channels);
    problem.csi = Csi::estimated;
    EXPECT_EQ(solve_here(problem, channels).precoders.amperes, known.precoders.amperes);
    // With no error at all their own kernel is never launched.
    Scenario nearly;
    nearly.errors.eve_gain = 1e-6;
    EXPECT_NEAR(
        mean_of(solve_here(problem, channels, Method::fast, nearly).scores) / mean_of(known.scores),
        1, 5e-3)
        << label(problem);
  }
}

}  // namespace
}  // namespace luxveil::test
