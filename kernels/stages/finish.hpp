// After the search: make each design feasible and score it, both in double precision.
#pragma once

#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

template <ProblemType P>
struct Finish {
  Batch batch;
  const double* all_truths;  // What designs are scored on
  Status* statuses;
  Score* scores;
  BobRates* bob_rates;  // Null with one Bob
  double* all_spare;
  int spare_each;

  LUXVEIL_INLINE void operator()(int item) const {
    const Model& model = batch.model;
    double* design = batch.design(item);
    double* spare = all_spare + std::ptrdiff_t{item} * spare_each;
    BobRates* each = bob_rates != nullptr ? bob_rates + std::ptrdiff_t{item} * model.bobs : nullptr;
    const int size = model.columns() * model.leds;
    const int solved = batch.problem.design_columns * model.leds;
    for (int i = 0; i < size; ++i) {
      design[i] =
          i < solved ? model.amplitude_limit * batch.cell(batch.problem.design_row + i, item) : 0;
    }
    if (batch.problem.signal_first) restore_led_order(item);

    Status status = status_of(item);
    if (has_design(status)) status = P::repair(batch, item, status, spare);
    Score score = no_score();
    if (has_design(status)) {
      const double* truths = all_truths + item * batch.gains_stride;
      bool stale = !P::reviews || all_truths != batch.all_gains;
      if constexpr (P::reviews) {
        score = score_design(model, batch.gains(item), design, spare, each);
        stale = P::review(batch, item, score, status, spare) || stale;
      }
      if (stale) score = score_design(model, truths, design, spare, each);
      const double sum = score.ee + (model.eves > 0 ? score.see : 0);
      if (!(fabs(sum) < INFINITY)) status = Status::numerical_error;
    }
    if (!has_design(status)) {
      score = no_score();
      for (int i = 0; i < size; ++i) design[i] = NAN;
      for (int b = 0; b < model.bobs && each != nullptr; ++b) each[b] = {NAN, NAN};
    }
    statuses[item] = status;
    scores[item] = score;
  }

 private:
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
    if (reached == progress::optimal) return Status::optimal;
    if (reached == progress::converged && batch.cell(Workspace::unsettled, item) == 0)
      return Status::converged;
    if (reached == progress::infeasible) return Status::infeasible;
    if (reached == progress::not_found) return Status::no_feasible_point;
    return reached == progress::bad_input ? Status::numerical_error : Status::iteration_limit;
  }
};

}  // namespace luxveil::kernels
