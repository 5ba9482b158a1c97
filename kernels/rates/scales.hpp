// The sizes at which the rates change, which let one set of step sizes suit any SNR.
#pragma once

#include "kernels/rates/bounds.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// How much Bob's rate changes when all that he hears changes by its own size: from 0 to 1.
template <class Lane>
LUXVEIL_INLINE Lane strength_of(const Lane& heard) {
  return (heard + 1e-18F) * BobBound::total_derivative(heard);
}

/// The ‖X‖² at which ln(1 + squared_gain ‖X‖² / (πe/2)) / (1 + cost ‖X‖²) peaks, to within a fifth.
template <class Lane>
LUXVEIL_INLINE Lane natural_norm(const Lane& squared_gain, float swing_cost) {
  const float cost = fmaxf(swing_cost, 1e-9F);
  const Lane snr = at_most(squared_gain * (1 / (half_pi_e * cost)), 1e20F) + 1e-12F;
  return (root(inverse(snr) * 2.0F) + inverse(log_one_plus(snr) * 0.45F + 2.0F)) * (1 / cost);
}

/// A tangent that goes into ln(πe/2 + ·). Early iterates may leave that logarithm's domain.
template <class Lane>
LUXVEIL_INLINE Lane kept_in_domain(const Lane& tangent, const Lane& at_anchor) {
  return greater(tangent, (at_anchor + half_pi_e) * tuning::least_tangent - half_pi_e);
}

}  // namespace luxveil::kernels
