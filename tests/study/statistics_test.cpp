#include <algorithm>
#include <nlohmann/json.hpp>
#include <random>

#include "host/study/pace.hpp"
#include "host/study/round.hpp"
#include "host/study/tables.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

TEST(Statistics, SumsAreExactInAnyOrderAndSurviveStorage) {
  std::vector<double> terms{1e30, 0.1, -1e30, 1e-20, 0.25, -0.1, -1e-20};
  std::ranges::sort(terms);
  do {
    ExactSum first;
    ExactSum second;
    for (std::size_t i = 0; i < terms.size(); ++i) (i < 3 ? first : second).add(terms[i]);
    first.merge(nlohmann::json(second).get<ExactSum>());
    ASSERT_EQ(first.value(), 0.25L);
  } while (std::ranges::next_permutation(terms).found);
}

TEST(Statistics, QuantilesKeepTheirStatedError) {
  std::mt19937 random(1);
  std::vector<double> sample(10000);
  std::ranges::generate(sample.begin() + 1000, sample.end(),
                        [&] { return std::lognormal_distribution(-3.0, 3.0)(random); });
  Histogram histogram;
  for (const double value : sample) histogram.add(value);
  std::ranges::sort(sample);
  for (int rank = 100; rank <= 10000; rank += 100) {
    EXPECT_NEAR(quantile(histogram.steps(), rank / 10000.0), sample[rank - 1],
                sample[rank - 1] * Histogram::relative_error);
  }
}

TEST(Statistics, ShareIntervalsHoldForRareEvents) {
  EXPECT_EQ(share_interval(0, 1'000'000'000).low, 0);
  EXPECT_NEAR(share_interval(0, 1'000'000'000).high, 3.6889e-9, 1e-13);
  EXPECT_NEAR(share_interval(0, 1'000'000'000'000'000).high, 3.6889e-15, 1e-19);
  EXPECT_NEAR(share_interval(5, 20).low, 0.086571, 1e-6);
  EXPECT_NEAR(share_interval(5, 20).high, 0.491046, 1e-6);
  EXPECT_EQ(share_interval(7, 7).high, 1);
  EXPECT_NEAR(share_interval(10'000'001, 40'000'000).low,
              share_interval(10'000'000, 40'000'000).low, 1e-7);
}

/// Of 1,000 studies with their own seeds, those whose intervals hold the true mean SEE, the true
/// lead of one design over another, and the true outage.
std::array<int, 3> times_covered(Sampling sampling, std::uint64_t each) {
  Study study;
  study.ans = {An::general, An::none};
  Agenda agenda(study);
  ThreadPool pool(choose_engine({.backend = BackendKind::cpu, .threads = 1}, 0));
  agenda.furnish(study);
  const auto outages = [](const Sums& sums) { return sums.outages[0]; };
  study.sampling = Sampling::sobol;
  constexpr std::uint64_t many = 1U << 21U;
  const std::vector<Tally> truth = solve_round(study, agenda, pool, 0, many).totals.tallies;
  const double true_see = truth[0].mean(&Sums::see).mean;
  const double true_lead = true_see - truth[1].mean(&Sums::see).mean;
  const double true_outage = static_cast<double>(truth[0].count(outages)) / many;
  study.sampling = sampling;
  std::array<int, 3> covered{};
  for (study.seed = 2; study.seed < 1002; ++study.seed) {
    const auto [tallies, pairs] = solve_round(study, agenda, pool, 0, each).totals;
    const Estimate see = tallies[0].mean(&Sums::see);
    const Estimate lead = tallies[0].lead_over(tallies[1], &Sums::see, pairs[0].see);
    const Interval outage = tallies[0].share(outages);
    covered[0] += static_cast<int>(std::abs(see.mean - true_see) <= see.half_width);
    covered[1] += static_cast<int>(std::abs(lead.mean - true_lead) <= lead.half_width);
    covered[2] += static_cast<int>(outage.low <= true_outage && true_outage <= outage.high);
  }
  return covered;
}

TEST(Statistics, IntervalsCoverAboutNinetyFivePercent) {
  for (const int count : times_covered(Sampling::random, 400)) EXPECT_NEAR(count, 950, 25);
}

TEST(Statistics, SobolIntervalsCoverAsOftenInSmallAndLargeStudies) {
  for (const std::uint64_t each : {100, 1000, 8192}) {
    const auto [see, lead, outage] = times_covered(Sampling::sobol, each);
    EXPECT_NEAR(see, 950, 25) << each;
    EXPECT_NEAR(lead, 950, 25) << each;
    // Clopper and Pearson's interval errs on the safe side where events are few.
    EXPECT_THAT(outage, AllOf(testing::Ge(925), testing::Le(995))) << each;
  }
}

TEST(Pace, SharesFollowSpeedAndAddUp) {
  Pace pace({1, 1, 1}, 100);
  EXPECT_THAT(pace.shares(2), testing::ElementsAre(1, 1, 0));
  pace.observe(0, 100, 0.25);
  pace.observe(1, 100, 2);
  EXPECT_THAT(pace.shares(UINT64_MAX), testing::ElementsAre(400, 50, 100));
}

TEST(Pace, NoRankFallsBelowItsLeast) {
  Pace pace({500, 1}, 100);
  pace.observe(0, 500, 10);
  EXPECT_THAT(pace.shares(UINT64_MAX), testing::ElementsAre(500, 100));
}

TEST(Nodes, RanksDivideOnlyTheGpusThatTheyAllSee) {
  const Holdings all{{}, "abcd"};
  EXPECT_THAT(share_gpus(4, {}), testing::ElementsAre(0, 1, 2, 3));
  EXPECT_THAT(share_gpus(4, {1, {all, all}}), testing::ElementsAre(1, 3));
  EXPECT_THAT(share_gpus(2, {3, {all, all, all, all, all}}), testing::ElementsAre(1));
  EXPECT_THAT(share_gpus(2, {1, {{{}, "ab"}, {{}, "cd"}}}), testing::ElementsAre(0, 1));
}

TEST(Nodes, RanksUseTheCoresThatTheyAreAllowed) {
  const Holdings six{{0, 1, 2, 3, 4, 5}, ""};
  EXPECT_EQ(share_cores({1, {six, six, six}}), 2);
  EXPECT_EQ(share_cores({0, {six, {{6}, ""}}}), 6);
  EXPECT_THAT(idle_cores_note({0, {six}}, 64), HasSubstr("6 of its 64 cores"));
  EXPECT_EQ(idle_cores_note({0, {six}}, 8), "");
}

}  // namespace
}  // namespace luxveil::test
