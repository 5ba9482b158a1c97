#include "host/model/crowd.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "luxveil/results.hpp"

namespace luxveil {
namespace {

std::array<double, 4> region_of(const Placement& placement, const Room& room) {
  return placement.region.value_or(
      std::array{-room.size[0] / 2, room.size[0] / 2, -room.size[1] / 2, room.size[1] / 2});
}

double area_for_eves(const Scenario& scenario) {
  const auto [x_min, x_max, y_min, y_max] = region_of(scenario.eves, scenario.room);
  return (x_max - x_min) * (y_max - y_min);
}

/// How far from Bob an Eve can always stand: from his worst place to her farthest corner.
double surest_distance(const Scenario& scenario) {
  const std::array<double, 4> eves = region_of(scenario.eves, scenario.room);
  const std::array<double, 4> bob = region_of(scenario.bob, scenario.room);
  std::vector<std::array<double, 2>> places = scenario.bob.points;
  if (places.empty())
    places.push_back({std::clamp((eves[0] + eves[1]) / 2, bob[0], bob[1]),
                      std::clamp((eves[2] + eves[3]) / 2, bob[2], bob[3])});
  double least = INFINITY;
  for (const auto& [x, y] : places)
    least = std::min(
        least, std::hypot(std::max(x - eves[0], eves[1] - x), std::max(y - eves[2], eves[3] - y)));
  return least;
}

}  // namespace

Scenario as_the_eves_see_it(Scenario scenario) {
  scenario.receiver = scenario.eve_receiver.value_or(scenario.receiver);
  scenario.eve_receiver.reset();
  return scenario;
}

void validate_crowd(const Scenario& scenario, int bobs) {
  const double radius = scenario.guard_radius;
  const bool has_floor = scenario.gain_table.empty() && scenario.eves.points.empty();
  if (!has_floor && (scenario.eve_density || radius != 0)) {
    throw InputError(
        fmt::format("{}: needs Eves who are drawn on a floor, not from a table or from points",
                    scenario.eve_density ? "eve_density" : "guard_radius"));
  }
  if (scenario.eve_density) room_for_eves(scenario);
  // Eves are placed again until they are far enough, so some room must always be left.
  const double spread = std::sqrt(0.99 * area_for_eves(scenario) / (bobs * kernels::pi));
  const double most = bobs == 1 ? 0.95 * surest_distance(scenario) : spread;
  if (!(radius >= 0 && radius <= most)) {
    throw InputError(
        fmt::format("guard_radius: must be from 0 to {:.3g} m here, so that the Eves always have "
                    "somewhere to stand",
                    most));
  }
}

kernels::Crowd crowd_of(const Scenario& scenario, int bobs) {
  const double mean = scenario.eve_density.value_or(0) * area_for_eves(scenario);
  return {scenario.eve_density.has_value(), mean, std::exp(-mean), scenario.guard_radius,
          scenario.guard_radius > 0 ? bobs : 0};
}

int room_for_eves(const Scenario& scenario) {
  const kernels::Crowd crowd = crowd_of(scenario, 1);
  if (!(scenario.eve_density >= 0)) throw InputError("eve_density: must be 0 or more");
  double chance = crowd.chance_of_none;
  double more = 1 - chance;
  for (int count = 1; count <= max_eves; ++count) {
    more -= chance *= crowd.mean / count;
    if (more <= 1e-6) return count;
  }
  throw InputError(
      fmt::format("eve_density: it gives a mean of {:.3g} Eves, and more than {} in over one draw "
                  "of a million; the mean may be up to 3.9",
                  crowd.mean, max_eves));
}

}  // namespace luxveil
