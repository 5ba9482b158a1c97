// What every back end must do alike.
#include "host/reference/backend.hpp"
#include "host/model/site.hpp"
#include "host/study/verify.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Batches = OnEveryBackend;
ON_EVERY_BACKEND(Batches);

Channels rows_of(const Channels& channels, std::size_t first, std::size_t count) {
  const ChannelView view = view_of(channels);
  return {channels.leds, channels.eves, {view.at(first), view.at(first + count)}};
}

void expect_same_rows(const Designs& part, const Designs& whole, std::size_t first) {
  const std::size_t size = whole.precoders.amperes.size() / whole.status.size();
  for (std::size_t row = 0; row < part.status.size(); ++row)
    EXPECT_EQ(part.status[row], whole.status[first + row]);
  EXPECT_THAT(
      part.precoders.amperes,
      testing::Pointwise(
          testing::NanSensitiveDoubleNear(0),
          std::span(whole.precoders.amperes).subspan(first * size, part.status.size() * size)));
}

TEST_P(Batches, ARowDoesNotDependOnItsBatch) {
  const bool by_reference = GetParam() == "reference";
  const Channels channels = draw_channels({}, by_reference ? 1 : 3, 41, 5);
  for (const Problem problem : {Problem{Scheme::miso, Csi::known},
                                Problem{Scheme::miso, Csi::unknown, An::general, 30, 0.7}}) {
    const Designs whole = solve_here(problem, channels);
    for (const std::size_t count : {0, 1, 31, 32, 33}) {
      const Designs part = solve_here(problem, rows_of(channels, 7, count));
      ASSERT_EQ(part.status.size(), count);
      expect_same_rows(part, whole, 7);
    }
  }
}

TEST_P(Batches, ARowDoesNotDependOnChunksOrThreads) {
  const Problem problem{Scheme::selective_siso, Csi::known};
  // A GPU's chunks are far larger, but its workers cut the batch between them.
  const std::size_t chunk =
      std::min<std::size_t>(crew().backend().chunk_size(make_job({}, problem, {}, 4, 3)), 1024);
  const Channels channels = draw_channels({}, 3, chunk + 5, 6);
  const Designs whole = solve_here(problem, channels);
  expect_same_rows(solve_here(problem, rows_of(channels, chunk - 2, 5)), whole, chunk - 2);
  expect_same_rows(solve_here(problem, channels, Method::fast, {}, 3), whole, 0);
}

TEST_P(Batches, DrawsDependOnlyOnSeedRealizationAndUser) {
  Crew own = crew();
  Scenario room;
  room.receiver.posture = Posture::walking;
  const auto site = make_site(room, 3, own.backend());
  const std::uint64_t far = (std::uint64_t{1} << 32U) + 10;
  const Channels more = draw_batch(own, site, {9, far - 20, 40, 3});
  const Channels fewer = draw_batch(own, site, {9, far, 1, 1});
  EXPECT_THAT(fewer.gains, testing::ElementsAreArray(view_of(more).at(20), 8));
  EXPECT_NE(fewer.gains, draw_batch(own, site, {9, 10, 1, 1}).gains);
  EXPECT_NE(fewer.gains, draw_batch(own, site, {9 + (std::uint64_t{1} << 32U), far, 1, 1}).gains);
  EXPECT_LT(channel_error(room, *site, {9, far - 20, 40, 3}, more), 1e-12);
}

TEST_P(Batches, MultipliesMatrices) {
  std::vector<float> product;
  crew().backend().multiply({1, 2, 3, 4, 5, 6}, {1, 0, 0, 1}, 2, product);
  EXPECT_THAT(product, testing::ElementsAre(1, 2, 3, 4, 5, 6));
  crew().backend().multiply({1, 2, 3}, {1, 1, 1, 0, 2, -1}, 3, product);
  EXPECT_THAT(product, testing::ElementsAre(6, 1));
}

class AgainstReference : public OnEveryBackend {
 protected:
  void SetUp() override {
    OnEveryBackend::SetUp();
    if (GetParam() == "reference") GTEST_SKIP() << "the best-known cases check the reference";
  }

  static Designs by_reference(const Job& job, const Channels& channels) {
    Crew reference(
        {"reference", "", "", 1, [](int /*worker*/) { return reference::make_backend(); }});
    return solve_batch(reference, job, view_of(channels));
  }

  static void expect_as_good(const Scenario& room, const Problem& problem, int eves,
                             std::size_t count) {
    SCOPED_TRACE(label(problem));
    const Channels channels = draw_channels(room, eves, count, 11);
    Crew own = crew();
    Job job = make_job(room, problem, {}, channels.leds, eves);
    add_zone(job, room, *make_site(room, 0, own.backend()));
    const Comparison result =
        compare(job, view_of(channels), solve_batch(own, job, view_of(channels)),
                by_reference(job, channels));
    EXPECT_TRUE(result.passes(0.005)) << "shortfall " << result.mean_shortfall << ", violation "
                                      << result.violation << ", score error " << result.score_error;
  }
};
ON_EVERY_BACKEND(AgainstReference);

TEST_P(AgainstReference, KnownEves) {
  for (const Problem& problem : all_designs(Csi::known)) expect_as_good({}, problem, 3, 12);
  expect_as_good({}, {Scheme::miso, Csi::known, An::general, 22, 0.2, 0, RateNoise::physical}, 2,
                 12);
}

TEST_P(AgainstReference, UnknownEves) {
  for (const double rho : {0.2, 0.8}) {
    for (const Problem& problem : all_designs(Csi::unknown, 30, rho))
      expect_as_good({}, problem, 1, 12);
  }
  expect_as_good({}, {Scheme::miso, Csi::unknown, An::general, 30, 0.3, 28, RateNoise::physical}, 1,
                 12);
}

TEST_P(AgainstReference, Zone) {
  expect_as_good({}, {Scheme::miso, Csi::zone, An::general, 25}, 1, 4);
  expect_as_good({}, {Scheme::selective_siso, Csi::zone, An::zf, 25}, 2, 3);
  expect_as_good({}, {Scheme::miso, Csi::zone, An::none, 25}, 1, 3);
}

TEST_P(AgainstReference, LargerRoom) {
  expect_as_good(grid_room(3), {Scheme::miso, Csi::known}, 6, 3);
  expect_as_good(grid_room(3), {Scheme::miso, Csi::unknown}, 1, 6);
}

TEST_P(AgainstReference, FollowsTheSameRuleForTheNoiseDirection) {
  const Channels channels = draw_channels({}, 1, 40, 3);
  for (const Problem problem : {Problem{}, Problem{Scheme::miso, Csi::unknown, An::general, 36},
                                Problem{Scheme::fixed_siso, Csi::unknown, An::zf, 30, 0.85}}) {
    const Designs expected = by_reference(make_job({}, problem, {}, 4, 1), channels);
    const Designs designs = solve_here(problem, channels);
    EXPECT_EQ(designs.status, expected.status) << label(problem);
    EXPECT_THAT(designs.precoders.amperes, testing::Pointwise(testing::NanSensitiveDoubleNear(1e-3),
                                                              expected.precoders.amperes))
        << label(problem);
  }
}

}  // namespace
}  // namespace luxveil::test
