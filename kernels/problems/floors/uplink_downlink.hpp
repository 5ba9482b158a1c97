// The least power that meets the floors, were there no limits on the LEDs, by uplink-downlink
// duality (Rashid-Farrokhi, Liu and Tassiulas, 1998). With A = diag(1 / λ) + G Gᵀ, the multipliers
// rise to the fixed point of
//
//   λ_b = γ_b / (1 / (A⁻¹)_bb − 1 / λ_b)
//
// and the beams lie along the columns of Gᵀ A⁻¹. At every step, Σ λ σ is a lower bound on ‖X‖².
#pragma once

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/problems/floors/served.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

class UplinkDownlink {
 public:
  /// The doubles that it takes.
  static int room(int bobs) { return 2 * (triangle(bobs) + bobs); }

  LUXVEIL_INLINE UplinkDownlink(const Served& served, Scratch<double> scratch)
      : served_(served),
        bobs_(served.count),
        system_(scratch, bobs_),
        gram_(scratch, triangle(bobs_)),
        multipliers_(scratch, bobs_) {}

  /// Leaves the M of X = Gᵀ M in `weights`, a column after another. Returns a value of `progress`,
  /// which is `converged` if that worked.
  LUXVEIL_INLINE float solve(double* weights) {
    begin();
    double bound = 0;
    LUXVEIL_KEEP_LOOP
    for (int step = 0; step < most_steps; ++step) {
      const double before = bound;
      bound = 0;
      bool has_digits = true;
      for (int b = 0; b < bobs_; ++b) {
        bound += multipliers_[b] * served_.floor(b).noise;
        has_digits = has_digits &&
                     multipliers_[b] * gram_[triangle(b) + b] * (1 + 1 / ratio(b)) < widest_range;
      }
      if (bound > served_.leds * (1 + floors_accuracy)) return progress::infeasible;
      if (!has_digits) break;
      invert(weights);
      if (bound - before < bound * floors_accuracy / 100)
        return size_beams(weights) ? progress::converged : progress::working;
      for (int b = 0; b < bobs_; ++b)
        multipliers_[b] = ratio(b) / (1 / weights[b * bobs_ + b] - 1 / multipliers_[b]);
    }
    return progress::working;
  }

 private:
  static constexpr int most_steps = 100;
  static constexpr double widest_range = 1e9;  // Beyond it, rounding would spoil the bound

  [[nodiscard]] LUXVEIL_INLINE double ratio(int bob) const { return served_.floor(bob).ratio; }

  LUXVEIL_INLINE void begin() {
    for (int b = 0; b < bobs_; ++b) {
      for (int other = 0; other <= b; ++other) {
        double sum = 0;
        for (int n = 0; n < served_.leds; ++n)
          sum += served_.gains_from(n)[b] * served_.gains_from(n)[other];
        gram_[triangle(b) + other] = sum;
      }
      multipliers_[b] = ratio(b) / gram_[triangle(b) + b];
    }
  }

  LUXVEIL_INLINE void invert(double* inverse) {
    system_.factor_as_definite(bobs_, [&](int i, int j) {
      return gram_[triangle(i) + j] + (i == j ? 1 / multipliers_[i] : 0);
    });
    LUXVEIL_KEEP_LOOP
    for (int c = 0; c < bobs_; ++c, inverse += bobs_) {
      for (int b = 0; b < bobs_; ++b) inverse[b] = b == c ? 1 : 0;
      system_.solve(bobs_, inverse);
    }
  }

  /// Scales each column of A⁻¹ so that every floor is just met. Bob b hears λ_b δ_bc − (A⁻¹)_bc of
  /// column c, over λ_b, which makes the equations for their powers symmetric.
  LUXVEIL_INLINE bool size_beams(double* inverse) {
    system_.factor_as_definite(bobs_, [&](int i, int j) {
      const double heard = (i == j ? multipliers_[i] : 0) - inverse[i * bobs_ + j];
      return heard * heard * (i == j ? 1 / ratio(i) : -1);
    });
    Array<double, 0>& powers = multipliers_;
    for (int b = 0; b < bobs_; ++b) powers[b] *= powers[b] * served_.floor(b).noise;
    system_.solve(bobs_, powers);
    for (int c = 0; c < bobs_; ++c) {
      if (!(powers[c] > 0)) return false;
      for (int b = 0; b < bobs_; ++b) inverse[c * bobs_ + b] *= sqrt(powers[c]);
    }
    return true;
  }

  const Served& served_;
  int bobs_;
  SymmetricSystem<double, 0> system_;
  Array<double, 0> gram_;
  Array<double, 0> multipliers_;
};

}  // namespace luxveil::kernels
