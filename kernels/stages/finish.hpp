// After the search: make each design feasible and score it, both in double precision.
#pragma once

#include "kernels/problems/batch.hpp"
#include "kernels/problems/blind/corner_noise.hpp"
#include "kernels/problems/blind/pair_noise.hpp"

namespace luxveil::kernels {

/// The doubles that Finish needs for each realization.
LUXVEIL_INLINE int finish_size(const Model& model) {
  return spare_size(model) + (needs_a_pair(model) ? 2 * model.leds : repair_size(model));
}

struct Finish {
  Batch batch;
  const double* all_truths;  // What designs are scored on
  Method method;
  bool keep_idle_designs;  // Those without secrecy, which are otherwise reported as no swing at all
  Status* statuses;
  Score* scores;
  BobRates* bob_rates;  // Null with one Bob
  double* all_spare;

  LUXVEIL_INLINE void operator()(int item) const {
    const Model& model = batch.model;
    double* design = batch.design(item);
    double* spare = all_spare + std::ptrdiff_t{item} * finish_size(model);
    BobRates* each = bob_rates != nullptr ? bob_rates + std::ptrdiff_t{item} * model.bobs : nullptr;
    const int size = model.columns() * model.leds;
    const int solved = batch.problem.design_columns * model.leds;
    for (int i = 0; i < size; ++i) {
      design[i] =
          i < solved ? model.amplitude_limit * batch.cell(batch.problem.design_row + i, item) : 0;
    }
    if (batch.problem.signal_first) restore_led_order(item);

    Status status = status_of(item);
    if (has_design(status)) status = repair(item, status, spare);
    Score score = no_score();
    if (has_design(status)) {
      const double* truths = all_truths + item * batch.gains_stride;
      const bool judged = model.csi == Csi::known && !keep_idle_designs;
      if (judged) score = score_design(model, batch.gains(item), design, spare, each);
      const bool idle = judged && score.see <= 0;
      if (idle && replace_idle_design(item, spare)) status = Status::iteration_limit;
      if (idle || !judged || all_truths != batch.all_gains)
        score = score_design(model, truths, design, spare, each);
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
  /// Returns whether a beam with secrecy took its place. Otherwise nothing is sent.
  LUXVEIL_INLINE bool replace_idle_design(int item, double* spare) const {
    const Model& model = batch.model;
    const double* gains = batch.gains(item);
    double* design = batch.design(item);
    for (int bob = 0;; ++bob) {
      for (int i = 0; i < model.columns() * model.leds; ++i) design[i] = 0;
      if (bob == model.bobs || model.siso() || method == Method::paper) return false;
      if (null_the_eves(model, gains, bob, design + std::ptrdiff_t{bob} * model.leds, spare) &&
          score_design(model, gains, design, spare).see > 0)
        return true;
    }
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
    if (reached == progress::optimal) return Status::optimal;
    if (reached == progress::converged && batch.cell(Workspace::unsettled, item) == 0)
      return Status::converged;
    if (reached == progress::infeasible) return Status::infeasible;
    if (reached == progress::not_found) return Status::no_feasible_point;
    return reached == progress::bad_input ? Status::numerical_error : Status::iteration_limit;
  }

  [[nodiscard]] LUXVEIL_INLINE Status repair(int item, Status status, double* spare) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    double* design = batch.design(item);
    if (model.sees_eves()) {
      const int columns = batch.problem.design_columns;
      repair_known(model, bob, design, columns < model.columns() ? columns : model.columns(),
                   spare);
      return status;
    }
    if (!repair_blind(model, bob, design)) {
      // In SISO the optimal AN is also the best for the SINR, so no other could have reached it.
      status = status == Status::optimal && model.siso() ? Status::infeasible
                                                         : Status::no_feasible_point;
    }
    if (needs_a_pair(model) && status != Status::optimal && method == Method::fast &&
        NoisePairs(model, bob).design(spare))
      status = take_if_better(bob, design, status, spare);
    if (needs_a_corner(model)) {
      if (design_at_a_corner(model, bob, spare)) {
        status = take_if_better(bob, design, status, spare);
      } else if (!has_design(status) && model.leds - 1 <= most_listed_leds) {
        status = Status::infeasible;
      }
    }
    if (model.csi == Csi::unknown && status != Status::optimal)
      settle_noise_signs(bob, design + model.leds, model.leds);
    return status;
  }

  [[nodiscard]] LUXVEIL_INLINE Status take_if_better(const double* bob, double* design,
                                                     Status status, const double* rival) const {
    Model alone = batch.model;
    alone.eves = 0;
    if (has_design(status) &&
        score_design(alone, bob, design).ee >= score_design(alone, bob, rival).ee)
      return status;
    for (int i = 0; i < 2 * alone.leds; ++i) design[i] = rival[i];
    return Status::converged;
  }
};

}  // namespace luxveil::kernels
