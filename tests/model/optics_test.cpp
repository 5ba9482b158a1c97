#include "host/reference/optics.hpp"

#include <numeric>
#include <set>

#include "host/model/site.hpp"
#include "host/study/verify.hpp"
#include "kernels/channels/draw.hpp"
#include "tests/support/backends.hpp"
#include "tests/support/support.hpp"

namespace luxveil::test {
namespace {

using Reflections = OnEveryBackend;
ON_EVERY_BACKEND(Reflections);

TEST_P(Reflections, MatchBarrysConfigurationA) {
  Scenario room;
  room.leds.positions = {{0, 0, 3}, {1, 1, 3}};
  room.receiver = {.height = 0, .field_of_view_deg = 85, .refractive_index = 0, .azimuth_deg = {}};
  const kernels::Pose pose{-2, -1.5, 0, 0};
  Crew own = crew();
  const double direct = gains_at(*make_site(room, 0, own.backend()), pose)[0];
  room.room.reflectance = {0.8, 0.8, 0.8, 0.8, 0.3, 0.8};
  EXPECT_NEAR(direct / 1.2318e-6, 1, 1e-3);
  EXPECT_NEAR((gains_at(*make_site(room, 0, own.backend()), pose)[0] - direct) / 0.5049e-6, 1,
              0.01);
  EXPECT_NEAR(reference::first_bounce_gains(room, pose)[0] / 0.5049e-6, 1, 0.01);
}

TEST(Optics, TheFirstBounceCarriesItsKnownShare) {
  const Channels direct = draw_channels({}, 0, 40000);
  for (const auto& [reflectance, expected] : {std::pair{0.5, 0.110}, {0.8, 0.164}}) {
    Scenario room;
    room.room.reflectance = {reflectance, reflectance, reflectance, reflectance, 0, 0};
    const Channels total = draw_channels(room, 0, 40000);
    double shares = 0;
    for (std::size_t at = 0; at < total.gains.size(); at += 4) {
      shares += 1 - std::reduce(&direct.gains[at], &direct.gains[at] + 4) /
                        std::reduce(&total.gains[at], &total.gains[at] + 4);
    }
    EXPECT_NEAR(shares / 40000, expected, 0.002);
  }
}

TEST(Optics, TiltedReceiversInAnUnevenRoomMatchTheReference) {
  Scenario room = grid_room(2);
  room.room.reflectance = {0.9, 0.1, 0.5, 0.7, 0.4, 0.8};
  room.leds.semi_angle_deg = 45;
  Crew own(choose_engine({.backend = BackendKind::cpu}, 0));
  const DrawRange range{1, 0, 30, 1};
  for (const Posture posture : {Posture::fixed, Posture::sitting}) {
    room.receiver.posture = posture;
    room.receiver.tilt_deg = posture == Posture::fixed ? 50 : 0;
    const auto site = make_site(room, 1, own.backend());
    EXPECT_LT(channel_error(room, *site, range, draw_batch(own, site, range)), 0.01);
  }
}

TEST(Optics, HandHeldTiltsFollowTheirLaws) {
  constexpr int count = 200000;
  for (const auto& [posture, mean, deviation, kurtosis] :
       {std::tuple{Posture::sitting, 41.39, 7.68, 5.6}, {Posture::walking, 29.67, 7.78, 3.0}}) {
    std::array<double, 3> moments{};
    for (std::uint64_t i = 0; i < count; ++i) {
      const double offset = kernels::hand_held_tilt(posture, {1, i}, 0) / kernels::degree - mean;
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

}  // namespace
}  // namespace luxveil::test
