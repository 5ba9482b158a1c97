// Whether a further AN stream can pay, judged from the multipliers of a design with one.
//
// In the AN's covariance the Lagrangian's gradient is C − Σ_k m_k g_k g_kᵀ: what AN costs in each
// direction, less what jamming the Eves is worth. AN pays along each eigenvalue of C⁻¹ Σ m g gᵀ
// above 1, and the stream in use has exactly 1. So a trace near 1 leaves room for no other.
#pragma once

#include "kernels/solvers/gains.hpp"

namespace luxveil::kernels {

/// The trace, where `worth(k)` is m_k. A unit of ‖w‖² costs `power`, one that the first Bob hears
/// `leak`, and one of an LED's swing `limit(led)`. Leaving out the other Bobs can only raise it.
template <class Lane, class Holder, class Limit, class Worth>
LUXVEIL_INLINE Lane return_on_noise(const Holder& holder, const Lane& power, const Lane& leak,
                                    Limit limit, Worth worth) {
  const int column = holder.bobs();
  const int leds = holder.leds();
  // 1 over an LED's own cost.
  const auto cheapness = [&](int n) {
    const Lane swing = magnitude(holder.design[column * leds + n]) * 2.0F + rounding;
    return swing * holder.carries(column, n) * inverse(swing * (power + 1e-15F) + limit(n));
  };
  const Lane inverse_curvature = holder.problem.zero_forcing ? Lane(0) : inverse(leak + tiny);
  Lane at_bob = inverse_curvature + tiny;
  LUXVEIL_FOR (n, holder.first_led(column), leds) {
    at_bob += cheapness(n) * holder.gains[n] * holder.gains[n];
  }
  const Lane over_bob = inverse(at_bob);
  Lane trace(0);
  LUXVEIL_FOR (k, 0, holder.eves()) {
    const int eve = (holder.bobs() + k) * leds;
    Lane shared(0);
    LUXVEIL_FOR (n, holder.first_led(column), leds) {
      shared += cheapness(n) * holder.gains[n] * holder.gains[eve + n];
    }
    shared *= over_bob;
    // gᵀC⁻¹g as a sum of squares, since Sherman and Morrison's difference would lose its digits.
    Lane heard = shared * shared * inverse_curvature;
    LUXVEIL_FOR (n, holder.first_led(column), leds) {
      const Lane apart = holder.gains[eve + n] - shared * holder.gains[n];
      heard += cheapness(n) * apart * apart;
    }
    trace += worth(k) * heard;
  }
  return trace;
}

}  // namespace luxveil::kernels
