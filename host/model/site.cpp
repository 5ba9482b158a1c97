#include "host/model/site.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/model/crowd.hpp"
#include "host/model/luminaire.hpp"
#include "host/model/model.hpp"
#include "host/model/reflections.hpp"
#include "host/model/sobol.hpp"
#include "host/model/validate.hpp"
#include "kernels/channels/draw.hpp"

namespace luxveil {
namespace {

using kernels::degree;

kernels::Area bounds_of(const Placement& placement, const Room& room) {
  const auto [x_min, x_max, y_min, y_max] = placement.region.value_or(
      std::array{-room.size[0] / 2, room.size[0] / 2, -room.size[1] / 2, room.size[1] / 2});
  return {x_min, x_max, y_min, y_max, 0, 0};
}

kernels::Area add_area(const Placement& placement, const Room& room, std::vector<double>& data) {
  kernels::Area area = bounds_of(placement, room);
  area.points = static_cast<int>(placement.points.size());
  area.points_at = data.size();
  for (const auto& point : placement.points) data.insert(data.end(), point.begin(), point.end());
  return area;
}

/// The order in which Eve k of each sample takes the zone's positions.
std::vector<int> zone_order(int eve) {
  std::vector<int> order(zone_samples);
  std::iota(order.begin(), order.end(), 0);
  for (int i = zone_samples - 1; i > 0 && eve > 0; --i) {
    const double draw = kernels::uniforms({~0ULL, static_cast<std::uint64_t>(i)}, eve).first;
    std::swap(order[i], order[static_cast<int>(draw * (i + 1))]);
  }
  return order;
}

std::vector<double> people_of(const kernels::SiteLayout& layout, const Site& site,
                              kernels::DrawKey key) {
  std::vector<double> people(std::size_t{2} * layout.blockers);
  kernels::draw_blockers(layout, site.data.data(), key, people.data());
  return people;
}

std::vector<double> gains_in(const kernels::SiteLayout& layout, const Site& site,
                             const kernels::Pose& pose, const std::vector<double>& people) {
  std::vector<double> gains(layout.leds);
  kernels::gains_at(layout, site.data.data(), pose, gains.data(),
                    people.empty() ? nullptr : people.data());
  return gains;
}

void add_receiver(const Scenario& scenario, Site& site) {
  kernels::SiteLayout& layout = site.layout;
  const Receiver& receiver = scenario.receiver;
  layout.receiver_gain = receiver_gain(receiver);
  layout.cos_field_of_view = std::cos(receiver.field_of_view_deg * degree);
  layout.height = receiver.height;
  layout.posture = receiver.posture;
  layout.tilt = receiver.tilt_deg * degree;
  layout.azimuth = receiver.azimuth_deg.value_or(0) * degree;
  layout.random_azimuth = !receiver.azimuth_deg;
  layout.is_plain = receiver.posture == Posture::fixed && layout.tilt == 0 && !layout.shaped &&
                    layout.lambert_order == 1 && layout.receiver_gain > 1e-12 &&
                    layout.receiver_gain < 1e6;
  add_reflection_table(scenario, site);
}

std::vector<double> zone_position(const Scenario& scenario, const Site& site, int index) {
  const double along = (index + 0.5) / zone_samples;
  if (!scenario.gain_table.empty()) {
    const auto rows = static_cast<double>(scenario.gain_table.size());
    return scenario.gain_table[static_cast<std::size_t>(along * rows)];
  }
  kernels::Pose pose = kernels::draw_pose(site.layout_for(true), site.data.data(),
                                          {~0ULL, static_cast<std::uint64_t>(index)}, 0);
  const auto& points = scenario.zone.points;
  if (points.empty()) {
    // A golden-ratio lattice covers a rectangle more evenly than a grid or random points.
    const kernels::Area area = bounds_of(scenario.zone, scenario.room);
    const double across = std::fmod((index + 0.5) * std::numbers::phi, 1);
    pose.x = std::lerp(area.x_min, area.x_max, along);
    pose.y = std::lerp(area.y_min, area.y_max, across);
  } else {
    const auto point = static_cast<std::size_t>(along * static_cast<double>(points.size()));
    pose.x = points[point][0];
    pose.y = points[point][1];
  }
  kernels::SiteLayout layout = site.layout_for(true);
  set_chances({}, scenario.blockers, layout);
  return gains_in(layout, site, pose,
                  people_of(layout, site, {~0ULL, static_cast<std::uint64_t>(index)}));
}

}  // namespace

std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, int bobs) {
  validate_geometry(scenario, eves, bobs);
  auto site = std::make_shared<Site>();
  kernels::SiteLayout& layout = site->layout;
  std::vector<double>& data = site->data;
  layout.leds = led_count(scenario);
  layout.table_rows = static_cast<int>(scenario.gain_table.size());
  for (const auto& row : scenario.gain_table) data.insert(data.end(), row.begin(), row.end());
  layout.directions_at = data.size();
  const std::vector<double> directions = sobol_directions(kernels::dimension::orientation(
      std::max(kernels::source::receivers, scenario.blockers.count)));
  data.insert(data.end(), directions.begin(), directions.end());
  set_chances(scenario.errors, scenario.blockers, layout);
  if (layout.table_rows > 0) return site;

  layout.half_width = scenario.room.size[0] / 2;
  layout.half_depth = scenario.room.size[1] / 2;
  add_luminaires(scenario.leds, *site);
  layout.bob = add_area(scenario.bob, scenario.room, data);
  layout.eves = add_area(scenario.eves, scenario.room, data);
  layout.crowd = crowd_of(scenario, bobs);
  const kernels::SiteLayout bare = layout;
  double eves_error = 0;
  if (scenario.eve_receiver) {
    add_receiver(as_the_eves_see_it(scenario), *site);
    site->eve_layout = std::exchange(layout, bare);
    eves_error = site->reflection_error;
  }
  add_receiver(scenario, *site);
  site->reflection_error = std::max(site->reflection_error, eves_error);
  return site;
}

