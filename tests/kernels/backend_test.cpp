// What every back end must do alike.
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
  for (const Problem& problem : {Problem{Scheme::miso, Csi::known},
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
      std::min<std::size_t>(pool().backend().chunk_size(make_job({}, problem, {}, 4, 3)), 1024);
  const Channels channels = draw_channels({}, 3, chunk + 5, 6);
  const Designs whole = solve_here(problem, channels);
  expect_same_rows(solve_here(problem, rows_of(channels, chunk - 2, 5)), whole, chunk - 2);
  expect_same_rows(solve_here(problem, channels, Method::fast, {}, 3), whole, 0);
}

TEST_P(Batches, DrawsDependOnlyOnSeedRealizationAndUser) {
  ThreadPool own = pool();
  Scenario room;
  room.receiver.posture = Posture::walking;
  const auto site = make_site(room, 3);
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
  pool().backend().multiply({1, 2, 3, 4, 5, 6}, {1, 0, 0, 1}, 2, product);
  EXPECT_THAT(product, testing::ElementsAre(1, 2, 3, 4, 5, 6));
  pool().backend().multiply({1, 2, 3}, {1, 1, 1, 0, 2, -1}, 3, product);
  EXPECT_THAT(product, testing::ElementsAre(6, 1));
}

TEST_P(Batches, AddingBobsOrPeopleMovesNobody) {
  ThreadPool own = pool();
  Scenario room;
  for (const Sampling sampling : {Sampling::random, Sampling::sobol}) {
    const auto site = make_site(room, 2, 3);
    const Channels one = draw_batch(own, site, {4, 0, 50, 2, 1, sampling});
    const Channels three = draw_batch(own, site, {4, 0, 50, 2, 3, sampling});
    for (std::size_t row = 0; row < 50; ++row) {
      const double* few = view_of(one).at(row);
      const double* more = view_of(three).at(row);
      EXPECT_TRUE(std::equal(few, few + 4, more) && std::equal(few + 4, few + 12, more + 12));
    }
    Channels fewer_people = one;
    for (const int people : {2, 3}) {
      Scenario crowded;
      crowded.blockers.count = people;
      const Channels cut = draw_batch(own, make_site(crowded, 2), {4, 0, 50, 2, 1, sampling});
      EXPECT_NE(cut.gains, fewer_people.gains);
      for (std::size_t i = 0; i < cut.gains.size(); ++i)
        EXPECT_THAT(cut.gains[i], testing::AnyOf(0, fewer_people.gains[i]));
      fewer_people = cut;
    }
  }
}

// On a CPU this also sets the draws in SIMD against those made one by one.
TEST_P(Batches, DrawingATruthLeavesTheEstimateAsItWas) {
  ThreadPool own = pool();
  Scenario room;
  room.blockers.count = 3;
  room.receiver.field_of_view_deg = 50;
  const auto site = make_site(room, 2, 2);
  for (const Sampling sampling : {Sampling::random, Sampling::sobol}) {
    EXPECT_EQ(draw_batch(own, site, {4, 7, 50, 2, 2, sampling, true}).gains,
              draw_batch(own, site, {4, 7, 50, 2, 2, sampling, false}).gains);
  }
}

TEST_P(Batches, SobolDrawsDependOnlyOnTheirIndex) {
  ThreadPool own = pool();
  const auto site = make_site({}, 3);
  for (const std::uint64_t far : {std::uint64_t{30}, (std::uint64_t{1} << 40U) + 10}) {
    const DrawRange range{9, far - 20, 40, 3, 1, Sampling::sobol};
    const Channels more = draw_batch(own, site, range);
    EXPECT_THAT(draw_batch(own, site, {9, far, 1, 1, 1, Sampling::sobol}).gains,
                testing::ElementsAreArray(view_of(more).at(20), 8));
    EXPECT_LT(channel_error({}, *site, range, more), 1e-12);
  }
}

}  // namespace
}  // namespace luxveil::test
