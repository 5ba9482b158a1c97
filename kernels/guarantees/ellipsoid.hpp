// The extreme of a level over an ellipsoid of amplitudes y + L ξ, ‖ξ‖ ≤ 1.
//
// The excess stays on one side of x where a quadratic q = ξᵀ H ξ + 2 bᵀξ + c is never negative. By
// the S-lemma the least q is the highest of its bounds
//
//   d(ν) = c − bᵀ (H + ν I)⁻¹ b − ν      for ν ≥ 0 with H + ν I positive definite
//
// Moré and Sorensen's method finds ν, and Dinkelbach's the x at which d is 0.
#pragma once

#include "kernels/guarantees/spread.hpp"

namespace luxveil::kernels {

class Ellipsoid {
 public:
  /// The doubles that it needs.
  static LUXVEIL_INLINE int room(int columns) { return 3 * triangle(columns) + 4 * columns; }

  LUXVEIL_INLINE Ellipsoid(const Spread& spread, double* spare)
      : spread_(spread),
        size_(spread.columns),
        axes_(spare),
        hessian_(axes_ + triangle(size_)),
        factor_(hessian_ + triangle(size_)),
        linear_(factor_ + triangle(size_)),
        place_(linear_ + size_),
        scratch_(place_ + size_),
        heard_(scratch_ + size_) {}

  /// L Lᵀ = Σ_k stretch(k) A_k A_kᵀ.
  template <class Stretch>
  LUXVEIL_INLINE void shape(Stretch stretch) {
    for (int i = 0; i < triangle(size_); ++i) axes_[i] = 0;
    for (int k = 0; k < spread_.generators; ++k) {
      const double* own = spread_.generator(k);
      const double factor = stretch(k);
      for (int i = 0; i < size_; ++i) {
        for (int j = 0; j <= i; ++j) axes_[triangle(i) + j] += own[i] * factor * own[j];
      }
    }
    factor_in_place(axes_, size_);
  }

  /// The highest excess for a `direction` of 1, and the lowest for −1.
  LUXVEIL_INLINE double extreme(const LevelForm<double>& form, double direction) {
    double reached = direction * excess_at(form, spread_.middle, size_);
    double proved = INFINITY;
    double trial = reached;
    double last_trial = trial;
    double last_least = 0;
    multiplier_ = 0;
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < 100; ++turn) {
      const double least = least_margin(form, direction, direction * trial);
      // The denominator of the excess is at least 1.
      proved = fmin(proved, trial - fmin(least, 0.0));
      // Where AN misses the middle, ξ stops short of the edge, and the tangent overshoots.
      const double slope = least * last_least < 0
                               ? (least - last_least) / (trial - last_trial)
                               : 1 + form.gamma * jamming_of(heard_, heard_, size_);
      const double next = trial - least / slope;
      last_trial = trial;
      last_least = least;
      if (least < 0) reached = fmax(reached, trial);
      if (!(proved - reached > tolerance * fabs(proved) + 1e-300)) break;
      const double past = next + tolerance / 2 * fabs(next) * (least < 0 ? 1 : -1);
      trial = past > reached && past < proved ? past : (reached + proved) / 2;
    }
    return direction * proved;
  }

  /// The amplitudes at the last extreme.
  [[nodiscard]] LUXVEIL_INLINE const double* heard() const { return heard_; }

 private:
  static constexpr double tolerance = 1e-9;

  /// Of q = ± (x (1 + γ J) − a S − (b − γ) J).
  LUXVEIL_INLINE double least_margin(const LevelForm<double>& form, double direction, double x) {
    const double of_jamming = direction * (x * form.gamma + form.gamma - form.b);
    const auto weight = [&](int c) { return c == 0 ? -direction * form.a : of_jamming; };
    const double* y = spread_.middle;
    double constant = direction * x;
    double high = 1e-300;
    for (int i = 0; i < size_; ++i) {
      constant += weight(i) * y[i] * y[i];
      linear_[i] = 0;
      for (int c = i; c < size_; ++c) linear_[i] += axis(c, i) * weight(c) * y[c];
      for (int j = 0; j <= i; ++j) {
        double sum = 0;
        for (int c = i; c < size_; ++c) sum += axis(c, i) * weight(c) * axis(c, j);
        hessian_[triangle(i) + j] = sum;
        high += 2 * fabs(sum);
      }
      high += fabs(linear_[i]);
    }
    return constant + best_bound(high);
  }

  /// The highest d(ν) − c, for ν up to `high`.
  LUXVEIL_INLINE double best_bound(double high) {
    const double least = 1e-18 * high;
    double low = 0;
    double best = -double{INFINITY};
    double nu = multiplier_ > 0 && multiplier_ < high ? multiplier_ : high;
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < 100; ++turn) {
      for (int i = 0; i < triangle(size_); ++i) factor_[i] = hessian_[i];
      for (int i = 0; i < size_; ++i) {
        factor_[triangle(i) + i] += nu;
        place_[i] = -linear_[i];
      }
      double length = INFINITY;
      double next = -1;
      if (factor_in_place(factor_, size_)) {
        solve_factored(factor_, size_, place_);
        double bound = -nu;
        double square = 0;
        double softness = 1e-300;
        for (int i = 0; i < size_; ++i) {
          bound += linear_[i] * place_[i];
          square += place_[i] * (scratch_[i] = place_[i]);
        }
        solve_lower(factor_, size_, scratch_);
        for (int i = 0; i < size_; ++i) softness += scratch_[i] * scratch_[i];
        length = sqrt(square);
        next = nu + (length - 1) * square / softness;
        if (bound > best) keep(nu);
        best = fmax(best, bound);
      }
      low = length > 1 ? nu : low;
      high = length > 1 ? high : nu;
      if (fabs(length - 1) < 1e-8 || high - low < 1e-13 * high || high < least) break;
      nu = next > low && next < high ? next : (low > 0 ? (low + high) / 2 : high / 32);
    }
    return best;
  }

  LUXVEIL_INLINE void keep(double nu) {
    multiplier_ = nu;
    for (int c = 0; c < size_; ++c) {
      heard_[c] = spread_.middle[c];
      for (int i = 0; i <= c; ++i) heard_[c] += axis(c, i) * place_[i];
    }
  }

  [[nodiscard]] LUXVEIL_INLINE double axis(int column, int i) const {
    return axes_[triangle(column) + i];
  }

  Spread spread_;
  int size_;
  double* axes_;  // L
  double* hessian_;
  double* factor_;
  double* linear_;
  double* place_;  // ξ
  double* scratch_;
  double* heard_;
  double multiplier_ = 0;  // ν
};

}  // namespace luxveil::kernels
