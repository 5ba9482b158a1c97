// Before the search: scale the gains, and settle every realization that has an exact answer.
#pragma once

#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

template <ProblemType P>
struct Prepare {
  Batch batch;

  /// Returns whether the realization needs a search.
  LUXVEIL_INLINE bool operator()(int item) const {
    const Model& model = batch.model;
    const Scaled& problem = batch.problem;
    const double* gains = batch.gains(item);
    double loudest = 0;  // Of any Bob's signal at full swing, against his noise
    int signal = -1;
    for (int b = 0; b < model.bobs; ++b) {
      const int led = model.siso() ? signal_led(model, gains, b) : -1;
      if (b == 0) signal = led;
      batch.cell(problem.signal_leds_row + b, item) =
          problem.signal_first ? 0 : static_cast<float>(led);
      loudest = fmax(
          loudest, full_swing(model.user(gains, b), led) * gain_scale(model, model.user(gains, b)));
    }
    batch.cell(Workspace::best_score, item) = worst_score;
    batch.cell(Workspace::unsettled, item) = batch.cell(Workspace::wants_streams, item) =
        batch.cell(Workspace::wants_starts, item) = 0;
    for (int row = problem.design_row; row < problem.truths_row; ++row) batch.cell(row, item) = 0;
    for (int row = batch.work.trace; row < batch.work.bounds; ++row) batch.cell(row, item) = 0;

    const Arrival arrival{item, signal, loudest};
    const bool valid = gains_are_valid(gains);
    const double boost = valid ? P::boost(arrival) : 0;
    for (int b = 0; b < model.bobs; ++b) batch.store_gains(item, b, b, signal, boost);
    P::arrange(batch, arrival, boost);
    const float reached = valid ? P::settle(batch, arrival) : progress::bad_input;
    batch.cell(Workspace::progress, item) = reached;
    batch.cell(Workspace::searched, item) = reached == progress::working ? 1 : 0;
    return reached == progress::working;
  }

 private:
  LUXVEIL_INLINE bool gains_are_valid(const double* gains) const {
    bool valid = true;
    for (int u = 0; u < batch.model.users(); ++u) {
      const double* own = batch.model.user(gains, u);
      for (int n = 0; n < batch.model.leds; ++n) valid = valid && own[n] >= 0 && own[n] < INFINITY;
    }
    return valid;
  }

  LUXVEIL_INLINE double full_swing(const double* gains, int signal) const {
    if (signal >= 0) return gains[signal];
    double sum = 0;
    for (int n = 0; n < batch.model.leds; ++n) sum += gains[n];
    return sum;
  }
};

}  // namespace luxveil::kernels
