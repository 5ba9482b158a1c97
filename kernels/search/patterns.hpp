// Fixed sequences that spread a search's starts.
#pragma once

#include <cmath>
#include <cstdint>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

/// A fixed, well-spread number in [0, 1) for each start and purpose.
LUXVEIL_INLINE float scatter(int start, int purpose) {
  std::uint32_t bits = 0x9E3779B9U * static_cast<std::uint32_t>(start + 1) +
                       0x85EBCA6BU * static_cast<std::uint32_t>(purpose + 1);
  bits = (bits ^ (bits >> 15U)) * 0x2C1B3C6DU;
  bits = (bits ^ (bits >> 12U)) * 0x297A2D39U;
  return static_cast<float>(bits >> 8U) * 0x1p-24F;
}

/// The same, evenly in its logarithm, from 1 down over so many decades.
LUXVEIL_INLINE float scatter_over_decades(int start, int purpose, float decades) {
  return exp2f(-3.322F * decades * scatter(start, purpose));
}

/// The sign at the item of this rank. Consecutive patterns list every choice for the first ones.
LUXVEIL_INLINE float pattern_sign(int pattern, int rank) {
  if (rank == 0) return 1;
  const bool flipped = rank <= 4 ? ((static_cast<unsigned>(pattern) >> (rank - 1U)) & 1U) != 0
                                 : pattern > 0 && scatter(pattern, 64 + rank) < 0.5F;
  return flipped ? -1.0F : 1.0F;
}

}  // namespace luxveil::kernels
