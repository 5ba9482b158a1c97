// After the search: make each design feasible and score it, both in double precision.
#pragma once

#include <algorithm>

#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

/// Where a chunk's results go.
struct Results {
  const double* all_truths;  // What designs are scored on
  Status* statuses;
  Score* scores;
  BobRates* bob_rates;  // Null with one Bob
  double* all_spare;
  int spare_each;

  [[nodiscard]] LUXVEIL_INLINE Truth truths(const Batch& batch, int item) const {
    return {all_truths + item * batch.gains_stride, batch.gains(item)};
  }
  [[nodiscard]] LUXVEIL_INLINE double* spare(int item) const {
    return all_spare + std::ptrdiff_t{item} * spare_each;
  }
  [[nodiscard]] LUXVEIL_INLINE BobRates* each(const Batch& batch, int item) const {
    return bob_rates != nullptr ? bob_rates + std::ptrdiff_t{item} * batch.model.bobs : nullptr;
  }

  /// Without a design, everything about it is NaN.
  LUXVEIL_INLINE void set(const Batch& batch, int item, Status status, const Score& score) const {
    statuses[item] = status;
    scores[item] = has_design(status) ? score : no_score();
    if (has_design(status)) return;
    for (int i = 0; i < batch.model.columns() * batch.model.leds; ++i) batch.design(item)[i] = NAN;
    for (int b = 0; b < batch.model.bobs && bob_rates != nullptr; ++b)
      each(batch, item)[b] = {NAN, NAN};
  }
};

/// The objective that the user stated. Where its square is not finite, the design is withdrawn.
struct EvaluateObjective {
  Batch batch;
  Results results;
  double* objectives;
  const Verdict* verdicts;  // Where it has been judged already

  LUXVEIL_INLINE void operator()(int item) const {
    objectives[item] = NAN;
    if (!has_design(results.statuses[item])) return;
    const double value =
        verdicts != nullptr
            ? verdicts[item].objective
            : batch.judge(results.truths(batch, item), batch.design(item), results.spare(item))
                  .objective;
    if (fabs(value) < 1e150) {
      objectives[item] = value + 0.0;
    } else {
      results.set(batch, item, Status::numerical_error, no_score());
    }
  }
};

template <ProblemType P>
struct Finish {
  Batch batch;
  Results results;

  LUXVEIL_INLINE void operator()(int item) const {
    const Model& model = batch.model;
    const double* design = batch.design(item);
    double* spare = results.spare(item);
    if (batch.cell(Workspace::progress, item) != progress::exact)
      batch.fetch_design(item, batch.problem.design_row);
    if (batch.problem.signal_first) restore_led_order(item);

    Status status = status_of(item);
    if (has_design(status)) status = P::repair(batch, item, status, spare);
    Score score = no_score();
    if (has_design(status)) {
      // A loop, so that scoring is compiled once.
      LUXVEIL_KEEP_LOOP
      for (bool to_review = P::reviews;; to_review = false) {
        score = score_on(to_review ? Truth(batch.gains(item)) : results.truths(batch, item), design,
                         item);
        if (!to_review) break;
        if (!P::review(batch, item, score, status, spare) && results.all_truths == batch.all_gains)
          break;
      }
      const double sum = score.ee + (model.listeners() > 0 ? score.see : 0);
      if (!(fabs(sum) < INFINITY)) status = Status::numerical_error;
    }
    results.set(batch, item, status, score);
  }

 private:
  /// The columns beyond those that were solved for are 0.
  LUXVEIL_INLINE Score score_on(Truth gains, const double* design, int item) const {
    Model model = batch.model;
    model.streams = std::min(model.streams, batch.problem.design_columns - model.bobs);
    return quickly_if<FloatPair>(
        batch.is_ordinary(item) && !model.colludes(), [&]<class Real>(Real) {
          return score_design<Real>(model, gains, design, results.spare(item),
                                    results.each(batch, item));
        });
  }

  LUXVEIL_INLINE void restore_led_order(int item) const {
    const int signal = signal_led(batch.model, batch.gains(item));
    double* column = batch.design(item);
    for (int c = 0; c < batch.model.columns(); ++c, column += batch.model.leds) {
      const double first = column[0];
      column[0] = column[signal];
      column[signal] = first;
    }
  }

  [[nodiscard]] LUXVEIL_INLINE Status status_of(int item) const {
    const float reached = batch.cell(Workspace::progress, item);
    if (reached == progress::optimal || reached == progress::exact) return Status::optimal;
    if (reached == progress::converged && batch.cell(Workspace::unsettled, item) == 0)
      return Status::converged;
    if (reached == progress::infeasible) return Status::infeasible;
    if (reached == progress::not_found) return Status::no_feasible_point;
    return reached == progress::bad_input ? Status::numerical_error : Status::iteration_limit;
  }
};

}  // namespace luxveil::kernels
