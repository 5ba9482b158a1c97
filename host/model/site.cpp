#include "host/model/site.hpp"

#include <algorithm>
#include <cmath>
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

kernels::Area add_area(const Placement& placement, const Room& room, std::vector<double>& data) {
  kernels::Area area = area_of(placement, room);
  area.points = static_cast<int>(placement.points.size());
  area.points_at = data.size();
  for (const auto& point : placement.points) data.insert(data.end(), point.begin(), point.end());
  return area;
}

std::vector<double> people_of(const kernels::SiteLayout& layout, const Site& site,
                              kernels::DrawKey key) {
  std::vector<double> people(std::size_t{2} * layout.blockers);
  kernels::draw_blockers(layout, site.data.data(), key, people.data());
  return people;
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
  const bool has_seats = !scenario.bob_seats.empty();
  layout.bob =
      add_area(has_seats ? Placement{{}, scenario.bob_seats} : scenario.bob, scenario.room, data);
  layout.bob.has_seats = has_seats;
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
  return gains_at(site, site.layout_for(eve), pose, people);
}

std::vector<double> gains_at(const Site& site, const kernels::SiteLayout& layout,
                             const kernels::Pose& pose, const std::vector<double>& people) {
  std::vector<double> gains(layout.leds);
  kernels::gains_at(layout, site.data.data(), pose, gains.data(),
                    people.empty() ? nullptr : people.data());
  return gains;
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

}  // namespace luxveil
