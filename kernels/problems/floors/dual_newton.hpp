// The least power that meets the floors within the LEDs' limits, by Newton's method on the dual.
// Its unknowns M are one for each Bob and column, however many LEDs there are:
//
//   maximise   Σ_b ρ_b − ⟨Z, X⟩ + ‖X‖² / 2      with   ρ_b² = σ_b (γ_b M_bb² − Σ_c≠b M_bc²)
//
// Here Z = Gᵀ M, and X is the design within the limits that is nearest to Z. The gradient is
// ∇ρ − G X: what the Bobs should hear, less what they do. The dual is a lower bound on the least
// ‖X‖² / 2, and it is unbounded if Σ ρ exceeds the sum of each LED's largest |Z_nc|.
#pragma once

#include "kernels/lanes/projection.hpp"
#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/problems/floors/served.hpp"
#include "kernels/program/judge.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

class DualNewton {
  using Numbers = Array<double, 0>;

 public:
  /// The doubles that it takes.
  static int room(int bobs, int leds) {
    return triangle(bobs * bobs) + 4 * bobs * bobs + (bobs + 1) * leds + 2 * bobs;
  }

  /// `weights` is M, a column after another.
  LUXVEIL_INLINE DualNewton(const Served& served, double* weights, Scratch<double> scratch)
      : served_(served),
        bobs_(served.count),
        size_(bobs_ * bobs_),
        weights_(weights),
        system_(scratch, size_),
        heard_(scratch, size_),
        gradient_(scratch, size_),
        step_(scratch, size_),
        design_(scratch, bobs_ * served.leds),
        excess_(scratch, served.leds),
        radii_(scratch, bobs_),
        sizes_(scratch, bobs_) {}

  /// Returns a value of `progress`, which is `exact` where the design is optimal.
  LUXVEIL_INLINE float solve() {
    double needed = -HUGE_VAL;  // Of the dual, for the step to count as a rise
    double rise = 0;
    double length = 1;
    LUXVEIL_KEEP_LOOP
    for (int trial = 0, steps = 0; trial < most_trials && steps < most_steps; ++trial) {
      const Totals now = evaluate();
      if (now.radii > now.peaks * (1 + floors_accuracy)) return progress::infeasible;
      if (!(now.dual >= needed + rise * length)) {
        if (trial == 0) break;
        move(-(length /= 2));
        continue;
      }
      if (meets_floors() && now.power - 2 * now.dual <= now.power * floors_accuracy)
        return progress::exact;
      ++steps;
      rise = find_step() * least_rise;
      needed = now.dual - now.peaks * 1e-12;
      move(length = 1);
    }
    return progress::working;
  }

  /// In units of Δ.
  [[nodiscard]] LUXVEIL_INLINE double design(int column, int led) const {
    return design_[led * bobs_ + column];
  }

 private:
  // Five steps are usual.
  static constexpr int most_steps = 30;
  static constexpr int most_trials = 200;
  static constexpr double least_rise = 0.1;  // Of what the gradient promises
  static constexpr double damping = 0.03;    // For each unit of the residual

  struct Totals {
    double dual, power, radii, peaks;
  };

  /// ρ_b² / σ_b is Σ_c of this times M_bc².
  [[nodiscard]] LUXVEIL_INLINE double form(int bob, int column) const {
    return bob == column ? served_.floor(bob).ratio : -1;
  }

  /// ∂ρ_b / ∂M_bc.
  [[nodiscard]] LUXVEIL_INLINE double wanted(int bob, int column) const {
    return served_.floor(bob).noise * form(bob, column) * weights_[column * bobs_ + bob] /
           radii_[bob];
  }

  LUXVEIL_INLINE void move(double share) {
    for (int i = 0; i < size_; ++i) weights_[i] += step_[i] * share;
  }

