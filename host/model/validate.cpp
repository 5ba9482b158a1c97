#include "host/model/validate.hpp"

#include <fmt/format.h>

#include <cmath>
#include <string_view>

#include "host/model/crowd.hpp"
#include "host/model/luminaire.hpp"
#include "host/model/model.hpp"

namespace luxveil {
namespace {

void require_within(std::string_view key, double value, double low, double high) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("{}: must be from {} to {}, not {}", key, low, high, value));
}

void require_positive(std::string_view key, double value) {
  if (value > 0 && std::isfinite(value)) return;
  throw InputError(fmt::format("{}: must be above 0, not {}", key, value));
}

void require_not_negative(std::string_view key, double value) {
  if (value >= 0 && std::isfinite(value)) return;
  throw InputError(fmt::format("{}: must be 0 or more, not {}", key, value));
}

void require_on_floor_plan(std::string_view key, const Room& room, double x, double y) {
  if (std::abs(x) <= room.size[0] / 2 && std::abs(y) <= room.size[1] / 2) return;
  throw InputError(fmt::format(
      "{}: ({}, {}) is outside the room, which spans ±{} m in x and ±{} m in y about its centre",
      key, x, y, room.size[0] / 2, room.size[1] / 2));
}

void validate_placement(std::string_view name, const Placement& placement,
                        const Scenario& scenario) {
  if (!scenario.gain_table.empty() &&
      (placement.region || placement.outside || !placement.points.empty())) {
    throw InputError(
        fmt::format("{}: a gain table has no coordinates, so it takes no region or points", name));
  }
  if (placement.region && !placement.points.empty()) {
    throw InputError(fmt::format("{}: give a region or points, not both", name));
  }
  if (placement.outside && (name == "bob" || !placement.points.empty()))
    throw InputError(
        fmt::format("{}.outside: it is taken out of the Eves' region or the zone's, not out of "
                    "Bob's or of points",
                    name));
  for (const auto& [part, rectangle] :
       {std::pair{"region", placement.region}, {"outside", placement.outside}}) {
    if (!rectangle) continue;
    const auto [x_min, x_max, y_min, y_max] = *rectangle;
    const std::string key = fmt::format("{}.{}", name, part);
    if (!(x_min <= x_max && y_min <= y_max)) {
      throw InputError(key + ": the order is x_min, x_max, y_min, y_max");
    }
    require_on_floor_plan(key, scenario.room, x_min, y_min);
    require_on_floor_plan(key, scenario.room, x_max, y_max);
  }
  if (rectangles_of(placement, scenario.room).empty())
    throw InputError(fmt::format("{}.outside: it leaves nothing of the region", name));
  for (const auto& [x, y] : placement.points) {
    require_on_floor_plan(fmt::format("{}.points", name), scenario.room, x, y);
  }
}

void validate_seats(const Scenario& scenario, int bobs) {
  const auto& seats = scenario.bob_seats;
  if (seats.empty()) return;
  if (!scenario.gain_table.empty())
    throw InputError("bob.seats: a gain table has no coordinates, so it takes no seats");
  if (scenario.bob.region || !scenario.bob.points.empty())
    throw InputError("bob.seats: give seats, a region or points, not two of them");
  if (std::ssize(seats) < bobs)
    throw InputError(
        fmt::format("bob.seats: {} Bobs need as many seats, not {}", bobs, seats.size()));
  for (const auto& [x, y] : seats) require_on_floor_plan("bob.seats", scenario.room, x, y);
}

void validate_table(const Scenario& scenario, int eves, int bobs) {
  const auto& table = scenario.gain_table;
  if (std::ssize(table) < bobs + eves) {
    throw InputError(fmt::format("gain_table: {} and {} Eves need {} distinct rows, but it has {}",
                                 bobs == 1 ? "Bob" : fmt::format("{} Bobs", bobs), eves,
                                 bobs + eves, table.size()));
  }
  for (std::size_t row = 0; row < table.size(); ++row) {
    if (table[row].size() != table.front().size()) {
      throw InputError(fmt::format("gain_table: row {} has {} gains, but the first has {}", row + 1,
                                   table[row].size(), table.front().size()));
    }
    for (const double gain : table[row]) {
      if (gain >= 0 && std::isfinite(gain)) continue;
      require_not_negative(fmt::format("gain_table, row {}", row + 1), gain);
    }
  }
  const bool tilted =
      scenario.receiver.posture != Posture::fixed || scenario.receiver.tilt_deg != 0;
  if (tilted || scenario.room.reflectance != Room{}.reflectance) {
    throw InputError("gain_table: its gains are final, so it takes no reflectance or tilt");
  }
  if (scenario.room.bounces != 1 || scenario.blockers.count > 0 || is_shaped(scenario.leds)) {
    throw InputError(
        "gain_table: its gains are final, so it takes no bounces, blockers, LED pattern or aim");
  }
  if (scenario.errors.bob_position > 0 || scenario.errors.eve_position > 0) {
    throw InputError("gain_table: it has no coordinates, so it takes no position error");
  }
}

