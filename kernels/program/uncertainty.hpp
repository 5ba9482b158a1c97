// What a program says of uncertain channels. The formulas see them only through a few *items*: the
// extremes of single levels, which a worst case is made of, and reductions over sampled truths.
#pragma once

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/program/tape.hpp"
#include "kernels/rates/levels.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil::kernels {

/// Of one message, the highest level among a few receivers.
struct Level {
  LevelForm<float> form;
  LevelForm<double> exact_form;
  int message;
  int first_jammer;  // An insider is not jammed by the columns before it
  int first_user, users;
  int clouds;     // One for each user, or one for all who share a zone
  int direction;  // 1 for its highest value, −1 for its lowest, and 0 where it is sampled
  int hurts;      // The sign of the change that endangers a constraint, if there is one

  [[nodiscard]] LUXVEIL_INLINE bool is_jammed_by(int column) const {
    return column != message && column >= first_jammer;
  }
  /// Whether its extreme lies where there is most interference, which may be in any direction.
  [[nodiscard]] LUXVEIL_INLINE bool seeks_noise() const { return direction < 0; }
};

/// The registers of a function of some arguments.
struct FunctionPorts {
  int first;
  int arguments;

  [[nodiscard]] LUXVEIL_INLINE int value() const { return first; }
  [[nodiscard]] LUXVEIL_INLINE int gradient(int i) const { return first + 1 + i; }
  /// For j ≤ i.
  [[nodiscard]] LUXVEIL_INLINE int hessian(int i, int j) const {
    return gradient(arguments) + triangle(i) + j;
  }
  [[nodiscard]] LUXVEIL_INLINE int argument(int i) const { return hessian(arguments, 0) + i; }
  /// The change in an argument over which a corner is rounded.
  [[nodiscard]] LUXVEIL_INLINE int width(int i) const { return argument(arguments) + i; }
  [[nodiscard]] LUXVEIL_INLINE int end() const { return width(arguments); }
};

/// The mean or a quantile, over the truths, of a function with a tape of its own. Its arguments are
/// some levels, and then quantities that are certain.
struct Reduction {
  float share;  // Of the truths that lie below a quantile; 0 for a mean
  int hurts;
  int first_level, levels;
  int first_certain, certain;  // Among those of all reductions
  int first_port;              // Of its model, among the main tape's; see Ports::exchanged
  Pass constants, exact, value, derivatives;

  [[nodiscard]] LUXVEIL_INLINE FunctionPorts ports(int first = 0) const {
    return {first, levels + certain};
  }
};

inline constexpr int most_planned_points = 1 << 12;
inline constexpr int most_checked_points = 1 << 15;

/// A sample of the truth. Receivers err independently, so each has a cloud of a few points, and a
/// table recombines those into many truths.
struct Resolution {
  int points, truths;
  int deviates_at;   // points × (LEDs + 2): of each gain, and of the position
  int order_at;      // truths × receivers: the point that each takes
  int zone_at;       // points × LEDs
  int first_stored;  // The points of each receiver that lie before these in the workspace
};

/// Where the points of the Bobs, or of the Eves, come from.
struct Side {
  enum class Cloud : std::uint8_t {
    none,
    scaled,  // From the estimate and the deviates, as they are needed
    stored,  // In the workspace, since a step across the floor needs the optics
    zone     // The same for every realization
  };

  Cloud cloud;
  float gain_error;
  int first_stored, stored;  // Among the receivers who are
};

/// The extremes' pieces, and their sets that have many; see Pieces.
struct SetCounts {
  int halves, noise_seekers;
};

/// A zone as flat pieces in its table. Each is a centre and two half-sides.
struct Patches {
  int at, count;
};

struct Uncertainty {
  const Level* levels;  // The extremes first
  const Reduction* reductions;
  const float* deviates;
  const int* order;
  const float* zone;

  int extremes, level_count, reduction_count, certain_count;
  int inner_registers;
  int clouds, members;  // The sums of Level::clouds and Level::users over the sampled levels
  int most_clouds;      // In any one reduction
  SetCounts of_errors, of_a_patch;

  Side bobs, eves;
  ErrorModel model;
  int receivers;
  /// For a start's first steps, for the rest of the search, and for judging its result.
  Resolution coarse, fine, check;
  Patches patches;
  float zone_unit;  // Turns its table into the workspace's gains
  float zone_shot;  // Their sum adds this much to the noise

  // The first rows of a realization's own data.
  int shot_row;     // For each user, the share by which a unit of gain adds to the noise
  int offset_row;   // For each item, what the search adds to it
  int planned_row;  // Its value for the best design, as the search sees it
  int noise_row;    // The standard error of that in a single truth
  int checked_row;  // Its value on truths that the search does not see
  int certain_row;
  int checked_design_row;
  int record_row;  // The best score before the last search, and the searches made in vain
  int kept_row;    // The best design that has passed the check, and whether it was unsettled

  [[nodiscard]] LUXVEIL_INLINE int items() const { return extremes + reduction_count; }
  [[nodiscard]] LUXVEIL_INLINE int stored_receivers() const { return bobs.stored + eves.stored; }
};

}  // namespace luxveil::kernels
