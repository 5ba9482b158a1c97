// Each surface is cut into patches, and the table is one product:
// (poses × patches: what a receiver collects) × (patches × LEDs: the light that each patch
// returns).
#include "host/model/reflections.hpp"

#include <fmt/format.h>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "host/model/collector.hpp"
#include "kernels/channels/draw.hpp"
#include "kernels/cpu/product.hpp"

namespace luxveil {
namespace {

using Eigen::Vector3f;
using kernels::pi;

/// One bounce of Lambertian LEDs that face down needs only the light at each patch's centre.
std::vector<float> radiance_at_centres(const Scenario& scenario, double order,
                                       const std::vector<Patch>& patches) {
  std::vector<float> radiance;
  for (const auto& position : scenario.leds.positions) {
    const Vector3f led = Eigen::Vector3d(position.data()).cast<float>();
    for (const Patch& patch : patches) {
      const Vector3f ray = led - patch.centre;
      const double length = ray.norm();
      const bool lit = ray.z() > 0 && ray.dot(patch.normal) > 0;
      radiance.push_back(
          static_cast<float>(lit ? scenario.room.reflectance.at(patch.face) *
                                       kernels::led_intensity(order, ray.z() / length) *
                                       ray.dot(patch.normal) / (length * length * length)
                                 : 0));
    }
  }
  return radiance;
}

/// The surfaces in evenly lit pieces.
struct Glow {
  std::vector<Patch> pieces;
  std::vector<float>
      radiance;  // LEDs × pieces: the power returned, per square metre and watt emitted
};

/// The first bounce is worked out on each piece, and the later ones, which vary less, on whole
/// patches.
Glow glow_of(const Scenario& scenario, const Site& site) {
  const Room& room = scenario.room;
  const bool plain = room.bounces == 1 && !site.layout.shaped && scenario.leds.semi_angle_deg >= 45;
  std::array<bool, 6> faces{};
  // Of LEDs that face down, no light reaches the ceiling before a second bounce.
  for (int face = 0; face < (plain ? 5 : 6); ++face) faces.at(face) = room.reflectance.at(face) > 0;
  const std::vector<Patch> patches = cut_into_patches(room, faces);
  Glow glow;
  std::vector<Eigen::Index> parents;
  for (Eigen::Index i = 0; i < std::ssize(patches); ++i) {
    std::ranges::copy(refined_near_leds(scenario, site, patches[i]),
                      std::back_inserter(glow.pieces));
    parents.resize(glow.pieces.size(), i);
  }
  if (plain || patches.empty()) {
    glow.radiance = radiance_at_centres(scenario, site.layout.lambert_order, glow.pieces);
    return glow;
  }
  Eigen::MatrixXf flux = direct_flux(scenario, site, glow.pieces);
  Eigen::MatrixXf direct = Eigen::MatrixXf::Zero(std::ssize(patches), flux.cols());
  for (Eigen::Index i = 0; i < flux.rows(); ++i) direct.row(parents[i]) += flux.row(i);
  const Eigen::MatrixXf returned = returned_flux(room, patches, direct);
  for (Eigen::Index i = 0; i < flux.rows(); ++i) {
    const Patch& parent = patches[parents[i]];
    const auto reflectance = static_cast<float>(room.reflectance.at(parent.face));
    flux.row(i) =
        flux.row(i) * (reflectance / glow.pieces[i].area) +
        (returned.row(parents[i]) - direct.row(parents[i]) * reflectance).cwiseMax(0) / parent.area;
  }
  glow.radiance.assign(flux.data(), flux.data() + flux.size());
  return glow;
}

kernels::Axis axis_over(double first, double last, int nodes) {
  return {nodes, first, nodes > 1 ? (last - first) / (nodes - 1) : 1};
}

/// The gain changes over the width of what a receiver sees of the ceiling, so the positions are a
/// share of that apart, as far as a few seconds' work and 64 MiB allow.
void choose_axes(const Scenario& scenario, double pieces, double in_view,
                 kernels::SiteLayout& layout) {
  const auto& size = scenario.room.size;
  const bool hand_held = layout.posture != Posture::fixed;
  const bool turns = layout.random_azimuth && (hand_held || layout.tilt != 0);
  layout.tilt_axis = hand_held ? axis_over(0, pi / 2, 10) : axis_over(layout.tilt, 0, 1);
  layout.azimuth_axis = turns ? axis_over(0, 2 * pi, 17) : axis_over(layout.azimuth, 0, 1);

  // With orientations to cover as well, the positions are coarser.
  const double cells = hand_held && turns ? 20 : (hand_held || turns ? 30 : 40);
  const double field = std::min(scenario.receiver.field_of_view_deg, 60.0) * kernels::degree;
  const double seen = 1.2 * (size[2] - layout.height) * std::tan(field);
  const double poses = layout.tilt_axis.nodes * layout.azimuth_axis.nodes;
  const double work =
      3 * pieces + 12 * in_view + poses * (2 * in_view + pieces * (0.3 + layout.leds / 10.0));
  const double most_nodes = std::min(4e9 / work, 0x1p23 / (poses * layout.leds));
  const auto nodes = [&](int axis, double spacing) {
    return std::ceil(std::max(size.at(axis) / spacing,
                              cells * size.at(axis) / std::max(size[0], size[1]))) +
           1;
  };
  double spacing = seen / cells;
  while (nodes(0, spacing) * nodes(1, spacing) > most_nodes && spacing < std::max(size[0], size[1]))
    spacing *= 1.1;
  layout.x_axis = axis_over(-size[0] / 2, size[0] / 2, static_cast<int>(nodes(0, spacing)));
  layout.y_axis = axis_over(-size[1] / 2, size[1] / 2, static_cast<int>(nodes(1, spacing)));
}

Vector3f normal_at(double tilt, double azimuth) {
  return Eigen::Vector3d(std::sin(tilt) * std::cos(azimuth), std::sin(tilt) * std::sin(azimuth),
                         std::cos(tilt))
      .cast<float>();
}

std::vector<Vector3f> orientations(const kernels::SiteLayout& layout) {
  std::vector<Vector3f> normals;
  for (int i = 0; i < layout.tilt_axis.nodes; ++i) {
    for (int j = 0; j < layout.azimuth_axis.nodes; ++j) {
      normals.push_back(normal_at(layout.tilt_axis.first + i * layout.tilt_axis.spacing,
                                  layout.azimuth_axis.first + j * layout.azimuth_axis.spacing));
    }
  }
  return normals;
}

float inside(const kernels::Axis& axis, double place) {
  const float limit = std::max(static_cast<float>(-axis.first) - wall_clearance, 0.0F);
  return std::clamp(static_cast<float>(place), -limit, limit);
}

/// The table against the pieces themselves, at some of the poses that will be drawn. It is the mean
/// error of a receiver's gains, as a share of their sum.
double interpolation_error(const Site& site, const Glow& glow, Collector& collector) {
  constexpr int poses = 256;
  const kernels::SiteLayout& layout = site.layout;
  const Eigen::Map<const Eigen::MatrixXf> radiance(glow.radiance.data(), std::ssize(glow.pieces),
                                                   layout.leds);
  double error = 0;
  double total = 1e-300;
  for (int i = 0; i < poses; ++i) {
    const kernels::Pose pose =
        kernels::draw_pose(layout, site.data.data(), {~0ULL, static_cast<std::uint64_t>(i)}, i % 2);
    Eigen::VectorXf collected = Eigen::VectorXf::Zero(radiance.rows());
    collector.move_to(inside(layout.x_axis, pose.x), inside(layout.y_axis, pose.y));
    collector.collect(normal_at(pose.tilt, pose.azimuth), collected.data());
    Eigen::VectorXd miss(layout.leds);
    kernels::gains_at(layout, site.data.data(), pose, miss.data());
    total += miss.sum();
    for (int led = 0; led < layout.leds; ++led)
      miss[led] = -layout.receiver_gain * radiance.col(led).dot(collected);
    kernels::add_reflections(layout, site.data.data(), pose, miss.data());
    error += miss.lpNorm<1>();
  }
  return error / total;
}

}  // namespace

void add_reflection_table(const Scenario& scenario, Site& site) {
  if (scenario.room.bounces == 0) return;
  const Glow glow = glow_of(scenario, site);
  if (glow.pieces.empty()) return;
  const std::size_t pieces = glow.pieces.size();
  Collector collector(scenario, glow.pieces);
  // Most is in view from beside a wall.
  collector.move_to(0, static_cast<float>(0.45 * scenario.room.size[1]));

  kernels::SiteLayout& layout = site.layout;
  choose_axes(scenario, static_cast<double>(pieces),
              static_cast<double>(collector.pieces_in_view()), layout);
  layout.reflects = true;
  layout.reflections_at = site.data.size();
  const std::vector<Vector3f> normals = orientations(layout);
  const int positions = layout.x_axis.nodes * layout.y_axis.nodes;
  std::vector<float> collected;
  std::vector<float> gains;
  for (int i = 0; i < positions; ++i) {
    const auto place = [](const kernels::Axis& axis, int node) {
      return inside(axis, axis.first + node * axis.spacing);
    };
    collector.move_to(place(layout.x_axis, i / layout.y_axis.nodes),
                      place(layout.y_axis, i % layout.y_axis.nodes));
    for (const Vector3f& normal : normals) {
      collected.resize(collected.size() + pieces);
      collector.collect(normal, &collected[collected.size() - pieces]);
    }
    if (collected.size() < std::size_t{1} << 20U && i + 1 < positions) continue;
    kernels::multiply_on_cpu(collected, glow.radiance, static_cast<int>(pieces), gains);
    for (const float gain : gains) site.data.push_back(gain * layout.receiver_gain);
    collected.clear();
  }
  site.reflection_error = interpolation_error(site, glow, collector);
}

void warn_of_coarse_reflections(const Site& site,
                                const std::function<void(const std::string&)>& notify) {
  if (site.reflection_error <= 0.015) return;
  notify(
      fmt::format("warning: the table of reflections is too coarse for this room and receiver; "
                  "expect gains to be off by {:.1f}% on average",
                  100 * site.reflection_error));
}

}  // namespace luxveil