std::vector<double> people_in(const Site& site, kernels::DrawKey key) {
  return people_of(site.layout, site, key);
}

std::vector<double> gains_at(const Site& site, const kernels::Pose& pose,
                             const std::vector<double>& people, bool eve) {
  return gains_in(site.layout_for(eve), site, pose, people);
}

std::vector<kernels::Pose> poses_in(const Site& site, const DrawRange& range, std::size_t item) {
  std::vector<kernels::Pose> poses;
  for (int user = 0; user < range.bobs + range.eves; ++user) {
    const int source =
        user < range.bobs ? kernels::source::bob(user) : kernels::source::eve(user - range.bobs);
    poses.push_back(kernels::draw_pose(range.layout_in(site, user >= range.bobs), site.data.data(),
                                       range.key(item), source));
    if (kernels::is_absent(site.layout, range.key(item), source))
      poses.back().x = poses.back().y = NAN;
  }
  return poses;
}

std::vector<double> positions_in(const Site& site, const DrawRange& range) {
  std::vector<double> values;
  for (std::size_t row = 0; row < range.count; ++row) {
    for (const kernels::Pose& pose : poses_in(site, range, row))
      values.insert(values.end(), {pose.x, pose.y});
    std::ranges::copy(people_in(site, range.key(row)), std::back_inserter(values));
  }
  return values;
}

bool has_errors(const ChannelErrors& errors) {
  return errors.bob_gain + errors.eve_gain + errors.bob_position + errors.eve_position > 0;
}

std::shared_ptr<const std::vector<double>> sample_zone(const Scenario& scenario, const Site& site,
                                                       int eves) {
  const std::size_t leds = site.layout.leds;
  auto zone = std::make_shared<std::vector<double>>(zone_samples * leds * eves);
  for (int eve = 0; eve < eves; ++eve) {
    const std::vector<int> order = zone_order(eve);
    for (std::size_t sample = 0; sample < zone_samples; ++sample) {
      // The samples take the Poisson quantiles in an order of their own.
      const double quantile =
          std::fmod((static_cast<double>(sample) + 0.5) * std::numbers::sqrt2, 1);
      if (site.layout.crowd.is_poisson && eve >= kernels::crowd_size(site.layout.crowd, quantile))
        continue;
      std::ranges::copy(zone_position(scenario, site, order[sample]),
                        zone->data() + (sample * eves + eve) * leds);
    }
  }
  return zone;
}

}  // namespace luxveil
