// Euclidean projections, free of branches.
#pragma once

#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

/// The θ with Σ max(x_i − θ, 0) = 1, which projects x on the simplex. Reorders `values`.
template <class Lane, class Values>
LUXVEIL_INLINE Lane simplex_threshold(Values& values, int count) {
  LUXVEIL_FOR (i, 1, count) {
    LUXVEIL_FOR (j, 0, i) {
      const Lane larger = greater(values[j], values[i]);
      values[i] = lesser(values[j], values[i]);
      values[j] = larger;
    }
  }
  Lane excess = values[0] - 1.0F;
  Lane threshold = excess;
  LUXVEIL_FOR (i, 1, count) {
    excess += values[i];
    threshold = greater(threshold, excess * (1 / static_cast<Scalar<Lane>>(i + 1)));
  }
  return threshold;
}

/// Moves `value` towards 0 by `amount`, and no further.
template <class Lane>
LUXVEIL_INLINE Lane shrink(const Lane& value, const Lane& amount) {
  return value - lesser(greater(value, -amount), amount);
}

template <class Lane>
LUXVEIL_INLINE Lane clip_to_unit(const Lane& value) {
  return at_most(at_least(value, -1.0F), 1.0F);
}

/// Projects on |a| + |b| ≤ 1, which is a box in a + b and a − b.
template <class Lane>
LUXVEIL_INLINE void project_on_diamond(Lane& a, Lane& b) {
  const Lane sum = clip_to_unit(a + b) * 0.5F;
  const Lane difference = clip_to_unit(a - b) * 0.5F;
  a = sum + difference;
  b = sum - difference;
}

}  // namespace luxveil::kernels
