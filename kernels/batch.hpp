// A chunk as the double-precision stages see it. Each stage handles one realization a call.
#pragma once

#include <cstddef>

#include "kernels/model.hpp"
#include "kernels/workspace.hpp"

namespace luxveil::kernels {

struct Batch {
  Model model;
  Workspace work;
  int design_columns;  // That the solvers fill; at most 1 + model.streams
  const double* all_gains;
  std::size_t gains_stride;
  double* designs;
  Status* status;
  Score* scores;

  [[nodiscard]] LUXVEIL_INLINE const double* gains(int item) const {
    return all_gains + item * gains_stride;
  }
  [[nodiscard]] LUXVEIL_INLINE double* design(int item) const {
    return designs + static_cast<std::size_t>(item) * model.leds * (1 + model.streams);
  }
  [[nodiscard]] LUXVEIL_INLINE float& cell(int row, int item) const { return work.row(row)[item]; }
  /// P_th / Δ².
  [[nodiscard]] LUXVEIL_INLINE double unit_floor() const {
    return model.an_power_floor / (model.amplitude_limit * model.amplitude_limit);
  }
};

/// Rounding may leave a constraint short by this share.
inline constexpr double rounding_allowance = 1e-9;

}  // namespace luxveil::kernels