void validate_bounces(const Room& room) {
  if (room.bounces != all_bounces) return require_within("room.bounces", room.bounces, 0, 16);
  double area = 0;
  double absorbing = 0;
  for (std::size_t face = 0; face < room.reflectance.size(); ++face) {
    area += 1 / room.size.at(face / 2);
    absorbing += (1 - room.reflectance.at(face)) / room.size.at(face / 2);
  }
  if (absorbing < 0.999e-3 * area) {
    throw InputError(
        "room.bounces: the surfaces absorb under 0.1% of the light, so the sum of all bounces "
        "would never converge; lower a reflectance, or count 16 bounces at most");
  }
}

void validate_aim(std::string_view key, const std::vector<double>& angles, std::size_t leds,
                  double limit) {
  if (angles.size() > 1 && angles.size() != leds) {
    throw InputError(fmt::format("{}: give one angle, or one for each of the {} LEDs, not {}", key,
                                 leds, angles.size()));
  }
  for (const double angle : angles) require_within(key, angle, -limit, limit);
}

}  // namespace

namespace {

/// Holds the Eves' own receiver to the rules for Bob's.
template <class Check>
void check_as_the_eves(const Scenario& scenario, Check check) {
  if (!scenario.eve_receiver) return;
  try {
    check(as_the_eves_see_it(scenario));
  } catch (const InputError& error) {
    throw InputError(std::string("eve.") + error.what());
  }
}

}  // namespace

void validate_hardware(const Scenario& scenario) {
  const Leds& leds = scenario.leds;
  require_within("leds.semi_angle_deg", leds.semi_angle_deg, 1, 89);
  require_positive("leds.conversion", leds.conversion);
  require_not_negative("leds.forward_voltage", leds.forward_voltage);
  require_not_negative("leds.min_current", leds.min_current);
  if (leds.max_current) require_positive("leds.max_current", *leds.max_current);
  require_not_negative("leds.circuit_power", leds.circuit_power);
  require_not_negative("leds.swing_resistance", leds.swing_resistance);
  if (leds.circuit_power + leds.forward_voltage == 0) {
    throw InputError("leds.circuit_power: it and leds.forward_voltage cannot both be 0");
  }
  require_within("bob_gain_error", scenario.errors.bob_gain, 0, 10);
  require_within("eve_gain_error", scenario.errors.eve_gain, 0, 10);
  require_within("bob_position_error", scenario.errors.bob_position, 0, 1000);
  require_within("eve_position_error", scenario.errors.eve_position, 0, 1000);
  const Receiver& receiver = scenario.receiver;
  require_positive("receiver.area", receiver.area);
  require_positive("receiver.responsivity", receiver.responsivity);
  require_within("receiver.field_of_view_deg", receiver.field_of_view_deg, 1, 90);
  require_positive("receiver.filter_gain", receiver.filter_gain);
  require_not_negative("receiver.refractive_index", receiver.refractive_index);
  require_positive("receiver.bandwidth", receiver.bandwidth);
  require_not_negative("receiver.ambient_photocurrent", receiver.ambient_photocurrent);
  require_not_negative("receiver.amplifier_noise", receiver.amplifier_noise);
  if (receiver.ambient_photocurrent + receiver.amplifier_noise == 0) {
    throw InputError(
        "receiver.amplifier_noise: it and receiver.ambient_photocurrent cannot both be 0");
  }
  require_within("leds.luminous_efficacy", leds.luminous_efficacy, 1e-3, 683);
  check_as_the_eves(scenario, [](const Scenario& own) { validate_hardware(own); });
}

void validate_sizes(int leds, int eves, int bobs) {
  if (leds < min_leds || leds > max_leds) {
    throw InputError(
        fmt::format("leds: there must be from {} to {}, not {}", min_leds, max_leds, leds));
  }
  require_within("eves", eves, 0, max_eves);
  require_within("bobs", bobs, 1, max_bobs);
}

