#include "host/reference/optics.hpp"

#include <Eigen/Geometry>
#include <cmath>
#include <numbers>

namespace luxveil::reference {
namespace {

using Eigen::Vector3d;
using Eigen::VectorXd;
using std::numbers::pi;

double radians(double degrees) { return degrees * pi / 180; }

Vector3d facing(const kernels::Pose& pose) {
  return {std::sin(pose.tilt) * std::cos(pose.azimuth),
          std::sin(pose.tilt) * std::sin(pose.azimuth), std::cos(pose.tilt)};
}

// A_r T_s κ² / sin²Ψ
double collecting_area(const Receiver& receiver) {
  const double sine = std::sin(radians(receiver.field_of_view_deg));
  const double index = receiver.refractive_index;
  return receiver.area * receiver.filter_gain * (index > 0 ? index * index / (sine * sine) : 1);
}

/// For each LED, (m + 1) cosᵐφ cos ψ / (2π l²), where cos ψ reaches `least_cosine`.
VectorXd irradiance(const Leds& leds, const Vector3d& place, const Vector3d& normal,
                    double least_cosine) {
  const double order = -std::log(2.0) / std::log(std::cos(radians(leds.semi_angle_deg)));
  VectorXd result = VectorXd::Zero(static_cast<Eigen::Index>(leds.positions.size()));
  for (Eigen::Index n = 0; n < result.size(); ++n) {
    const Vector3d ray = Vector3d(leds.positions[n].data()) - place;
    const double emitted = ray.normalized().z();
    const double incident = ray.normalized().dot(normal);
    if (emitted <= 0 || incident < least_cosine) continue;
    result[n] = (order + 1) * std::pow(emitted, order) * incident / (2 * pi * ray.squaredNorm());
  }
  return result;
}

/// The radiance that reaches `from` against the direction of `ray`.
VectorXd radiance(const Scenario& scenario, const Vector3d& from, const Vector3d& ray) {
  const Vector3d size(scenario.room.size.data());
  const Vector3d low(-size.x() / 2, -size.y() / 2, 0);
  const Vector3d walls = (ray.array() > 0).select(low + size, low);
  Eigen::Index axis = 0;
  const double distance =
      ((walls - from).array().abs() / (ray.array().abs() + 1e-300)).minCoeff(&axis);
  const bool upper = ray[axis] > 0;
  const Vector3d inward = Vector3d::Unit(axis) * (upper ? -1 : 1);
  return irradiance(scenario.leds, from + distance * ray, inward, 0) *
         scenario.room.reflectance.at(2 * axis + (upper ? 1 : 0)) / pi;
}

}  // namespace

VectorXd direct_gains(const Scenario& scenario, const kernels::Pose& pose) {
  const Receiver& receiver = scenario.receiver;
  return collecting_area(receiver) * irradiance(scenario.leds, {pose.x, pose.y, receiver.height},
                                                facing(pose),
                                                std::cos(radians(receiver.field_of_view_deg)));
}

VectorXd first_bounce_gains(const Scenario& scenario, const kernels::Pose& pose) {
  constexpr int rays = 20000;
  const Receiver& receiver = scenario.receiver;
  const Vector3d normal = facing(pose);
  const Vector3d across = normal.unitOrthogonal();
  const double widest = std::sin(radians(receiver.field_of_view_deg));
  VectorXd sum = VectorXd::Zero(static_cast<Eigen::Index>(scenario.leds.positions.size()));
  // A sunflower pattern on the disc, lifted to the sphere, weights each direction by cos ψ.
  for (int i = 0; i < rays; ++i) {
    const double sine = widest * std::sqrt((i + 0.5) / rays);
    const double turn = 2 * pi * std::numbers::phi * i;
    const Vector3d ray = normal * std::sqrt(1 - sine * sine) +
                         sine * (across * std::cos(turn) + normal.cross(across) * std::sin(turn));
    sum += radiance(scenario, {pose.x, pose.y, receiver.height}, ray);
  }
  return sum * collecting_area(receiver) * pi * widest * widest / rays;
}

}  // namespace luxveil::reference
