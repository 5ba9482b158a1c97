// Makes a design meet its equalities in double precision, which a search in single cannot.
#pragma once

#include "kernels/problems/nulls.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// Gauss and Newton's method, on differences of the judge's residuals. The move is the least that
/// keeps the nulls, and each LED takes a part of it by the room that it has left.
class EqualityRepair {
 public:
  /// The doubles that it needs, after the judge's registers.
  static int room(const Model& model, int columns, int equalities) {
    return equalities * (columns * model.leds + 1) + model.users() * model.leds;
  }

  LUXVEIL_INLINE EqualityRepair(const Batch& batch, int item, const Nulls& nulls, double* spare)
      : batch_(batch),
        model_(batch.model),
        nulls_(nulls),
        gains_(batch.gains(item)),
        design_(batch.design(item)),
        registers_(spare),
        count_(batch.judge_tape.equalities),
        entries_(batch.judge_tape.ports.columns * model_.leds),
        residuals_(spare + batch.judge_tape.registers),
        jacobian_(residuals_ + count_),
        basis_(row(count_)) {}

  LUXVEIL_INLINE void step() {
    differentiate();
    for (int k = 0; k < count_; ++k) {
      leave_out_if_far(k);
      keep_nulls(row(k));
      weigh(row(k));
      orthonormalise(k);
    }
    double* move = row(0);
    for (int i = 0; i < entries_; ++i) {
      double sum = 0;
      for (int k = 0; k < count_; ++k) sum += row(k)[i] * residuals_[k];
      move[i] = sum;
    }
    weigh(move);
    keep_nulls(move);
    for (int i = 0; i < entries_; ++i) design_[i] -= move[i];
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE double* row(int k) const {
    return jacobian_ + std::ptrdiff_t{k} * entries_;
  }

  LUXVEIL_INLINE void differentiate() {
    const Ports& ports = batch_.judge_tape.ports;
    const double nudge = 1e-10 * sqrt(dot(design_, design_, entries_));
    for (int i = -1; i < entries_; ++i) {
      const double kept = design_[i < 0 ? 0 : i];
      if (i >= 0) design_[i] += nudge;
      static_cast<void>(batch_.judge(gains_, design_, registers_));
      design_[i < 0 ? 0 : i] = kept;
      for (int k = 0; k < count_; ++k) {
        const double residual = registers_[ports.carried(k)];
        (i < 0 ? residuals_[k] : row(k)[i]) = i < 0 ? residual : (residual - residuals_[k]) / nudge;
      }
    }
  }

  /// The search has all but met every equality, so this is a branch that does not count.
  LUXVEIL_INLINE void leave_out_if_far(int k) {
    const double size = sqrt(dot(row(k), row(k), entries_) * dot(design_, design_, entries_));
    if (fabs(residuals_[k]) <= size * tuning::tied_within) return;
    residuals_[k] = 0;
    for (int i = 0; i < entries_; ++i) row(k)[i] = 0;
  }

  LUXVEIL_INLINE void keep_nulls(double* direction) const {
    for (int c = 0; c * model_.leds < entries_; ++c) {
      double* column = direction + std::ptrdiff_t{c} * model_.leds;
      for (int n = 0; n < model_.leds; ++n) column[n] *= carries(model_, gains_, c, n) ? 1 : 0;
      silence_at_users(model_, gains_, nulls_.of(c, model_.bobs), c, column, basis_);
    }
  }

  LUXVEIL_INLINE void weigh(double* direction) const {
    for (int n = 0; n < model_.leds; ++n) {
      double room = model_.amplitude_limit;
      for (int i = n; i < entries_; i += model_.leds) room -= fabs(design_[i]);
      const double weight = sqrt(fmax(room / model_.amplitude_limit, stated_allowance));
      for (int i = n; i < entries_; i += model_.leds) direction[i] *= weight;
    }
  }

  /// By modified Gram-Schmidt. An equality that follows from the others is left out.
  LUXVEIL_INLINE void orthonormalise(int k) {
    const double before = dot(row(k), row(k), entries_);
    for (int j = 0; j < k; ++j) {
      const double along = dot(row(k), row(j), entries_);
      for (int i = 0; i < entries_; ++i) row(k)[i] -= along * row(j)[i];
      residuals_[k] -= along * residuals_[j];
    }
    const double left = dot(row(k), row(k), entries_);
    const double scale = left > 1e-9 * before ? 1 / sqrt(left) : 0;
    for (int i = 0; i < entries_; ++i) row(k)[i] = scale > 0 ? row(k)[i] * scale : 0;
    residuals_[k] *= scale;
  }

  const Batch& batch_;
  const Model& model_;
  const Nulls& nulls_;
  const double* gains_;
  double* design_;
  double* registers_;
  int count_;
  int entries_;
  double* residuals_;
  double* jacobian_;
  double* basis_;
};

}  // namespace luxveil::kernels
