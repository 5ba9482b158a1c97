#include <map>
#include <numeric>

#include "host/model/radiosity.hpp"
#include "host/model/site.hpp"
#include "host/reference/optics.hpp"
#include "host/study/verify.hpp"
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
  room.room.reflectance = {0.8, 0.8, 0.8, 0.8, 0.3, 0.8};
  const auto microwatts = [&](int bounces) {
    room.room.bounces = bounces;
    return 1e6 * gains_at(*make_site(room, 0), {-2, -1.5, 0, 0})[0];
  };
  double so_far = microwatts(0);
  EXPECT_NEAR(so_far / 1.2318, 1, 1e-3);
  int bounces = 0;
  for (const double expected : {0.505, 0.430, 0.258, 0.179}) {
    const double before = std::exchange(so_far, microwatts(++bounces));
    EXPECT_NEAR((so_far - before) / expected, 1, bounces == 1 ? 0.01 : 0.02) << bounces;
  }
  EXPECT_NEAR(microwatts(all_bounces) / 2.964, 1, 0.01);
  EXPECT_NEAR(reference::reflected_gains(room, {-2, -1.5, 0, 0}, 200'000)[0] / 1.7322e-6, 1, 0.02);
}

TEST(Optics, TheSurfacesAbsorbAllThatTheLedsEmit) {
  Scenario room;
  room.room = {{7, 4, 3.5}, {0.9, 0.1, 0.5, 0.7, 0.4, 0.8}, all_bounces};
  room.leds.positions = {{0, 0, 3.5}, {2.5, -1, 2.2}};
  room.leds.tilt_deg = {0, 100};
  const auto site = make_site(room, 0);
  const std::vector<Patch> patches =
      cut_into_patches(room.room, {true, true, true, true, true, true});
  const Eigen::MatrixXf returned =
      returned_flux(room.room, patches, direct_flux(room, *site, patches));
  for (int led = 0; led < 2; ++led) {
    double absorbed = 0;
    for (int i = 0; i < std::ssize(patches); ++i)
      absorbed += returned(i, led) * (1 / room.room.reflectance.at(patches[i].face) - 1);
    EXPECT_NEAR(absorbed, 1, 0.005) << led;
  }
}

TEST(Optics, AMirrorBoxHasNoSumOverAllBounces) {
  Scenario room;
  room.room.reflectance.fill(1);
  room.room.bounces = all_bounces;
  EXPECT_THAT(refusal([&] { draw_channels(room, 1, 1); }), HasSubstr("bounces"));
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
  ThreadPool own(choose_engine({.backend = BackendKind::cpu}, 0));
  const DrawRange range{1, 0, 30, 1};
  for (const Posture posture : {Posture::fixed, Posture::sitting}) {
    room.receiver.posture = posture;
    room.receiver.tilt_deg = posture == Posture::fixed ? 50 : 0;
    const auto site = make_site(room, 1);
    EXPECT_LT(channel_error(room, *site, range, draw_batch(own, site, range)), 0.01);
  }
}

TEST(Optics, AwkwardRoomsMatchTheReference) {
  Scenario white;
  white.room.reflectance = {0.8, 0.8, 0.8, 0.8, 0, 0};
  std::map<std::string, Scenario> rooms{
      {"corridor", white}, {"by a wall", white}, {"narrow beam", white}};
  rooms["corridor"].room.size = {60, 2, 3};
  rooms["corridor"].leds.positions = {{-22.5, 0, 3}, {-7.5, 0, 3}, {7.5, 0, 3}, {22.5, 0, 3}};
  rooms["by a wall"].leds.positions = {{2.45, 0, 3}, {-2.45, 0, 3}};
  rooms["narrow beam"].leds.semi_angle_deg = 3;
  rooms["narrow beam"].room.reflectance.fill(0.8);
  rooms["narrow beam"].room.bounces = 2;
  ThreadPool own(choose_engine({.backend = BackendKind::cpu}, 0));
  const DrawRange range{1, 0, 10, 1};
  for (const auto& [name, room] : rooms) {
    const auto site = make_site(room, 1);
    EXPECT_LT(channel_error(room, *site, range, draw_batch(own, site, range)), 0.015) << name;
    EXPECT_LT(site->reflection_error, 0.015) << name;
  }
}

TEST(Optics, ARealRoomMatchesTheReference) {
  Scenario room;
  room.room = {{7, 4, 3.5}, {0.9, 0.1, 0.5, 0.7, 0.4, 0.8}, all_bounces};
  room.leds.positions = {{-2, 0, 3.5}, {0, 1, 2.8}, {2.5, -1, 2.2}};
  room.leds.pattern = {
      {0, 40, 90, 130}, {0, 120, 240, 360}, {5, 8, 1, 0, 5, 2, 2, 1, 5, 4, 0, 0, 5, 8, 1, 0}};
  room.leds.tilt_deg = {0, 20, 50};
  room.leds.azimuth_deg = {0, 90, 200};
  room.leds.turn_deg = {70};
  room.blockers.count = 4;
  ThreadPool own(choose_engine({.backend = BackendKind::cpu}, 0));
  const DrawRange range{1, 0, 8, 1};
  for (const int bounces : {0, 3, all_bounces}) {
    room.room.bounces = bounces;
    const auto site = make_site(room, 1);
    EXPECT_LT(channel_error(room, *site, range, draw_batch(own, site, range)),
              bounces == 0 ? 1e-3 : 0.015);
  }
}

}  // namespace
}  // namespace luxveil::test
