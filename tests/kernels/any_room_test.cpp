// The search in random scenarios that no constant was fitted on. `scripts/survey` tries hundreds.
#include <gtest/gtest.h>

#include <cstdint>
#include <functional>
#include <numeric>
#include <vector>

#include "host/model/site.hpp"
#include "host/reference/search.hpp"
#include "host/runtime/batch.hpp"
#include "host/study/verify.hpp"
#include "kernels/stages/counts.hpp"
#include "tests/support/support.hpp"
#include "tests/support/survey.hpp"

namespace luxveil::test {
namespace {

/// Reflections are slow to prepare, and have tests of their own.
std::vector<RandomScenario> plain_scenarios(std::size_t count,
                                            const std::function<bool(const Problem&)>& wanted,
                                            RandomScenario::Kind kind = RandomScenario::Kind::any) {
  std::vector<RandomScenario> all;
  for (std::uint64_t seed = 1; all.size() < count; ++seed) {
    const RandomScenario drawn(seed, kind);
    if (drawn.scenario.room.reflectance[0] == 0 && wanted(drawn.problem)) all.push_back(drawn);
  }
  return all;
}

std::vector<RandomScenario> plain_formulas(std::size_t count) {
  return plain_scenarios(
      count, [](const Problem& /*any*/) { return true; }, RandomScenario::Kind::formula);
}

/// Designs for other problems, on a scenario's draws and by its own objective.
class Yardstick {
 public:
  Yardstick(const RandomScenario& drawn, std::size_t rows)
      : drawn_(drawn),
        pool_(choose_engine({.backend = BackendKind::cpu}, 0)),
        site_(make_site(drawn.scenario, drawn.eves, pool_, drawn.bobs)),
        job_(drawn.job(site_)) {
    chunk_.draw(site_, drawn.draws(rows));
  }

  /// 0 for a row without a design.
  std::vector<double> of(Csi csi, An an) {
    RandomScenario other = drawn_;
    other.problem.csi = csi;
    other.problem.an = an;
    const Job job = other.job(site_);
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

/// A scenario in which nothing is found does not pass, so neither would a search that sends
/// nothing.
void expect_little_to_add(const std::vector<RandomScenario>& all, std::size_t checked) {
  std::size_t passed = 0;
  for (const RandomScenario& drawn : all) {
    const Survey result = survey(drawn, 32, checked);
    EXPECT_TRUE(result.is_empty() || result.share > 0.95) << result.share << drawn.describe();
    // With large errors a single row can be far short, so there the reference counts in the mean.
    EXPECT_FALSE(drawn.problem.csi != Csi::estimated && result.reference_share < 0.95)
        << result.reference_share << drawn.describe();
    passed += result.passes() ? 1 : 0;
  }
  EXPECT_GE(passed, all.size() * 9 / 10);
}

TEST(AnyRoom, TheReferenceAndAMuchLongerSearchAddLittle) {
  expect_little_to_add(plain_scenarios(40, [](const Problem& /*any*/) { return true; }), 2);
}

TEST(AnyRoom, TheyAddLittleToAnyFormula) { expect_little_to_add(plain_formulas(24), 4); }

TEST(AnyRoom, MoreEffortOrFreedomSeldomLosesARow) {
  Orderings total;
  for (const RandomScenario& drawn : plain_formulas(60)) {
    const Orderings found = orderings(drawn, 128);
    EXPECT_EQ(found.with_more_effort.rows, 0U) << drawn.describe();
    total.when_relaxed += found.when_relaxed;
    total.with_noise += found.with_noise;
  }
  for (const Losses losses : {total.when_relaxed, total.with_noise}) {
    EXPECT_GT(losses.of, 3000U);
    EXPECT_LT(1000 * losses.rows, losses.of);
  }
}

// Both are cone programs. In the first the steps can circle, and in the second a start's
// multipliers grow as if nothing were feasible.
TEST(AnyRoom, AConvexProblemKeepsEveryRowWhenRelaxed) {
  for (const std::uint64_t seed : {140, 1'000'187}) {
    RandomScenario drawn(seed, RandomScenario::Kind::formula);
    drawn.scenario.room.reflectance = {};
    const Losses losses = orderings(drawn, 128).when_relaxed;
    EXPECT_GT(losses.of, 32U) << drawn.describe();
    EXPECT_EQ(losses.rows, 0U) << drawn.describe();
  }
}

// The truths are not those that the search planned on, so a row may lose a little by chance.
TEST(AnyRoom, OnFreshTruthsNothingLosesToASimplerDesign) {
  const auto sampled = [](const Problem& problem) { return kernels::is_uncertain(problem.csi); };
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
        EXPECT_GE(general[row], 0.99 * simpler[row] - rounding) << "row " << row;
      EXPECT_GE(sum_of(general), 0.999 * sum_of(simpler));
    }
    EXPECT_GE(sum_of(general), 0.995 * sum_of(gains.of(csi, An::zf)));
  }
}

TEST(AnyRoom, WithKnownCsiNoMeanLosesToASimplerDesign) {
  const auto known = [](const Problem& problem) {
    return problem.csi == Csi::known && !problem.maximize && !problem.minimize;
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

// Two LEDs, Eves beside Bob, and errors of over 60%. No null or beam leads to the best design.
TEST(AnyRoom, WithHugeErrorsNoCornerOfTheLimitsIsBetter) {
  const RandomScenario drawn(2096);
  const auto site = make_site(drawn.scenario, drawn.eves);
  const Job job = drawn.job(site);
  const DrawRange range = drawn.draws(16);
  ThreadPool pool(choose_engine({.backend = BackendKind::cpu}, 0));
  const Designs designs = solve_drawn(pool, job, site, range);
  reference::Chunk chunk;
  chunk.draw(site, range);
  double found = 0;
  double of_corners = 0;
  for (std::size_t row = 0; row < range.count; ++row) {
    const reference::Instance instance = chunk.estimate(job, row);
    const std::vector<reference::Sample> truths = chunk.samples(job, row, 4096, 1);
    found += reference::mean_see(instance, truths, design_of(instance, designs.precoders, row));
    const Eigen::MatrixXd apart = Eigen::Matrix2d::Identity();
    of_corners += std::max(reference::mean_see(instance, truths, apart),
                           reference::mean_see(instance, truths, apart.rowwise().reverse()));
  }
  EXPECT_GE(found, 0.995 * of_corners);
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
