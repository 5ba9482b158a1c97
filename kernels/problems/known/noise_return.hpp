// Whether a further AN stream can pay, judged from the multipliers of a design with one.
//
// In the AN's covariance the Lagrangian's slope is C − Σ_k m_k g_k g_kᵀ: what AN costs in each
// direction, less what jamming the Eves is worth. AN pays along each eigenvalue of C⁻¹ Σ m g gᵀ
// above 1, and the stream in use has exactly 1. So a trace near 1 leaves room for no other.
#pragma once

#include "kernels/search/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
struct NoiseCosts {
  Lane power;                                              // For a unit of ‖w‖²
  Lane leak;                                               // For a unit that the first Bob hears
  const typename Links<Lane, Shape>::Precoder& of_limits;  // ω
};

/// The trace, where `worth(k)` is m_k. Leaving out the other Bobs can only raise it.
template <class Lane, class Shape, class Worth>
LUXVEIL_INLINE Lane return_on_noise(const Links<Lane, Shape>& links,
                                    const NoiseCosts<Lane, Shape>& costs, Worth worth) {
  const int column = links.bobs();
  const int leds = links.leds();
  // 1 over an LED's own cost.
  const auto cheapness = [&](int n) {
    const int i = column * leds + n;
    const Lane swing = magnitude(links.design[i]) * 2.0F + rounding;
    return swing * links.carries(column, n) *
           inverse(swing * (costs.power + 1e-15F) + magnitude(costs.of_limits[i]));
  };
  const Lane compliance = inverse(costs.leak + tiny) * links.may_leak();
  Lane at_bob = compliance + tiny;
  LUXVEIL_FOR (n, links.first_led(column), leds) {
    at_bob += cheapness(n) * links.gains[n] * links.gains[n];
  }
  const Lane over_bob = inverse(at_bob);
  Lane trace(0);
  LUXVEIL_FOR (k, 0, links.eves()) {
    const int eve = (links.bobs() + k) * leds;
    Lane shared(0);
    LUXVEIL_FOR (n, links.first_led(column), leds) {
      shared += cheapness(n) * links.gains[n] * links.gains[eve + n];
    }
    shared *= over_bob;
    // gᵀC⁻¹g as a sum of squares, since Sherman and Morrison's difference would lose its digits.
    Lane reach = shared * shared * compliance;
    LUXVEIL_FOR (n, links.first_led(column), leds) {
      const Lane apart = links.gains[eve + n] - shared * links.gains[n];
      reach += cheapness(n) * apart * apart;
    }
    trace += worth(k) * reach;
  }
  return trace;
}

}  // namespace luxveil::kernels
