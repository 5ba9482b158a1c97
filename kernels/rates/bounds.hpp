// One user's term in the objective, and its convex-concave surrogate.
//
// With a = gᵀv and J = ‖gᵀW‖², 2 ln2 × a rate is ln(1 + (a² + J)/p) − ln(1 + J/q), where (p, q) is
// (πe/2, 3) for Bob and (3, πe/2) for an Eve. The solvers minimise, so Bob's term is negated, and
// each term is a logarithm to be made small less one to be made large. The surrogate replaces the
// first by its tangent, and the squares inside the second by theirs, both at an anchor.
#pragma once

#include "kernels/lanes/lane.hpp"
#include "kernels/rates/scores.hpp"

namespace luxveil::kernels {

inline constexpr float half_pi_e = static_cast<float>(bound_noise);
inline constexpr float third = 1.0F / 3;

/// 2^(2 C_B) − 1, which unlike the ratio itself keeps its digits at low SNR.
template <class Lane>
LUXVEIL_INLINE Lane bob_excess(const Lane& signal, const Lane& jamming) {
  return ((signal + jamming) * (3 / half_pi_e) - jamming) * inverse(jamming + 3.0F);
}

/// 2^(2 C_E) − 1.
template <class Lane>
LUXVEIL_INLINE Lane eve_excess(const Lane& signal, const Lane& jamming) {
  return ((signal + jamming) * (half_pi_e / 3) - jamming) * inverse(jamming + half_pi_e);
}

/// 2 ln2 (C_B − C_E), not clamped.
template <class Lane>
LUXVEIL_INLINE Lane secrecy_of(const Lane& bob, const Lane& eve) {
  return log_one_plus(at_least((bob - eve) * inverse(eve + 1.0F), -0.999999F));
}

/// The scale of the objective's changes, from 0 to 1. It sets the step sizes, so that they suit
/// any SNR.
template <class Lane>
LUXVEIL_INLINE Lane strength_of(const Lane& heard) {
  return (heard + 1e-18F) * inverse(heard + half_pi_e);
}

/// The ‖X‖² at which ln(1 + reach ‖X‖² / (πe/2)) / (1 + cost ‖X‖²) peaks, to within a fifth.
template <class Lane>
LUXVEIL_INLINE Lane natural_norm(const Lane& reach, float swing_cost) {
  const float cost = fmaxf(swing_cost, 1e-9F);
  const Lane snr = at_most(reach * (1 / (half_pi_e * cost)), 1e20F) + 1e-12F;
  return (root(inverse(snr) * 2.0F) + inverse(log_one_plus(snr) * 0.45F + 2.0F)) * (1 / cost);
}

/// A tangent that goes into ln(πe/2 + ·). Early iterates may leave that logarithm's domain.
template <class Lane>
LUXVEIL_INLINE Lane kept_in_domain(const Lane& tangent, const Lane& at_anchor) {
  return greater(tangent, (at_anchor + half_pi_e) * 0.02F - half_pi_e);
}

}  // namespace luxveil::kernels
