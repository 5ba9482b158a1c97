// AN that the rule for its direction places, with no search.
#pragma once

#include "kernels/problems/batch.hpp"
#include "kernels/problems/blind/noise_direction.hpp"

namespace luxveil::kernels {

/// Scales the AN in `design(item)` down to its floor, and hands it to the solvers.
LUXVEIL_INLINE void store_noise(const Batch& batch, int item, double norm) {
  const int leds = batch.model.leds;
  const double* noise = batch.design(item) + leds;
  const double scale = norm > batch.unit_floor ? sqrt(batch.unit_floor / norm) : 1;
  for (int n = 0; n < leds; ++n) {
    batch.cell(batch.problem.design_row + leds + n, item) = static_cast<float>(noise[n] * scale);
  }
}

/// The AN at its floor that Bob hears least, on all LEDs but `signal` (-1 for none). In SISO it is
/// optimal, since C_B and the SINR both fall with what he hears. Returns the progress.
LUXVEIL_INLINE float place_quietest_noise(const Batch& batch, int item, int signal) {
  const int leds = batch.model.leds;
  const double* bob = batch.gains(item);
  double* noise = batch.design(item) + leds;
  for (int n = 0; n < leds; ++n) noise[n] = n == signal ? 0 : 1;
  double norm = balance_noise(bob, noise, leds);
  float found = progress::optimal;
  if (norm < batch.unit_floor && signal >= 0) {
    const bool silent = quietest_edge(bob, noise, leds, signal, batch.unit_floor);
    const bool proved = leds - 1 <= most_listed_leds;
    norm = dot(noise, noise, leds);
    if (!silent && batch.model.an == ArtificialNoise::zf) {
      found = proved ? progress::infeasible : progress::not_found;
    } else if (!silent && !proved) {
      found = progress::converged;
    }
  }
  store_noise(batch, item, norm);
  return found;
}

/// MISO, unknown CSI, after a bisection that ignored the room which the AN takes. If the rule's AN
/// fits in the room that is left, the pair solves a relaxation, and so is optimal.
struct FitNoiseInRoom {
  Batch batch;

  /// Returns whether the realization still needs a search.
  LUXVEIL_INLINE bool operator()(int item) const {
    if (batch.cell(Workspace::progress, item) != progress::working) return false;
    const int leds = batch.model.leds;
    double* noise = batch.design(item) + leds;
    for (int n = 0; n < leds; ++n) noise[n] = 1.0 - batch.cell(batch.problem.design_row + n, item);
    if (dot(noise, noise, leds) < batch.unit_floor) return true;
    const double norm = balance_noise(batch.gains(item), noise, leds);
    if (norm < batch.unit_floor) return true;
    store_noise(batch, item, norm);
    batch.cell(Workspace::progress, item) = progress::optimal;
    batch.cell(Workspace::depth, item) = 0;
    return false;
  }
};

}  // namespace luxveil::kernels