  /// The dual is NaN outside its domain.
  LUXVEIL_INLINE Totals evaluate() {
    Totals totals{};
    for (int b = 0; b < bobs_; ++b) {
      double square = 0;
      for (int c = 0; c < bobs_; ++c)
        square += form(b, c) * weights_[c * bobs_ + b] * weights_[c * bobs_ + b];
      radii_[b] =
          square > 0 && weights_[b * bobs_ + b] > 0 ? sqrt(served_.floor(b).noise * square) : NAN;
      totals.dual = totals.radii += radii_[b];
    }
    for (int i = 0; i < size_; ++i) heard_[i] = 0;
    LUXVEIL_KEEP_LOOP
    for (int n = 0; n < served_.leds; ++n) {
      const double* gains = served_.gains_from(n);
      double* row = &design_[n * bobs_];
      double swing = 0;
      double peak = 0;
      for (int c = 0; c < bobs_; ++c) {
        row[c] = dot(gains, weights_ + std::ptrdiff_t{c} * bobs_, bobs_);
        swing += sizes_[c] = fabs(row[c]);
        peak = sizes_[c] > peak ? sizes_[c] : peak;
      }
      totals.peaks += peak;
      excess_[n] = swing > 1 ? simplex_threshold<double>(sizes_, bobs_) : 0;
      for (int c = 0; c < bobs_; ++c) {
        const double entry = fabs(row[c]) > excess_[n] ? row[c] - copysign(excess_[n], row[c]) : 0;
        totals.dual -= (row[c] - entry / 2) * entry;
        totals.power += entry * entry;
        row[c] = entry;
        for (int b = 0; b < bobs_; ++b) heard_[c * bobs_ + b] += gains[b] * entry;
      }
    }
    return totals;
  }

  [[nodiscard]] LUXVEIL_INLINE bool meets_floors() const {
    for (int b = 0; b < bobs_; ++b) {
      double rest = served_.floor(b).noise;
      for (int c = 0; c < bobs_; ++c)
        rest += c == b ? 0 : heard_[c * bobs_ + b] * heard_[c * bobs_ + b];
      const double signal = heard_[b * bobs_ + b] * heard_[b * bobs_ + b];
      if (!(signal >= form(b, b) * rest * (1 - stated_allowance / 10))) return false;
    }
    return true;
  }

  /// Returns the gradient along it.
  LUXVEIL_INLINE double find_step() {
    double residual = 0;
    for (int i = 0; i < triangle(size_); ++i) system_.packed(i) = 0;
    for (int b = 0; b < bobs_; ++b) {
      for (int c = 0; c < bobs_; ++c) {
        const int i = c * bobs_ + b;
        step_[i] = gradient_[i] = wanted(b, c) - heard_[i];
        residual += step_[i] * step_[i] / (wanted(b, b) * wanted(b, b));
        for (int d = 0; d <= c; ++d)
          system_.packed(triangle(i) + d * bobs_ + b) =
              (wanted(b, c) * wanted(b, d) - (d == c ? served_.floor(b).noise * form(b, c) : 0)) /
              radii_[b];
      }
    }
    LUXVEIL_KEEP_LOOP
    for (int n = 0; n < served_.leds; ++n)
      add_led(n, fmin(1.0, damping * sqrt(residual)) / (1 + excess_[n]));
    system_.factor_as_definite(size_,
                               [&](int i, int j) { return system_.packed(triangle(i) + j); });
    system_.solve(size_, step_);
    return dot(&gradient_[0], &step_[0], size_);
  }

  /// Adds ∂X_n/∂Z_n ⊗ g gᵀ. At its limit, X_n moves only within a face. A share of the identity
  /// keeps the matrix definite there.
  LUXVEIL_INLINE void add_led(int led, double share) {
    const double* gains = served_.gains_from(led);
    const double* row = &design_[led * bobs_];
    const bool is_free = excess_[led] == 0;
    int in_face = 0;
    for (int c = 0; c < bobs_; ++c) in_face += row[c] != 0 ? 1 : 0;
    for (int c = 0; c < bobs_; ++c) {
      for (int d = is_free ? c : 0; d <= c; ++d) {
        const double own = d == c ? 1 : 0;
        const double along =
            row[c] == 0 || row[d] == 0 ? 0 : own - copysign(1.0, row[c] * row[d]) / in_face;
        const double factor = is_free ? 1 : along + (own - along) * share;
        for (int b = 0; b < bobs_ && factor != 0; ++b) {
          double* entries = &system_.packed(triangle(c * bobs_ + b) + d * bobs_);
          for (int other = 0; other < (d == c ? b + 1 : bobs_); ++other)
            entries[other] += factor * gains[b] * gains[other];
        }
      }
    }
  }

  const Served& served_;
  int bobs_;
  int size_;
  double* weights_;
  SymmetricSystem<double, 0> system_;
  Numbers heard_;  // G X
  Numbers gradient_;
  Numbers step_;
  Numbers design_;  // An LED after another
  Numbers excess_;  // What the projection takes from each |Z_nc| of an LED
  Numbers radii_;   // ρ
  Numbers sizes_;
};

}  // namespace luxveil::kernels
