// The DC gains of a receiver in a given pose. `Gains` is anything that can be indexed by LED.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/channels/sampling.hpp"

namespace luxveil::kernels {

/// Lambertian intensity (m + 1) cosᵐ φ / 2π.
LUXVEIL_INLINE double led_intensity(double order, double cos_angle) {
  return (order + 1) / (2 * pi) * (order == 1 ? cos_angle : exp(order * log(cos_angle)));
}

struct Bracket {
  int node;
  double fraction;
};

LUXVEIL_INLINE Bracket bracket(const Axis& axis, double value) {
  if (axis.nodes == 1) return {0, 0};
  const double place = (value - axis.first) / axis.spacing;
  const int inside = place < axis.nodes - 2 ? static_cast<int>(place) : axis.nodes - 2;
  const int node = inside > 0 ? inside : 0;
  return {node, place - node};
}

/// In a rising list of at least two angles.
LUXVEIL_INLINE Bracket bracket(const double* angles, int count, double angle) {
  int low = 0;
  for (int high = count - 1; high - low > 1;) {
    const int middle = (low + high) / 2;
    low = angles[middle] <= angle ? middle : low;
    high = angles[middle] <= angle ? high : middle;
  }
  return {low, (angle - angles[low]) / (angles[low + 1] - angles[low])};
}

/// An LED's intensity for a watt, along this unit vector of the room.
LUXVEIL_INLINE double intensity_towards(const SiteLayout& site, const double* data, int led,
                                        double x, double y, double z) {
  const double* frame = data + site.frames_at + std::ptrdiff_t{9} * led;
  const auto along = [&](int axis) {
    return frame[axis] * x + frame[axis + 1] * y + frame[axis + 2] * z;
  };
  const double ahead = along(6);
  const Pattern& pattern = site.pattern;
  if (pattern.polar_angles == 0) return ahead > 0 ? led_intensity(site.lambert_order, ahead) : 0;
  const double* polar_angles = data + pattern.at;
  const double* azimuths = polar_angles + pattern.polar_angles;
  const double polar = atan2(sqrt(along(0) * along(0) + along(3) * along(3)), ahead);
  if (polar < polar_angles[0] || polar > polar_angles[pattern.polar_angles - 1]) return 0;
  const double turn = atan2(along(3), along(0));
  const Bracket down = bracket(polar_angles, pattern.polar_angles, polar);
  const Bracket round =
      bracket(azimuths, pattern.azimuths, turn < azimuths[0] ? turn + 2 * pi : turn);
  const double* near =
      azimuths + pattern.azimuths + std::ptrdiff_t{round.node} * pattern.polar_angles + down.node;
  const double* far = near + pattern.polar_angles;
  return (near[0] + (near[1] - near[0]) * down.fraction) * (1 - round.fraction) +
         (far[0] + (far[1] - far[0]) * down.fraction) * round.fraction;
}

/// Whether anyone stands in the link from a receiver that runs (dx, dy, dz). `people` holds x and
/// y.
LUXVEIL_INLINE bool is_blocked(const SiteLayout& site, const double* people, const Pose& pose,
                               double dx, double dy, double dz) {
  const double rise = site.blocker_height - site.height;
  const double squared_run = dx * dx + dy * dy;
  const double squared_radius = site.blocker_radius * site.blocker_radius;
  if (rise <= 0 || squared_run == 0) return false;
  const double last = rise < dz ? rise / dz : 1;  // Where the link rises above their heads
  const double over_run = 1 / squared_run;
  bool blocked = false;
  for (int i = 0; i < site.blockers; ++i, people += 2) {
    const double x = people[0] - pose.x;
    const double y = people[1] - pose.y;
    const double apart = x * x + y * y;
    const double along = x * dx + y * dy;
    const double nearest = along * over_run < last ? along * over_run : last;
    const double miss = apart + nearest * (nearest * squared_run - 2 * along);
    blocked |=
        static_cast<bool>(static_cast<int>(apart > squared_radius) & static_cast<int>(along > 0) &
                          static_cast<int>(miss <= squared_radius));
  }
  return blocked;
}

/// Interpolates the reflections between the corners of the pose's cell in the table.
template <class Gains>
LUXVEIL_INLINE void add_reflections(const SiteLayout& site, const double* data, const Pose& pose,
                                    Gains gains) {
  const Bracket x = bracket(site.x_axis, pose.x);
  const Bracket y = bracket(site.y_axis, pose.y);
  const Bracket tilt = bracket(site.tilt_axis, pose.tilt);
  const Bracket azimuth = bracket(site.azimuth_axis, pose.azimuth);
  const unsigned corners = site.tilt_axis.nodes * site.azimuth_axis.nodes > 1 ? 16 : 4;
  for (unsigned corner = 0; corner < corners; ++corner) {
    double weight = 1;
    std::size_t node = 0;
    const auto descend = [&](const Axis& axis, Bracket at, unsigned bit) {
      const bool upper = (corner & bit) != 0;
      weight *= upper ? at.fraction : 1 - at.fraction;
      node = node * axis.nodes + at.node + (upper ? 1 : 0);
    };
    descend(site.x_axis, x, 1);
    descend(site.y_axis, y, 2);
    descend(site.tilt_axis, tilt, 4);
    descend(site.azimuth_axis, azimuth, 8);
    if (weight <= 0) continue;
    const double* row = data + site.reflections_at + node * site.leds;
    for (int n = 0; n < site.leds; ++n) gains[n] += weight * row[n];
  }
}

template <class Gains>
LUXVEIL_INLINE void gains_at(const SiteLayout& site, const double* data, const Pose& pose,
                             Gains gains, const double* people = nullptr) {
  double normal_x = 0;
  double normal_y = 0;
  double normal_z = 1;
  if (pose.tilt != 0) {
    normal_x = sine(pose.tilt) * cosine(pose.azimuth);
    normal_y = sine(pose.tilt) * sine(pose.azimuth);
    normal_z = cosine(pose.tilt);
  }
  const double* led = data + site.leds_at;
  for (int n = 0; n < site.leds; ++n, led += 3) {
    const double dx = led[0] - pose.x;
    const double dy = led[1] - pose.y;
    const double dz = led[2] - site.height;
    const double squared_length = dx * dx + dy * dy + dz * dz;
    const double inverse_square = 1 / squared_length;
    const double facing = dx * normal_x + dy * normal_y + dz * normal_z;  // l cos ψ
    const bool seen =
        facing * fabs(facing) >= site.cos_field_of_view * site.cos_field_of_view * squared_length;
    if (!seen || (people != nullptr && is_blocked(site, people, pose, dx, dy, dz))) {
      gains[n] = 0;
      continue;
    }
    // Order 1 needs no square root: cos φ cos ψ = dz facing / l².
    double pattern = dz * facing * inverse_square * (1 / pi);
    if (site.shaped || site.lambert_order != 1) {
      const double over_length = sqrt(inverse_square);
      pattern = site.shaped ? intensity_towards(site, data, n, -dx * over_length, -dy * over_length,
                                                -dz * over_length)
                            : led_intensity(site.lambert_order, dz * over_length);
      pattern = pattern * facing * over_length;
    }
    gains[n] = site.receiver_gain * pattern * inverse_square;
  }
  if (site.reflects) add_reflections(site, data, pose, gains);
}

}  // namespace luxveil::kernels
