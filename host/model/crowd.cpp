#include "host/model/crowd.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "luxveil/results.hpp"

namespace luxveil {
namespace {

double area_for_eves(const Scenario& scenario) {
  double area = 0;
  for (const auto& [x_min, x_max, y_min, y_max] : rectangles_of(scenario.eves, scenario.room))
    area += (x_max - x_min) * (y_max - y_min);
  return area;
}

/// The shares of a side between which a hole lies. It takes all or nothing of a side without
/// length.
std::pair<double, double> shares_of(double low, double high, double hole_low, double hole_high) {
  if (high == low) return {0, hole_low < low && low < hole_high ? 1 : 0};
  const auto share = [&](double at) { return std::clamp((at - low) / (high - low), 0.0, 1.0); };
  return {share(hole_low), share(hole_high)};
}

/// How far from Bob an Eve can always stand: from his worst place to her farthest corner.
double surest_distance(const Scenario& scenario) {
  const std::array<double, 4> eves = region_of(scenario.eves, scenario.room);
  const std::array<double, 4> bob = region_of(scenario.bob, scenario.room);
  std::vector<std::array<double, 2>> places =
      scenario.bob_seats.empty() ? scenario.bob.points : scenario.bob_seats;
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

std::array<double, 4> region_of(const Placement& placement, const Room& room) {
  return placement.region.value_or(
      std::array{-room.size[0] / 2, room.size[0] / 2, -room.size[1] / 2, room.size[1] / 2});
}

kernels::Area area_of(const Placement& placement, const Room& room) {
  const auto [x_min, x_max, y_min, y_max] = region_of(placement, room);
  kernels::Area area{x_min, x_max, y_min, y_max, 0, 0};
  if (!placement.outside) return area;
  const std::array<double, 4>& hole = *placement.outside;
  const auto [left, right] = shares_of(x_min, x_max, hole[0], hole[1]);
  const auto [bottom, top] = shares_of(y_min, y_max, hole[2], hole[3]);
  area.hole = {left < right && bottom < top, left, right, bottom, top};
  return area;
}

std::vector<std::array<double, 4>> rectangles_of(const Placement& placement, const Room& room) {
  const kernels::Area area = area_of(placement, room);
  const kernels::Hole& hole = area.hole;
  if (!hole.is_there) return {region_of(placement, room)};
  std::vector<std::array<double, 4>> all;
  for (const auto& [left, right, bottom, top] : {std::array{0.0, hole.x_min, 0.0, 1.0},
                                                 {hole.x_max, 1.0, 0.0, 1.0},
                                                 {hole.x_min, hole.x_max, 0.0, hole.y_min},
                                                 {hole.x_min, hole.x_max, hole.y_max, 1.0}}) {
    if (left == right || bottom == top) continue;
    all.push_back(
        {std::lerp(area.x_min, area.x_max, left), std::lerp(area.x_min, area.x_max, right),
         std::lerp(area.y_min, area.y_max, bottom), std::lerp(area.y_min, area.y_max, top)});
  }
  return all;
}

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
  const double most =
      bobs == 1 && !scenario.eves.outside ? 0.95 * surest_distance(scenario) : spread;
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
