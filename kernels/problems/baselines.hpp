// The designs that papers compare against. Each is a closed form, so there is no search.
#pragma once

#include "kernels/problems/nulls.hpp"
#include "kernels/problems/searcher.hpp"

namespace luxveil::kernels {

struct Baseline : ProblemDefaults {
  using Kernels = TypeList<>;
  static constexpr bool is_quick = true;

  static bool poses(const Job& job) { return job.model.is_baseline(); }

  static Needs needs(const Job& job) {
    const Model& model = job.model;
    return {.users = 1, .streams = model.streams, .spare = model.eves * model.leds};
  }

  static Work work(const Job& job, const Scaled& /*problem*/) {
    const double each = 100.0 * job.model.leds * job.model.columns() * job.model.users();
    return {each, each};
  }

  static LUXVEIL_INLINE float settle(const Batch& /*batch*/, const Arrival& /*arrival*/) {
    return progress::converged;
  }

  template <class Executor>
  static void search(Searcher<Executor>& /*searcher*/) {}

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    double* beam = batch.design(item);
    const double strongest = peak_of(bob, model.leds);
    if (strongest == 0) return status;
    for (int n = 0; n < model.leds; ++n) beam[n] = bob[n] / strongest;
    const bool with_noise = model.method == Method::isotropic_an;
    if (with_noise) surround(model, beam, beam + model.leds);
    if (model.method == Method::zero_forcing)
      silence_at_users(model, bob, users_from(1, model.eves), 0, beam, spare);
    // Less than this is what rounding leaves where the Eves' gains span Bob's.
    const double peak = peak_of(beam, model.leds);
    const double scale = peak > 1e-9 ? model.amplitude_limit / peak : 0;
    for (int n = 0; n < model.leds; ++n) beam[n] *= scale * (with_noise ? model.signal_share : 1);
    return status;
  }

 private:
  static LUXVEIL_INLINE double peak_of(const double* values, int count) {
    double peak = 0;
    for (int n = 0; n < count; ++n) peak = fmax(peak, fabs(values[n]));
    return peak;
  }

  /// AN alike in every direction that Bob does not hear, in the swing that the signal leaves.
  static LUXVEIL_INLINE void surround(const Model& model, const double* bob, double* noise) {
    const int leds = model.leds;
    const double norm = dot(bob, bob, leds);
    double widest = 0;
    for (int row = 0; row < leds; ++row) {
      double sum = 0;
      for (int n = 0; n < leds; ++n) {
        noise[row * leds + n] = (row == n ? 1 : 0) - bob[row] * bob[n] / norm;
        sum += fabs(noise[row * leds + n]);
      }
      widest = fmax(widest, sum);
    }
    const double scale = (1 - model.signal_share) * model.amplitude_limit / widest;
    for (int i = 0; i < leds * leds; ++i) noise[i] *= scale;
  }
};

}  // namespace luxveil::kernels
