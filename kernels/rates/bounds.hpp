// The two rate bounds, each with its derivatives. For a receiver who gets the power S of a message
// and J of everything else, each over his noise,
//
//   2 ln2 C = ln(1 + (S + J) / p) − ln(1 + J / q)
//
// where (p, q) is (πe/2, 3) in the lower bound on Bob's rate, and (3, πe/2) in the upper bound on
// an Eve's. `Number` is a lane, a double, or anything else with their arithmetic.
#pragma once

#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

inline constexpr double bound_noise = 4.269867111336783;           // πe/2
inline constexpr double bits_per_double_nat = 0.7213475204444817;  // 1 / (2 ln 2)
inline constexpr float half_pi_e = static_cast<float>(bound_noise);

template <bool AtBob>
struct RateBound {
  /// p and q, in the precision of a Number.
  template <class Number = double>
  static constexpr auto total_noise = static_cast<Scalar<Number>>(AtBob ? bound_noise : 3);
  template <class Number = double>
  static constexpr auto jamming_noise = static_cast<Scalar<Number>>(AtBob ? 3 : bound_noise);

  /// 2 ln2 C.
  template <class Number>
  static LUXVEIL_INLINE Number nats(const Number& total, const Number& jamming) {
    return log_one_plus(total * (1 / total_noise<Number>)) -
           log_one_plus(jamming * (1 / jamming_noise<Number>));
  }

  /// The derivative of the first logarithm in S + J. Its curvature is minus the square of this.
  template <class Number>
  static LUXVEIL_INLINE Number total_derivative(const Number& total) {
    return inverse(total + total_noise<Number>);
  }

  /// The derivative of the second logarithm in J. Its curvature is minus the square of this.
  template <class Number>
  static LUXVEIL_INLINE Number jamming_derivative(const Number& jamming) {
    return inverse(jamming + jamming_noise<Number>);
  }

  /// (2^(2 C) − 1) (J + q).
  template <class Number>
  static LUXVEIL_INLINE Number surplus(const Number& total, const Number& jamming) {
    return total * (jamming_noise<Number> / total_noise<Number>)-jamming;
  }

  /// 2^(2 C) − 1, which unlike the ratio itself keeps its digits at low SNR.
  template <class Number>
  static LUXVEIL_INLINE Number excess(const Number& signal, const Number& jamming) {
    return surplus(signal + jamming, jamming) * jamming_derivative(jamming);
  }
};

using BobBound = RateBound<true>;
using EveBound = RateBound<false>;

/// 2 ln2 (C_B − C_E) from the two excesses, not clamped at 0.
template <class Lane>
LUXVEIL_INLINE Lane secrecy_of(const Lane& bob, const Lane& eve) {
  return log_one_plus(at_least((bob - eve) * inverse(eve + 1.0F), rounding - 1));
}

}  // namespace luxveil::kernels