void validate_geometry(const Scenario& scenario, int eves, int bobs) {
  validate_hardware(scenario);
  validate_sizes(led_count(scenario), eves, bobs);
  const Room& room = scenario.room;
  for (const double length : room.size) require_within("room.size", length, 0.1, 1000);
  for (const double share : room.reflectance) require_within("room.reflectance", share, 0, 1);
  validate_bounces(room);
  require_within("blockers", scenario.blockers.count, 0, most_blockers);
  require_within("blocker.radius", scenario.blockers.radius, 0, 1000);
  require_within("blocker.height", scenario.blockers.height, 0, 1000);
  validate_placement("bob", scenario.bob, scenario);
  validate_placement("zone", scenario.zone, scenario);
  validate_placement("eve", scenario.eves, scenario);
  validate_seats(scenario, bobs);
  validate_crowd(scenario, bobs);
  if (!scenario.gain_table.empty()) return validate_table(scenario, eves, bobs);

  const Receiver& receiver = scenario.receiver;
  require_within("receiver.height", receiver.height, 0, room.size[2]);
  require_within("receiver.tilt_deg", receiver.tilt_deg, 0, 90);
  require_within("receiver.azimuth_deg", receiver.azimuth_deg.value_or(0), -360, 360);
  if (receiver.posture != Posture::fixed && receiver.tilt_deg != 0) {
    throw InputError("receiver.tilt_deg: a sitting or walking posture draws its own tilt");
  }
  for (const auto& [x, y, z] : scenario.leds.positions) {
    require_on_floor_plan("leds.positions", room, x, y);
    if (z > receiver.height && z <= room.size[2]) continue;
    throw InputError(fmt::format(
        "leds.positions: an LED at a height of {} m must be above the receivers ({} m) and not "
        "above the ceiling ({} m)",
        z, receiver.height, room.size[2]));
  }
  const Leds& leds = scenario.leds;
  validate_aim("leds.tilt_deg", leds.tilt_deg, leds.positions.size(), 180);
  validate_aim("leds.azimuth_deg", leds.azimuth_deg, leds.positions.size(), 360);
  validate_aim("leds.turn_deg", leds.turn_deg, leds.positions.size(), 360);
  if (!leds.pattern.intensity.empty()) validate(leds.pattern);
  const std::size_t points = scenario.eves.points.size();
  if (points > 0 && points < static_cast<std::size_t>(eves)) {
    throw InputError(fmt::format("eve.points: {} Eves need as many points, not {}", eves, points));
  }
  check_as_the_eves(scenario, [&](const Scenario& own) { validate_geometry(own, eves, bobs); });
}

bool needs_an_eve(const Problem& problem, int bobs) {
  const bool sees_eves = problem.csi == Csi::known || problem.csi == Csi::estimated;
  return sees_eves && !problem.maximize && !problem.minimize &&
         (problem.other_bobs == OtherBobs::trusted || bobs == 1);
}

void validate(const Problem& problem, int leds, int eves, int bobs) {
  validate_sizes(leds, eves, bobs);
  require_within("power_dbm", problem.power_dbm, -30, 70);
  require_within("rho", problem.rho, 0, 10);
  require_within("sinr_floor_db", problem.sinr_floor_db, -100, 100);
  if (problem.csi == Csi::known && eves == 0 && needs_an_eve(problem, bobs)) {
    throw InputError(
        "csi: 'known' needs the channel of at least one Eve, or an objective of your own");
  }
  if (problem.csi == Csi::estimated && eves == 0 && needs_an_eve(problem, bobs)) {
    throw InputError(
        "csi: 'estimated' needs the channel of at least one Eve, or an objective of your own");
  }
  if (bobs > 1 && problem.csi == Csi::unknown) {
    throw InputError("bobs: several Bobs need csi = known, estimated or zone");
  }
  if (bobs > leds && problem.scheme == Scheme::fixed_siso) {
    throw InputError(
        fmt::format("bobs: fixed-siso gives each Bob an LED, and there are only {}", leds));
  }
}

void validate(const SolverSettings& settings) {
  require_within("threads", settings.threads, 0, max_threads);
  require_within("signal_share", settings.signal_share, 0, 1);
  require_within("effort", settings.effort, 0, max_effort);
}

}  // namespace luxveil
