// The DC gains of a receiver in a given pose. `Gains` is anything that can be indexed by LED.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/channels/sampling.hpp"
#include "kernels/lanes/float_pair.hpp"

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

/// From a receiver to an LED.
struct Ray {
  double x, y, z;
};

/// Whether someone at (x, y) from the receiver stands in its link. It has no branch or division.
LUXVEIL_INLINE bool stands_in(const SiteLayout& site, const Ray& link, double x, double y) {
  const double heads = site.blocker_height - site.height;
  const double rise = heads < link.z ? heads : link.z;  // Of the part that can be blocked
  const double squared_run = link.x * link.x + link.y * link.y;
  const double outside = x * x + y * y - site.blocker_radius * site.blocker_radius;
  const double along = x * link.x + y * link.y;
  // The line meets the circle ahead, and either passes its centre or has entered it below the head.
  const double past_centre = rise * squared_run - along * link.z;
  const double end_inside = rise * (along * link.z - past_centre) - outside * link.z * link.z;
  const double low_enough = past_centre > end_inside ? past_centre : end_inside;
  const double meets = along * along - outside * squared_run;
  const auto least = [](double a, double b) { return a < b ? a : b; };
  return least(least(least(rise, outside), least(along, meets)), low_enough) > 0;
}

/// `people` holds x and y of each.
LUXVEIL_INLINE bool is_blocked(const SiteLayout& site, const double* people, const Pose& pose,
                               const Ray& link) {
  bool blocked = false;
  for (int i = 0; i < site.blockers; ++i, people += 2) {
    blocked |= stands_in(site, link, people[0] - pose.x, people[1] - pose.y);
  }
  return blocked;
}

/// `facing` is l cos ψ.
template <class Real>
LUXVEIL_INLINE bool is_in_view(const SiteLayout& site, Real facing, Real squared_length) {
  using std::fabs;
  const Real cosine = as<Real>(site.cos_field_of_view);
  return facing * fabs(facing) >= cosine * cosine * squared_length;
}

/// An LED of order 1 that faces down needs no square root: cos φ cos ψ = dz facing / l².
template <class Real>
LUXVEIL_INLINE Real plain_gain(const SiteLayout& site, Real dz, Real facing, Real inverse_square) {
  return as<Real>(site.receiver_gain) * (dz * facing * inverse_square * as<Real>(1 / pi)) *
         inverse_square;
}

/// The direct gains where the site `is_plain`, in any precision.
template <class Real, class Gains>
LUXVEIL_INLINE void plain_gains(const SiteLayout& site, const double* data, Real x, Real y,
                                Gains gains) {
  const double* led = data + site.leds_at;
  for (int n = 0; n < site.leds; ++n, led += 3) {
    const Real dx = as<Real>(led[0]) - x;
    const Real dy = as<Real>(led[1]) - y;
    const Real dz = as<Real>(led[2]) - as<Real>(site.height);
    const Real squared_length = dx * dx + dy * dy + dz * dz;
    const Real gain = plain_gain<Real>(site, dz, dz, 1 / squared_length);
    using Stored = std::conditional_t<std::is_same_v<Real, float>, float, double>;
    gains[n] = static_cast<Stored>(is_in_view(site, dz, squared_length) ? gain : Real(0));
  }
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
  const double* led = data + site.leds_at;
  if (site.is_plain) {
    plain_gains<QuickDouble>(site, data, pose.x, pose.y, gains);
    for (int n = 0; people != nullptr && n < site.leds; ++n, led += 3) {
      if (is_blocked(site, people, pose, {led[0] - pose.x, led[1] - pose.y, led[2] - site.height}))
        gains[n] = 0;
    }

    if (site.reflects) add_reflections(site, data, pose, gains);
    return;
  }
  double normal_x = 0;
  double normal_y = 0;
  double normal_z = 1;
  if (pose.tilt != 0) {
    normal_x = sine(pose.tilt) * cosine(pose.azimuth);
    normal_y = sine(pose.tilt) * sine(pose.azimuth);
    normal_z = cosine(pose.tilt);
  }
  for (int n = 0; n < site.leds; ++n, led += 3) {
    const double dx = led[0] - pose.x;
    const double dy = led[1] - pose.y;
    const double dz = led[2] - site.height;
    const double squared_length = dx * dx + dy * dy + dz * dz;
    const double inverse_square = 1 / squared_length;
    const double facing = dx * normal_x + dy * normal_y + dz * normal_z;
    if (!is_in_view(site, facing, squared_length) ||
        (people != nullptr && is_blocked(site, people, pose, {dx, dy, dz}))) {
      gains[n] = 0;
    } else if (site.shaped || site.lambert_order != 1) {
      const double over_length = sqrt(inverse_square);
      const double intensity = site.shaped ? intensity_towards(site, data, n, -dx * over_length,
                                                               -dy * over_length, -dz * over_length)
                                           : led_intensity(site.lambert_order, dz * over_length);
      gains[n] = site.receiver_gain * (intensity * facing * over_length) * inverse_square;
    } else {
      gains[n] = plain_gain(site, dz, facing, inverse_square);
    }
  }
  if (site.reflects) add_reflections(site, data, pose, gains);
}

}  // namespace luxveil::kernels
