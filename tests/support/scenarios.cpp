#include "tests/support/scenarios.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/formula/syntax.hpp"
#include "host/runtime/batch.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/random_formulas.hpp"

namespace luxveil {
namespace {

/// From a desk to a hall.
Room random_room(Dice& dice) {
  Room room;
  const double length = dice.chance(0.6) ? dice.between(3, 12) : dice.spread(0.8, 40);
  const double width = std::max(0.6, length * dice.spread(0.3, 1));
  room.size = {length, width, std::pow(length, 0.6) * dice.between(0.85, 1.3)};
  if (dice.chance(0.65)) return room;
  const bool white = dice.chance(0.3);
  for (double& share : room.reflectance)
    share = white ? dice.between(0.85, 0.99) : dice.between(0.1, 0.8);
  room.bounces = white || dice.chance(0.5) ? all_bounces : 1;
  return room;
}

/// A grid, a line, or clusters such as the chips of a few lamps.
std::vector<std::array<double, 3>> random_positions(Dice& dice, const Room& room) {
  const auto [length, width, height] = room.size;
  const int count = dice.one_of({2, 3, 4, 4, 4, 4, 4, 6, 6, 8, 8, 9, 12, 16});
  const double kind = dice.between(0, 1);
  int rows = kind < 0.2 ? 1 : static_cast<int>(std::sqrt(count));
  while (count % rows != 0) --rows;
  const int in_a_row = count / rows;
  const int clusters = std::min(count, dice.one_of({1, 2, 2, 3, 4}));
  const double across = dice.spread(0.02, 0.15);
  std::vector<std::array<double, 3>> positions;
  for (int n = 0; n < count; ++n) {
    const int row = n / in_a_row;
    double x = (n % in_a_row + 0.5) / in_a_row - 0.5;
    double y = (row + 0.5) / rows - 0.5;
    if (kind > 0.75) {
      x = (n % clusters + 0.5) / clusters - 0.5 + dice.between(-across, across) / 2;
      y = dice.between(-across, across);
    }
    positions.push_back({x * length, y * width, height});
  }
  return positions;
}

Leds random_leds(Dice& dice, const Room& room, double power_dbm) {
  Leds leds;
  leds.positions = random_positions(dice, room);
  leds.semi_angle_deg = dice.chance(0.4) ? 60 : dice.between(20, 70);
  leds.swing_resistance = dice.chance(0.15) ? 0 : dice.spread(0.2, 50);
  if (dice.chance(0.5)) {
    leds.conversion = dice.between(6, 18);
    leds.forward_voltage = leds.conversion * dice.between(2, 3);
  }
  const double bias = std::pow(10, power_dbm / 10 - 3) / leds.conversion;
  if (dice.chance(0.35)) leds.max_current = bias * dice.between(1.05, 2);
  return leds;
}

Placement random_region(Dice& dice, const Room& room, double share) {
  const double x = dice.between(-0.5, 0.5 - share);
  const double y = dice.between(-0.5, 0.5 - share);
  const auto [length, width, height] = room.size;
  return {{{x * length, (x + share) * length, y * width, (y + share) * width}}, {}};
}

ChannelErrors random_errors(Dice& dice, const Room& room) {
  const auto gain = [&](double share) { return dice.chance(share) ? dice.spread(0.03, 1) : 0; };
  const double metre = std::min(1.0, room.size[0] / 5);
  ChannelErrors errors{gain(0.5), gain(0.6), gain(0.3) * metre, gain(0.5) * metre};
  if (errors.eve_gain + errors.eve_position == 0) errors.eve_gain = gain(1);
  return errors;
}

void pose_a_problem(Dice& dice, RandomScenario& drawn) {
  Problem& problem = drawn.problem;
  Scenario& scenario = drawn.scenario;
  const double kind = dice.between(0, 1);
  if (kind < 0.12) {
    problem.eve_model = EveModel::colluding;
    drawn.eves = std::max(drawn.eves, 2);
  } else if (kind < 0.3) {
    drawn.bobs =
        std::min(dice.one_of({2, 2, 3, 3, 4}), static_cast<int>(scenario.leds.positions.size()));
    if (dice.chance(0.35)) problem.eve_model = EveModel::colluding;
    drawn.eves = std::min(drawn.eves, 4);
  } else if (kind < 0.48) {
    problem.csi = Csi::estimated;
    scenario.errors = random_errors(dice, scenario.room);
    drawn.eves = std::min(drawn.eves, 4);
  } else if (kind < 0.62) {
    problem.csi = Csi::zone;
    if (dice.chance(0.6)) scenario.zone = random_region(dice, scenario.room, dice.spread(0.1, 0.8));
    drawn.eves = std::min(drawn.eves, 3);
  } else if (kind < 0.68) {
    problem.csi = Csi::unknown;
    problem.rho = dice.between(0, 0.9);
  } else if (kind < 0.78) {
    state_a_problem(dice, drawn);
  }
}

}  // namespace

RandomScenario::RandomScenario(std::uint64_t from, Kind kind) : seed(from) {
  Dice dice(seed);
  problem.power_dbm = dice.chance(0.7) ? dice.between(15, 50) : dice.between(-30, 70);
  problem.scheme = dice.one_of({Scheme::miso, Scheme::miso, Scheme::miso, Scheme::selective_siso,
                                Scheme::selective_siso, Scheme::fixed_siso});
  if (dice.chance(0.2)) problem.an = dice.one_of({ArtificialNoise::zf, ArtificialNoise::none});
  if (dice.chance(0.3)) problem.rate_noise = RateNoise::physical;
  scenario.room = random_room(dice);
  scenario.leds = random_leds(dice, scenario.room, problem.power_dbm);
  scenario.receiver.height = scenario.room.size[2] * dice.between(0.1, 0.3);
  scenario.receiver.field_of_view_deg = dice.between(45, 90);
  if (dice.chance(0.1)) scenario.receiver.tilt_deg = dice.between(0, 40);
  if (dice.chance(0.2))
    scenario.bob = scenario.eves = random_region(dice, scenario.room, dice.spread(0.01, 0.3));
  eves = dice.one_of({1, 1, 2, 2, 2, 3, 3, 3, 4, 5, 8});
  problem.csi = Csi::known;
  (kind == Kind::formula ? state_a_problem : pose_a_problem)(dice, *this);
}

Job RandomScenario::job(const std::shared_ptr<const Site>& site, int effort, Method method) const {
  Job made = make_job(scenario, problem, {.method = method, .effort = effort}, site->layout.leds,
                      eves, bobs);
  add_zone(made, scenario, site);
  return made;
}

std::string RandomScenario::describe() const {
  constexpr std::array schemes{"selective", "fixed", "miso"};
  constexpr std::array csis{"unknown", "known", "zone", "estimated"};
  constexpr std::array noises{"", " zf", " no AN"};
  const auto [bob_gain, eve_gain, bob_position, eve_position, shape] = scenario.errors;
  return fmt::format(
      "{}: {} {}{}{}, {} LEDs, {}+{} users{}, {:.0f} dBm, {:.0f} m{}{}{}", seed,
      schemes.at(static_cast<int>(problem.scheme)),
      formula::is_stated(problem) ? formulas_of(problem) : csis.at(static_cast<int>(problem.csi)),
      noises.at(static_cast<int>(problem.an)),
      problem.eve_model == EveModel::colluding ? " colluding" : "", scenario.leds.positions.size(),
      bobs, eves, scenario.eves.region ? " close" : "", problem.power_dbm, scenario.room.size[0],
      scenario.room.reflectance[0] > 0 ? " reflecting" : "",
      scenario.leds.swing_resistance == 0 ? ", free swing" : "",
      problem.csi == Csi::estimated ? fmt::format(", errors {:.2f} {:.2f} {:.2f} {:.2f}", bob_gain,
                                                  eve_gain, bob_position, eve_position)
                                    : "");
}

}  // namespace luxveil
