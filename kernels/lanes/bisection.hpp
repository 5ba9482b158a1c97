#pragma once

#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

/// Where `is_below(x)` turns false, to 2e-5 of itself and within seven decades of `guess`. Halves
/// the logarithm's range. The last call of `is_below` is at the answer.
template <class Lane, class IsBelow>
LUXVEIL_INLINE void bisect_logarithm(Lane guess, IsBelow is_below) {
  float factor = 4096;
  LUXVEIL_KEEP_LOOP
  for (int halving = 0; halving < 20; ++halving) {
    guess *= choose(is_below(guess), Lane(factor), Lane(1 / factor));
    factor = sqrtf(factor);
  }
}

}  // namespace luxveil::kernels
