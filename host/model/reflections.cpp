// Each surface is cut into patches, and the table is one product:
// (poses × patches: what a receiver collects) × (patches × LEDs: the light that each patch
// returns).
#include "host/model/reflections.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <vector>

#include "host/model/radiosity.hpp"
#include "kernels/channels/draw.hpp"

namespace luxveil {
namespace {

using Eigen::Vector3f;
using kernels::pi;

constexpr int deepest_split = 5;
constexpr float wall_clearance = 0.004F;  // A receiver right in a wall would see none of it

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

/// LEDs × patches: the power that each patch returns, per square metre and watt emitted.
std::vector<float> patch_radiance(const Scenario& scenario, const Site& site,
                                  const std::vector<Patch>& patches) {
  Eigen::MatrixXf flux =
      returned_flux(scenario.room, patches, direct_flux(scenario, site, patches));
  for (Eigen::Index i = 0; i < flux.rows(); ++i) flux.row(i) /= patches[i].area;
  return {flux.data(), flux.data() + flux.size()};
}

/// A piece of a patch, as seen from one position. Kept as columns so that the loop over them, which
/// runs once for each orientation, is vectorised.
struct Views {
  std::vector<float> x, y, z;  // The direction to it
  std::vector<float> share;    // Of a Lambertian piece's power that a facing square metre gets
  std::vector<float> sharpness;
  std::vector<int> patch;

  void add(const Patch& piece, int index, const Vector3f& receiver, int depth) {
    const Vector3f ray = piece.centre - receiver;
    const float length = ray.norm();
    if (length < 2.5F * piece.size && depth < deepest_split) {
      for (int which = 0; which < 4; ++which) add(piece.quarter(which), index, receiver, depth + 1);
      return;
    }
    const Vector3f direction = ray / length;
    const float facing = std::max(0.0F, -direction.dot(piece.normal));
    x.push_back(direction.x());
    y.push_back(direction.y());
    z.push_back(direction.z());
    share.push_back(piece.area * facing / (static_cast<float>(pi) * length * length));
    sharpness.push_back(length / (piece.size * std::max(facing, 0.5F)));
    patch.push_back(index);
  }
};

/// Adds what a receiver facing `normal` collects from each patch. A piece on the edge of the field
/// of view counts in part.
void collect(const Views& views, const Vector3f& normal, float cos_field,
             std::vector<float>& pieces, float* row) {
  const float inverse_sine = 1 / std::sqrt(1 - cos_field * cos_field);
  pieces.resize(views.patch.size());
  const auto column = [](const std::vector<float>& values) {
    return Eigen::Map<const Eigen::ArrayXf>(values.data(),
                                            static_cast<Eigen::Index>(values.size()));
  };
  const auto facing =
      column(views.x) * normal.x() + column(views.y) * normal.y() + column(views.z) * normal.z();
  Eigen::Map<Eigen::ArrayXf>(pieces.data(), static_cast<Eigen::Index>(pieces.size())) =
      column(views.share) * facing.max(0) *
      ((facing - cos_field) * inverse_sine * column(views.sharpness) + 0.5F).max(0).min(1);
  for (std::size_t i = 0; i < pieces.size(); ++i) row[views.patch[i]] += pieces[i];
}

kernels::Axis axis_over(double first, double last, int nodes) {
  return {nodes, first, nodes > 1 ? (last - first) / (nodes - 1) : 1};
}

void choose_axes(const Room& room, kernels::SiteLayout& layout) {
  const bool hand_held = layout.posture != Posture::fixed;
  const bool turns = layout.random_azimuth && (hand_held || layout.tilt != 0);
  // With orientations to cover as well, the positions are coarser.
  const int nodes = hand_held && turns ? 21 : (hand_held || turns ? 31 : 41);
  layout.x_axis = axis_over(-room.size[0] / 2, room.size[0] / 2, nodes);
  layout.y_axis = axis_over(-room.size[1] / 2, room.size[1] / 2, nodes);
  layout.tilt_axis = hand_held ? axis_over(0, pi / 2, 10) : axis_over(layout.tilt, 0, 1);
  layout.azimuth_axis = turns ? axis_over(0, 2 * pi, 17) : axis_over(layout.azimuth, 0, 1);
}

std::vector<Vector3f> orientations(const kernels::SiteLayout& layout) {
  std::vector<Vector3f> normals;
  for (int i = 0; i < layout.tilt_axis.nodes; ++i) {
    const double tilt = layout.tilt_axis.first + i * layout.tilt_axis.spacing;
    for (int j = 0; j < layout.azimuth_axis.nodes; ++j) {
      const double azimuth = layout.azimuth_axis.first + j * layout.azimuth_axis.spacing;
      normals.emplace_back(Eigen::Vector3d(std::sin(tilt) * std::cos(azimuth),
                                           std::sin(tilt) * std::sin(azimuth), std::cos(tilt))
                               .cast<float>());
    }
  }
  return normals;
}

float node_inside(const kernels::Axis& axis, int node) {
  const auto limit = static_cast<float>(-axis.first) - wall_clearance;
  return std::clamp(static_cast<float>(axis.first + node * axis.spacing), -limit, limit);
}

}  // namespace

void add_reflection_table(const Scenario& scenario, Backend& backend, Site& site) {
  const Room& room = scenario.room;
  const bool plain = room.bounces == 1 && !site.layout.shaped;
  std::array<bool, 6> faces{};
  // Of LEDs that face down, no light reaches the ceiling before a second bounce.
  for (int face = 0; face < (plain ? 5 : 6); ++face) faces.at(face) = room.reflectance.at(face) > 0;
  const std::vector<Patch> surfaces = cut_into_patches(room, faces);
  if (surfaces.empty() || room.bounces == 0) return;

  kernels::SiteLayout& layout = site.layout;
  choose_axes(room, layout);
  layout.reflects = true;
  layout.reflections_at = site.data.size();
  const std::vector<float> radiance =
      plain ? radiance_at_centres(scenario, layout.lambert_order, surfaces)
            : patch_radiance(scenario, site, surfaces);
  const std::vector<Vector3f> normals = orientations(layout);
  const std::size_t patches = surfaces.size();
  std::vector<float> collected;
  std::vector<float> pieces;
  std::vector<float> gains;
  Views views;
  for (int i = 0; i < layout.x_axis.nodes; ++i) {
    collected.assign(layout.y_axis.nodes * normals.size() * patches, 0);
    float* row = collected.data();
    for (int j = 0; j < layout.y_axis.nodes; ++j) {
      const Vector3f receiver(node_inside(layout.x_axis, i), node_inside(layout.y_axis, j),
                              std::max(static_cast<float>(layout.height), wall_clearance));
      for (auto* values : {&views.x, &views.y, &views.z, &views.share, &views.sharpness}) {
        values->clear();
      }
      views.patch.clear();
      for (std::size_t p = 0; p < patches; ++p) {
        views.add(surfaces[p], static_cast<int>(p), receiver, 0);
      }
      for (const Vector3f& normal : normals) {
        collect(views, normal, static_cast<float>(layout.cos_field_of_view), pieces, row);
        row += patches;
      }
    }
    backend.multiply(collected, radiance, static_cast<int>(patches), gains);
    for (const float gain : gains) site.data.push_back(gain * layout.receiver_gain);
  }
}

}  // namespace luxveil
