// The search in random scenarios that no constant was fitted on. `scripts/survey` tries hundreds.
#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

#include "host/runtime/batch.hpp"
#include "host/study/verify.hpp"
#include "kernels/stages/counts.hpp"
#include "tests/support/support.hpp"
#include "tests/support/survey.hpp"

namespace luxveil::test {
namespace {

/// Reflections are slow to prepare, and have tests of their own.
std::vector<RandomScenario> plain_scenarios(std::size_t count,
                                            const std::function<bool(const Problem&)>& wanted) {
  std::vector<RandomScenario> all;
  for (std::uint64_t seed = 1; all.size() < count; ++seed) {
    const RandomScenario drawn(seed);
    if (drawn.scenario.room.reflectance[0] == 0 && wanted(drawn.problem)) all.push_back(drawn);
  }
  return all;
}

/// Designs for other problems, on a scenario's draws and by its own objective.
class Yardstick {
 public:
  Yardstick(const RandomScenario& drawn, std::size_t rows)
      : drawn_(drawn),
        pool_(choose_engine({.backend = BackendKind::cpu}, 0)),
        site_(make_site(drawn.scenario, drawn.eves, pool_, drawn.bobs)),
        job_(drawn.job(*site_)) {
    chunk_.draw(site_, drawn.draws(rows));
  }

  /// 0 for a row without a design.
  std::vector<double> of(Csi csi, An an) {
    RandomScenario other = drawn_;
    other.problem.csi = csi;
    other.problem.an = an;
    const Job job = other.job(*site_);
    const Designs designs = solve_drawn(pool_, job, site_, drawn_.draws(chunk_.count()));
    Job judge = job_;
    judge.model.streams = job.model.streams;
    std::vector<double> gains(chunk_.count());
    for (std::size_t row = 0; row < gains.size(); ++row)
      gains[row] = kernels::or_zero(gain_of(judge, chunk_, designs, row));
    return gains;
  }

 private:
  RandomScenario drawn_;
  ThreadPool pool_;
  std::shared_ptr<const Site> site_;
  Job job_;
  reference::Chunk chunk_;
};

double sum_of(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end());
}

TEST(AnyRoom, AMuchLongerSearchAddsLittle) {
  const std::vector<RandomScenario> all =
      plain_scenarios(40, [](const Problem& /*any*/) { return true; });
  std::size_t passed = 0;
  for (const RandomScenario& drawn : all) {
    const Survey result = survey(drawn, 32, 0);
    EXPECT_GT(result.share, 0.95) << drawn.describe();
    passed += result.passes() ? 1 : 0;
  }
  EXPECT_GE(passed, all.size() * 9 / 10);
}

TEST(AnyRoom, OnSamplesNoRowLosesToASimplerDesign) {
  const auto sampled = [](const Problem& problem) {
    return problem.csi == Csi::zone || problem.csi == Csi::estimated;
  };
  for (const RandomScenario& drawn : plain_scenarios(12, sampled)) {
    SCOPED_TRACE(drawn.describe());
    const Csi csi = drawn.problem.csi;
    Yardstick gains(drawn, 16);
    const std::vector<double> general = gains.of(csi, An::general);
    const double rounding = 1e-4 * sum_of(general) / 16;
    for (const auto& simpler :
         {gains.of(csi, An::none),
          gains.of(csi == Csi::zone ? Csi::unknown : Csi::known, An::general)}) {
      for (std::size_t row = 0; row < general.size(); ++row)
        EXPECT_GE(general[row], 0.999 * simpler[row] - rounding) << "row " << row;
    }
    EXPECT_GE(sum_of(general), 0.995 * sum_of(gains.of(csi, An::zf)));
  }
}

TEST(AnyRoom, WithKnownCsiNoMeanLosesToASimplerDesign) {
  const auto known = [](const Problem& problem) {
    return problem.csi == Csi::known && !problem.maximize;
  };
  for (const RandomScenario& drawn : plain_scenarios(24, known)) {
    SCOPED_TRACE(drawn.describe());
    Yardstick gains(drawn, 64);
    const double general = sum_of(gains.of(Csi::known, An::general));
    for (const An an : {An::zf, An::none})
      EXPECT_GE(general, 0.999 * sum_of(gains.of(Csi::known, an)));
    if (drawn.bobs == 1) {
      EXPECT_GE(general, sum_of(gains.of(Csi::unknown, An::general)));
    }
  }
}

TEST(AnyRoom, AnUncertainBobDoesNotMakeNoiseLose) {
  RandomScenario drawn(1);
  drawn.scenario = {};
  drawn.scenario.errors.bob_position = 1;
  drawn.problem = {Scheme::miso, Csi::estimated, An::general, 45};
  drawn.bobs = 1;
  drawn.eves = 3;
  Yardstick gains(drawn, 32);
  EXPECT_GT(sum_of(gains.of(Csi::estimated, An::general)),
            sum_of(gains.of(Csi::estimated, An::none)));
}

TEST(AnyRoom, AZoneInAWhiteRoomHasSecrecyInSiso) {
  RandomScenario drawn(1);
  drawn.scenario = {};
  drawn.scenario.room.reflectance.fill(0.999);
  drawn.scenario.room.bounces = all_bounces;
  drawn.problem = {Scheme::selective_siso, Csi::zone};
  drawn.bobs = drawn.eves = 1;
  const Survey result = survey(drawn, 4, 4);
  EXPECT_TRUE(result.passes()) << result.share;
}

}  // namespace
}  // namespace luxveil::test
