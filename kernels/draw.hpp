// Channels from a counter-based generator: a draw depends on seed, realization and user alone.
#pragma once

#include <Random123/philox.h>

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "kernels/portable.hpp"
#include "kernels/site_layout.hpp"

namespace luxveil::kernels {

struct DrawKey {
  std::uint64_t seed;
  std::uint64_t realization;
};

struct Uniforms {
  double first, second, third, fourth;
};

/// Four numbers in (0, 1).
LUXVEIL_INLINE Uniforms uniforms(DrawKey key, int user, std::uint32_t attempt = 0) {
  using Word = std::uint32_t;
  const r123::Philox4x32::ctr_type counter{
      {Word(key.realization), Word(key.realization >> 32U), Word(user), attempt}};
  const r123::Philox4x32::key_type secret{{Word(key.seed), Word(key.seed >> 32U)}};
  const auto bits = r123::Philox4x32()(counter, secret);
  constexpr double unit = 0x1p-32;
  return {(bits.v[0] + 0.5) * unit, (bits.v[1] + 0.5) * unit, (bits.v[2] + 0.5) * unit,
          (bits.v[3] + 0.5) * unit};
}

// The device's cos() keeps a path for huge angles in local memory; cospi() does not.
LUXVEIL_INLINE double cosine(double angle) {
#ifdef __CUDA_ARCH__
  return cospi(angle / pi);
#else
  return cos(angle);
#endif
}
LUXVEIL_INLINE double sine(double angle) { return cosine(angle - pi / 2); }

/// Soltani et al. (2019): Laplace when sitting, Gaussian when walking, cut to [0°, 90°].
LUXVEIL_INLINE double hand_held_tilt(Posture posture, DrawKey key, int user) {
  constexpr double laplace_scale = 7.68 / 1.4142135623730951;
  for (std::uint32_t attempt = 1;; ++attempt) {
    const Uniforms draw = uniforms(key, user, attempt);
    const double exponential = -log(draw.first);
    const double tilt = posture == Posture::sitting
                            ? 41.39 + laplace_scale * copysign(exponential, draw.second - 0.5)
                            : 29.67 + 7.78 * sqrt(2 * exponential) * cosine(2 * pi * draw.second);
    if (tilt >= 0 && tilt <= 90) return tilt * degree;
  }
}

LUXVEIL_INLINE Pose draw_pose(const SiteLayout& site, const double* data, DrawKey key, int user) {
  const Uniforms draw = uniforms(key, user);
  const Area area = user == 0 ? site.bob : site.eves;
  Pose pose{area.x_min + draw.first * (area.x_max - area.x_min),
            area.y_min + draw.second * (area.y_max - area.y_min), site.tilt,
            site.random_azimuth ? 2 * pi * draw.third : site.azimuth};
  if (area.points > 0) {
    const auto point = static_cast<std::size_t>(user == 0 ? draw.first * area.points : user - 1);
    pose.x = data[area.points_at + 2 * point];
    pose.y = data[area.points_at + 2 * point + 1];
  }
  if (site.posture != Posture::fixed) pose.tilt = hand_held_tilt(site.posture, key, user);
  return pose;
}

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

/// Interpolates the first bounce between the corners of the pose's cell in the table.
LUXVEIL_INLINE void add_reflections(const SiteLayout& site, const double* data, const Pose& pose,
                                    double* gains) {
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

LUXVEIL_INLINE void gains_at(const SiteLayout& site, const double* data, const Pose& pose,
                             double* gains) {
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
    // Order 1 needs no square root: cos φ cos ψ = dz facing / l².
    const double pattern = site.lambert_order == 1
                               ? dz * facing * inverse_square * (1 / pi)
                               : led_intensity(site.lambert_order, dz * sqrt(inverse_square)) *
                                     facing * sqrt(inverse_square);
    gains[n] = seen ? site.receiver_gain * pattern * inverse_square : 0;
  }
  if (site.reflects) add_reflections(site, data, pose, gains);
}

/// User u takes one of the rows that users 0 to u − 1 left (a Lehmer code, decoded backwards).
LUXVEIL_INLINE int distinct_row(int rows, DrawKey key, int user) {
  int row = static_cast<int>(uniforms(key, user).first * (rows - user));
  for (int earlier = user - 1; earlier >= 0; --earlier) {
    if (row >= static_cast<int>(uniforms(key, earlier).first * (rows - earlier))) ++row;
  }
  return row;
}

LUXVEIL_INLINE void draw_user(const SiteLayout& site, const double* data, DrawKey key, int user,
                              double* gains) {
  if (site.table_rows == 0) {
    gains_at(site, data, draw_pose(site, data, key, user), gains);
    return;
  }
  const std::size_t row = distinct_row(site.table_rows, key, user);
  for (int n = 0; n < site.leds; ++n) gains[n] = data[site.table_at + row * site.leds + n];
}

struct Draw {
  SiteLayout site;
  const double* data;
  DrawKey first;
  int users;
  double* gains;

  LUXVEIL_INLINE void operator()(int item) const {
    const DrawKey key{first.seed, first.realization + item};
    for (int user = 0; user < users; ++user) {
      draw_user(site, data, key, user,
                gains + (static_cast<std::size_t>(item) * users + user) * site.leds);
    }
  }
};

}  // namespace luxveil::kernels
