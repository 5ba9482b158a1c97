// A room, its LEDs and its receivers, as plain data.
#pragma once

#include <cstddef>

#include <cstdint>
#include "luxveil/problem.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil::kernels {

inline constexpr double pi = 3.141592653589793;
inline constexpr double degree = pi / 180;

/// Evenly spaced nodes of the reflection table.
struct Axis {
  int nodes = 1;
  double first = 0;
  double spacing = 1;
};

/// A rectangle that is taken out of an area, in shares of its sides.
struct Hole {
  bool is_there;
  double x_min, x_max, y_min, y_max;
};

struct Area {
  double x_min, x_max, y_min, y_max;
  int points;              // If not 0, users stand at points instead
  std::size_t points_at;   // In the site's data
  bool has_seats = false;  // Each Bob has the point of his own number, as each Eve always does
  Hole hole{};
};

/// Intensity for a watt against angle: the polar angles, the azimuths over one whole turn, and then
/// a row of intensities for each azimuth.
struct Pattern {
  int polar_angles;  // 0 for a Lambertian LED
  int azimuths;
  std::size_t at;
};

/// Where a map holds Bob 1.
struct Pin {
  bool holds;
  double x, y;
};

/// How many of the Eves are there, and where they may not stand.
struct Crowd {
  bool is_poisson;
  double mean;
  double chance_of_none;
  double guard_radius;
  int guarded_bobs;
};

/// Everything a draw needs. Members ending in `_at` are offsets into one array of doubles, so a
/// site moves to a device in one copy.
struct SiteLayout {
  int leds;
  std::size_t leds_at;  // x, y, z of each
  double lambert_order;
  double receiver_gain;  // A_r T_s g(ψ)
  double cos_field_of_view;
  double height;
  Posture posture;
  double tilt;
  double azimuth;
  bool random_azimuth;
  Area bob;
  Area eves;
  int table_rows;  // If not 0, users are distinct rows of a gain table
  std::size_t table_at;
  bool reflects;
  Axis x_axis, y_axis, tilt_axis, azimuth_axis;
  std::size_t reflections_at;  // x × y × tilt × azimuth × LEDs
  double half_width, half_depth;
  std::size_t directions_at;  // Sobol's, for each dimension and bit
  ChannelErrors errors;
  int blockers;
  double blocker_radius, blocker_height;
  bool shaped;            // The LEDs are aimed, or have a pattern
  std::size_t frames_at;  // For each LED, the unit vectors of its 0° and 90° and of its axis
  Pattern pattern;
  Pin pin;
  /// Receivers face up at LEDs of order 1 that face down, and a float has the range for their
  /// gains.
  bool is_plain;
  Crowd crowd;
};

struct DrawKey {
  std::uint64_t seed;
  std::uint64_t realization;
  Sampling sampling = Sampling::random;
};

struct Pose {
  double x, y, tilt, azimuth;
};

}  // namespace luxveil::kernels
