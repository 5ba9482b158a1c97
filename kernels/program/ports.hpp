// How the interior point talks to a tape that holds the objective and the constraints.
//
// The tape's variables are (users + 1) numbers for each column of the design: the amplitudes that
// the users receive, and the column's squared norm. Where channels are uncertain, the users are
// those who are not, and the levels of uncertainty.hpp follow. It carries its rows' slacks and
// multipliers.
#pragma once

#include <array>

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/program/tape.hpp"

namespace luxveil::kernels {

/// The registers that hold a tape's inputs and outputs.
struct Ports {
  enum Fixed : std::uint8_t {
    swing_power,     // ζ Δ², in watts
    objective,       // A search's is to be least
    violation,       // The largest miss of a constraint, as a share of its scale
    merit,           // The objective that the steps follow, plus a penalty on the violations
    scale,           // E(f): how far it moves when every power changes by its own size
    dual_size,       // The same of the Lagrangian, over that
    barrier,         // μ
    regularisation,  // Weighs the metric that is added to the Hessian
    primal_ratio,    // The largest share of a slack that the whole step takes
    dual_ratio,      // The same of a multiplier
    step_length,     // Squared, as a share of the design
    gap,             // The rows' part of the duality gap
    primal_step,     // α
    dual_step,
    uncertain_violation,  // A judge's, of the constraints that depend on uncertain channels
    fixed_count
  };

  int bobs;
  int users;
  int columns;
  int levels = 0;
  int for_reductions = 0;  // Registers

  [[nodiscard]] LUXVEIL_INLINE int variables() const { return level(levels); }
  [[nodiscard]] LUXVEIL_INLINE int level(int index) const { return (users + 1) * columns + index; }

  /// `users` stands for the norm. Those that a design most often nulls come first, which the Newton
  /// system counts on: what interferes with the Bobs, what the Eves hear, the signals, the norms.
  [[nodiscard]] LUXVEIL_INLINE int variable(int user, int column) const {
    if (user == users) return users * columns + column;
    if (user >= bobs) return bobs * (columns - 1) + column * (users - bobs) + user - bobs;
    if (user == column) return users * columns - bobs + user;
    return user * (columns - 1) + column - (column > user ? 1 : 0);
  }

  static LUXVEIL_INLINE int value(int variable) { return fixed_count + variable; }
  [[nodiscard]] LUXVEIL_INLINE int step(int variable) const {
    return value(variables()) + variable;
  }
  [[nodiscard]] LUXVEIL_INLINE int gradient(int variable) const {
    return step(variables()) + variable;
  }
  [[nodiscard]] LUXVEIL_INLINE int hessian(int i, int j) const {
    return gradient(variables()) + (j <= i ? triangle(i) + j : triangle(j) + i);
  }
  /// The curvature that a column's norm adds in every direction.
  [[nodiscard]] LUXVEIL_INLINE int norm_curvature(int column) const {
    return hessian(variables(), 0) + column;
  }
  [[nodiscard]] LUXVEIL_INLINE int step_norm(int column) const {
    return norm_curvature(columns) + column;
  }
  /// 1 if the case has a use for this column, else 0.
  [[nodiscard]] LUXVEIL_INLINE int serves(int column) const { return step_norm(columns) + column; }
  /// The Lagrangian's derivative in the power that a user receives of the first AN stream; `users`
  /// stands for its norm.
  [[nodiscard]] LUXVEIL_INLINE int noise_price(int user) const { return serves(columns) + user; }
  [[nodiscard]] LUXVEIL_INLINE int gain_norm(int user) const {
    return noise_price(users + 1) + user;
  }
  /// 1, or 0 for an Eve who is absent from the draw.
  [[nodiscard]] LUXVEIL_INLINE int presence(int user) const { return gain_norm(users) + user; }
  /// How far a level moves when every power changes by its own size.
  [[nodiscard]] LUXVEIL_INLINE int level_size(int index) const { return presence(users) + index; }
  /// The Lagrangian's derivative in it, and the weight of its metric.
  [[nodiscard]] LUXVEIL_INLINE int level_price(int index) const {
    return level_size(levels) + index;
  }
  [[nodiscard]] LUXVEIL_INLINE int level_weight(int index) const {
    return level_price(levels) + index;
  }
  /// The reductions' models, and their arguments that are certain.
  [[nodiscard]] LUXVEIL_INLINE int exchanged(int index) const {
    return level_weight(levels) + index;
  }
  /// What a candidate keeps between steps. In a judge's tape, the equalities' residuals.
  [[nodiscard]] LUXVEIL_INLINE int carried(int index) const {
    return exchanged(for_reductions) + index;
  }
};

/// Each pass after `evaluate` counts on that one.
struct SearchTape {
  Ports ports;
  Pass set_up;
  Pass prepare;     // From the values, to the reductions' arguments that are certain
  Pass evaluate;    // From the values, to the objective and the rows
  Pass assess;      // To the objective, violation, merit and scale
  Pass initialise;  // From μ, to the first slacks and multipliers
  Pass price;       // To the prices of noise
  Pass linearise;   // From μ and the regularisation, to the gradient and the Hessian
  Pass follow;      // From the step, to the rows' own steps, the ratios, length and gap
  Pass update;      // From the two α, to the next slacks and multipliers
  int cases;
  Pass first_case;  // Chooses a branch of each maximum that helps. The others' passes follow it
  int carried;
  int rows;
  int registers;
  /// For each user and the norm, a bit for each with whom the Hessian never couples her.
  std::array<std::uint32_t, 25> uncoupled;
  bool eves_collude;
  bool in_logarithms;  // The objective's zero means nothing
};

/// For each column a bit for each user, who is to hear nothing of it.
struct Nulls {
  std::array<std::uint32_t, 8> of_signals{};
  std::uint32_t of_noise = 0;

  auto operator<=>(const Nulls&) const = default;
  [[nodiscard]] LUXVEIL_INLINE std::uint32_t of(int column, int bobs) const {
    std::uint32_t users = of_noise;
    // Without an index that varies, which would put the array in a GPU's local memory
    LUXVEIL_FOR (b, 0, 8) {
      if (b == column && b < bobs) users = of_signals[b];
    }
    return users;
  }
};

/// From the values to the objective and the violation, in double precision.
struct JudgeTape {
  Ports ports;
  Pass pass;
  int registers;
  int equalities;
  bool may_diverge;  // The objective has a pole that a design might reach
  bool names_eves;   // So they keep their order
  bool stand_ins;    // An absent Eve takes the gains of the first who is there
  Nulls nulls;       // Caps that are met by making these exact
};

}  // namespace luxveil::kernels
