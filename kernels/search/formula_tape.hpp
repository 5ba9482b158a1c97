// How the interior point talks to a tape that holds the objective and the constraints.
//
// The tape sees a design through (users + 1) numbers for each column: the amplitudes that the users
// receive, and then the column's squared norm. It carries its rows' slacks and multipliers.
#pragma once

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/program/tape.hpp"

namespace luxveil::kernels {

/// The registers that hold a tape's inputs and outputs.
struct Ports {
  enum Fixed : std::uint8_t {
    static_power,  // In watts
    swing_power,   // ζ Δ²
    objective,     // The formula's own value, negated if a search maximises it
    violation,     // The largest miss of a constraint, as a share of its scale
    merit,         // The objective that the steps follow, plus a penalty on the violations
    scale,         // E(f): how far it moves when every power changes by its own size
    pressure,      // The same of the Lagrangian, over that
    barrier,       // μ
    damping,       // Weighs the metric that is added to the curvature
    primal_ratio,  // The largest share of a slack that the whole step takes
    dual_ratio,    // The same of a multiplier
    length,        // Squared, as a share of the design
    gap,           // The rows' part of the duality gap
    primal_step,   // α
    dual_step,
    fixed_count
  };

  int users;
  int columns;

  [[nodiscard]] LUXVEIL_INLINE int variables() const { return (users + 1) * columns; }
  /// `users` stands for the norm.
  [[nodiscard]] LUXVEIL_INLINE int variable(int user, int column) const {
    return column * (users + 1) + user;
  }

  static LUXVEIL_INLINE int value(int variable) { return fixed_count + variable; }
  [[nodiscard]] LUXVEIL_INLINE int step(int variable) const {
    return value(variables()) + variable;
  }
  [[nodiscard]] LUXVEIL_INLINE int slope(int variable) const {
    return step(variables()) + variable;
  }
  /// For j ≤ i.
  [[nodiscard]] LUXVEIL_INLINE int curvature(int i, int j) const {
    return slope(variables()) + triangle(i) + j;
  }
  /// The curvature that a column's norm adds in every direction.
  [[nodiscard]] LUXVEIL_INLINE int bend(int column) const {
    return curvature(variables(), 0) + column;
  }
  [[nodiscard]] LUXVEIL_INLINE int step_norm(int column) const { return bend(columns) + column; }
  /// 1 if the case has a use for this column, else 0.
  [[nodiscard]] LUXVEIL_INLINE int serves(int column) const { return step_norm(columns) + column; }
  /// The Lagrangian's slope in the power that a user receives of the first AN stream; `users`
  /// stands for its norm.
  [[nodiscard]] LUXVEIL_INLINE int noise_price(int user) const { return serves(columns) + user; }
  [[nodiscard]] LUXVEIL_INLINE int gain_norm(int user) const {
    return noise_price(users + 1) + user;
  }
  [[nodiscard]] LUXVEIL_INLINE int carried(int index) const { return gain_norm(users) + index; }
};

struct SearchTape {
  int columns;
  Pass set_up;
  Pass measure;  // From the values. The other passes count on it
  Pass stand;    // To the objective, violation, merit and scale
  Pass begin;    // From μ, to the first slacks and multipliers
  Pass model;    // From μ, to the slopes, curvatures, bends and pressure
  Pass price;    // After `measure`, to the prices of noise
  Pass move;     // From the step, to the ratios, length and gap
  Pass advance;  // From the two α, to the next slacks and multipliers
  int cases;
  Pass first_case;  // Chooses a branch of each maximum that helps. The others' passes follow it
  int moving;  // The last of the carried numbers: slacks and multipliers. The first are the choices
  int carried;  // After these come the next values of those that move
  int rows;
  int registers;
};

/// From the values to the objective and the violation, in double precision.
struct JudgeTape {
  int columns;
  Pass pass;
  int registers;
  bool may_diverge;  // The objective has a pole that a design might reach
};

}  // namespace luxveil::kernels
