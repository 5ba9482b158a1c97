#include "host/reference/optics.hpp"

#include <set>

#include "host/model/site.hpp"
#include "host/study/verify.hpp"
#include "kernels/channels/draw.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

TEST(Optics, HandHeldTiltsFollowTheirLaws) {
  constexpr int count = 200000;
  for (const auto& [posture, mean, deviation, kurtosis] :
       {std::tuple{Posture::sitting, 41.39, 7.68, 5.6}, {Posture::walking, 29.67, 7.78, 3.0}}) {
    Scenario room;
    room.receiver.posture = posture;
    const auto site = make_site(room, 0);
    std::array<double, 3> moments{};
    for (std::uint64_t i = 0; i < count; ++i) {
      const double offset = poses_in(*site, {1, i, 1, 0}, 0)[0].tilt / kernels::degree - mean;
      moments = {moments[0] + offset / count, moments[1] + offset * offset / count,
                 moments[2] + std::pow(offset, 4) / count};
    }
    EXPECT_NEAR(moments[0], 0, 0.06);
    EXPECT_NEAR(std::sqrt(moments[1]), deviation, 0.1);
    EXPECT_NEAR(moments[2] / moments[1] / moments[1], kurtosis, 0.3);
  }
}

TEST(Optics, UsersStayInTheirRegions) {
  Scenario room;
  room.bob.region = {1, 2, 1, 2};
  room.eves.region = {-2, -1, -2, -1};
  const Channels channels = draw_channels(room, 1, 200);
  for (std::size_t at = 0; at < channels.gains.size(); at += 8) {
    EXPECT_GT(channels.gains[at + 2], 1e-5);
    EXPECT_GT(channels.gains[at + 4], 1e-5);
  }
}

TEST(Optics, AGainTableGivesEachUserAnotherRowEvenly) {
  Scenario room;
  room.gain_table = {{0, 0}, {1, 0}, {2, 0}, {3, 0}};
  const Channels channels = draw_channels(room, 2, 24000);
  std::map<std::array<double, 3>, int> counts;
  for (std::size_t at = 0; at < channels.gains.size(); at += 6)
    ++counts[{channels.gains[at], channels.gains[at + 2], channels.gains[at + 4]}];
  EXPECT_EQ(counts.size(), 24U);
  for (const auto& [rows, count] : counts) {
    EXPECT_EQ(std::set(rows.begin(), rows.end()).size(), 3U);
    EXPECT_NEAR(count, 1000, 130);
  }
  EXPECT_THAT(refusal([&] { draw_channels(room, 4, 1); }), HasSubstr("rows"));
}

// The people who cut a link stand within their radius of the part of it that is below their heads,
// less those who contain the receiver: a strip, of which one round end cancels the other.
TEST(Optics, PeopleBlockTheShareOfLinksThatGeometryGives) {
  constexpr std::size_t count = 100'000;
  Scenario room;
  room.bob.points = {{0.3, -0.2}};
  room.blockers = {5, 0.25, 1.8};
  for (const Sampling sampling : {Sampling::random, Sampling::sobol}) {
    const Channels channels = draw_realizations(room, 1, 0, count, sampling);
    for (std::size_t led = 0; led < 4; ++led) {
      const auto [x, y, z] = room.leds.positions[led];
      const double strip = 2 * 0.25 * std::hypot(x - 0.3, y + 0.2) * (1.8 - 0.5) / (z - 0.5);
      double blocked = 0;
      for (std::size_t row = 0; row < count; ++row)
        blocked += channels.gains[4 * row + led] == 0 ? 1 : 0;
      EXPECT_NEAR(blocked / count, 1 - std::pow(1 - strip / 25, 5), 0.003);
    }
  }
}

TEST(Optics, ALambertianTableGivesTheBuiltInGains) {
  Scenario room;
  for (int angle = 0; angle <= 90; ++angle) {
    room.leds.pattern.polar_deg.push_back(angle);
    room.leds.pattern.intensity.push_back(123 * std::cos(angle * kernels::degree));
  }
  room.leds.pattern.azimuth_deg = {0};
  EXPECT_THAT(draw_channels(room, 1, 100).gains,
              testing::Pointwise(testing::DoubleNear(2e-9), draw_channels({}, 1, 100).gains));
}

TEST(Optics, APatternPointsAlongXAndTurnsTowardsY) {
  Scenario room;
  room.leds.positions = {{0, 0, 3}, {0, 0, 3}};
  room.leds.pattern = {{0, 90}, {0, 90, 180, 270, 360}, {4, 4, 3, 3, 2, 2, 1, 1, 4, 4}};
  room.leds.turn_deg = {0, 90};
  room.eves.points = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  std::vector<double> gains = draw_channels(room, 4, 1).gains;
  const double unit = gains[2] / 4;
  for (double& gain : gains) gain /= unit;
  EXPECT_THAT(std::span(gains).subspan(2),
              testing::Pointwise(testing::DoubleNear(1e-6), {4, 1, 3, 4, 2, 3, 1, 2}));
}

TEST(Optics, AnAimedLedIsBrightestWhereItPoints) {
  Scenario room;
  room.leds.positions = {{0, 0, 2.5}, {0, 0, 2.5}};
  room.leds.tilt_deg = {0, 45};
  room.leds.azimuth_deg = {90};
  room.bob.points = {{0, 2}};
  const std::vector<double> gains = draw_channels(room, 0, 1).gains;
  EXPECT_NEAR(gains[1] / gains[0], std::sqrt(2), 1e-9);
}

}  // namespace
}  // namespace luxveil::test
