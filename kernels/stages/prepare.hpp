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
    const bool ordinary = gains_are_ordinary(gains);
    batch.cell(Workspace::ordinary, item) = ordinary ? 1 : 0;
    int signal = -1;
    // Of any Bob's signal at full swing, against his noise
    const double loudest = quickly_if<float>(ordinary, [&]<class Real>(Real most) {
      for (int b = 0; b < model.bobs; ++b) {
        const int led = model.siso() ? signal_led(model, gains, b) : -1;
        if (b == 0) signal = led;
        batch.cell(problem.signal_leds_row + b, item) =
            problem.signal_first ? 0 : static_cast<float>(led);
        const double* own = model.user(gains, b);
        most = std::fmax(most, full_swing<Real>(own, led) * gain_scale<Real>(model, own));
      }
      return static_cast<double>(most);
    });
    batch.cell(Workspace::best_score, item) = worst_score;
    batch.cell(Workspace::unsettled, item) = batch.cell(Workspace::wants_streams, item) =
        batch.cell(Workspace::wants_starts, item) = 0;
    for (int row = problem.design_row; row < problem.truths_row; ++row) batch.cell(row, item) = 0;
    for (int row = batch.work.trace; row < batch.work.bounds; ++row) batch.cell(row, item) = 0;

    const Arrival arrival{item, signal, loudest};
    const bool valid = ordinary || gains_are_valid(gains);
    const double boost = valid ? P::boost(arrival) : 0;
    for (int b = 0; b < model.bobs; ++b) batch.store_gains(item, b, b, signal, boost);
    P::arrange(batch, arrival, boost);
    const float reached = valid ? P::settle(batch, arrival) : progress::bad_input;
    batch.cell(Workspace::progress, item) = reached;
    batch.cell(Workspace::depth, item) = reached == progress::working ? 1 : 0;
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

  /// Only a GPU has a use for this. As bits, negative gains and NaN are beyond any limit.
  LUXVEIL_INLINE bool gains_are_ordinary([[maybe_unused]] const double* gains) const {
#ifdef __CUDA_ARCH__
    const Model& model = batch.model;
    bool ordinary = true;
    for (int u = 0; u < model.users(); ++u) {
      for (int n = 0; n < model.leds; ++n)
        ordinary &= same_bits<std::uint64_t>(model.user(gains, u)[n]) <=
                    same_bits<std::uint64_t>(batch.most_ordinary_gain);
    }
    return ordinary && is_above(gains[signal_led(model, gains)], batch.least_ordinary_gain);
#else
    return false;
#endif
  }

  template <class Real>
  LUXVEIL_INLINE Real full_swing(const double* gains, int signal) const {
    if (signal >= 0) return as<Real>(gains[signal]);
    Real sum = 0;
    for (int n = 0; n < batch.model.leds; ++n) sum += as<Real>(gains[n]);
    return sum;
  }
};

}  // namespace luxveil::kernels
