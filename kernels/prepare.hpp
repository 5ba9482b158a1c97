// Before the search: scale the gains, and settle every realization that has an exact answer.
#pragma once

#include "kernels/batch.hpp"
#include "kernels/lane.hpp"
#include "kernels/noise_direction.hpp"

namespace luxveil::kernels {

/// Scales the AN in `design(item)` down to its floor, and hands it to the solvers.
LUXVEIL_INLINE void store_noise(const Batch& batch, int item, double norm) {
  const int leds = batch.model.leds;
  const double* noise = batch.design(item) + leds;
  const double scale = norm > batch.unit_floor() ? sqrt(batch.unit_floor() / norm) : 1;
  for (int n = 0; n < leds; ++n) {
    batch.cell(batch.work.design + leds + n, item) = static_cast<float>(noise[n] * scale);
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
  if (norm < batch.unit_floor() && signal >= 0) {
    const bool silent = quietest_edge(bob, noise, leds, signal, batch.unit_floor());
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

struct Prepare {
  Batch batch;
  bool paper_method;

  /// Returns whether the realization needs a search.
  LUXVEIL_INLINE bool operator()(int item) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    const int signal = model.siso() ? signal_led(model, bob) : -1;
    batch.cell(Workspace::signal_led, item) = static_cast<float>(signal);
    batch.cell(Workspace::best_score, item) = worst_score;
    batch.cell(Workspace::wants_stream, item) = 0;
    for (int i = 0; i < batch.design_columns * model.leds; ++i) {
      batch.cell(batch.work.design + i, item) = 0;
    }
    for (int i = 0; i < trace::size && paper_method; ++i)
      batch.cell(batch.work.trace + i, item) = 0;
    const bool valid = gains_are_valid(bob);
    store_gains(item, 0, 0, valid);
    if (model.csi == Csi::known) {
      store_eves(item, valid);
    } else if (!model.siso() || model.csi == Csi::zone) {
      store_ranks(item, signal);
    }
    batch.cell(Workspace::progress, item) = valid ? settle(item, signal) : progress::bad_input;
    return batch.cell(Workspace::progress, item) == progress::working;
  }

 private:
  LUXVEIL_INLINE bool gains_are_valid(const double* gains) const {
    bool valid = true;
    for (int i = 0; i < (1 + batch.model.eves) * batch.model.leds; ++i) {
      valid = valid && gains[i] >= 0 && gains[i] < INFINITY;
    }
    return valid;
  }

  LUXVEIL_INLINE void store_gains(int item, int user, int place, bool valid) const {
    const Model& model = batch.model;
    const double* gains = batch.gains(item) + std::ptrdiff_t{user} * model.leds;
    const double scale =
        model.amplitude_limit * sqrt(model.rate_snr_factor / noise_variance(model, gains));
    for (int n = 0; n < model.leds; ++n) {
      batch.cell(Workspace::gains + place * model.leds + n, item) =
          valid ? static_cast<float>(gains[n] * scale) : 0;
    }
  }

  /// The starts vary most on the first Eves, so those are the ones who hear Bob's beam best.
  LUXVEIL_INLINE void store_eves(int item, bool valid) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    for (int k = 0; k < model.eves; ++k) {
      const double* eve = bob + std::ptrdiff_t{k + 1} * model.leds;
      const double heard = model.siso() ? eve[signal_led(model, bob)] : dot(bob, eve, model.leds);
      batch.cell(batch.work.slots + k, item) = valid ? static_cast<float>(heard * 1e6) : 0;
    }
    for (int k = 0; k < model.eves; ++k) {
      const float own = batch.cell(batch.work.slots + k, item);
      int place = 1;
      for (int other = 0; other < model.eves; ++other) {
        const float rival = batch.cell(batch.work.slots + other, item);
        place += static_cast<int>(rival > own) + static_cast<int>(rival == own && other < k);
      }
      store_gains(item, k + 1, place, valid);
    }
  }

  LUXVEIL_INLINE void store_ranks(int item, int signal) const {
    const double* bob = batch.gains(item);
    for (int n = 0; n < batch.model.leds; ++n) {
      int rank = 1;
      for (int other = 0; other < batch.model.leds; ++other) {
        const bool weaker = bob[other] < bob[n] || (bob[other] == bob[n] && other < n);
        rank += static_cast<int>(weaker && other != signal);
      }
      batch.cell(batch.work.ranks + n, item) = static_cast<float>(rank % 2 == 1 ? rank : -rank);
    }
  }

  [[nodiscard]] LUXVEIL_INLINE float settle(int item, int signal) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    double loudest = 0;  // At full swing
    for (int n = 0; n < model.leds; ++n) {
      loudest += signal < 0 || n == signal ? bob[n] * model.amplitude_limit : 0;
    }
    if (model.csi == Csi::known) return loudest > 0 ? progress::working : progress::optimal;
    const int carriers = model.siso() ? model.leds - 1 : model.leds;
    if (loudest * loudest < model.sinr_floor * noise_variance(model, bob) ||
        batch.unit_floor() > carriers * (1 + rounding_allowance)) {
      return progress::infeasible;
    }
    if (model.csi == Csi::zone) return progress::working;
    if (paper_method) return start_paper_search(item, signal);
    if (model.an_power_floor == 0) return progress::optimal;
    return model.siso() ? place_quietest_noise(batch, item, signal) : progress::working;
  }

  /// The paper names no start. This one is the quietest AN, and a beam at Bob in half the room
  /// left.
  [[nodiscard]] LUXVEIL_INLINE float start_paper_search(int item, int signal) const {
    const Model& model = batch.model;
    const float found =
        model.an_power_floor > 0 ? place_quietest_noise(batch, item, signal) : progress::optimal;
    if (found == progress::infeasible || found == progress::not_found) return found;
    if (model.siso() && model.an == ArtificialNoise::zf) return found;
    const double* bob = batch.gains(item);
    double strongest = bob[0];
    for (int n = 1; n < model.leds; ++n) strongest = fmax(strongest, bob[n]);
    for (int n = 0; n < model.leds; ++n) {
      const float noise =
          batch.design_columns > 1 ? batch.cell(batch.work.design + model.leds + n, item) : 0;
      const double share = signal < 0 ? bob[n] / strongest : static_cast<double>(n == signal);
      batch.cell(batch.work.design + n, item) = static_cast<float>(share * (1 - fabsf(noise)) / 2);
    }
    return progress::working;
  }
};

/// MISO, unknown CSI, after a bisection that ignored the room which the AN takes. If the rule's AN
/// fits in the room that is left, the pair solves a relaxation, and so is optimal.
struct FitNoiseInRoom {
  Batch batch;

  /// Returns whether the realization still needs a search.
  LUXVEIL_INLINE bool operator()(int item) const {
    if (batch.cell(Workspace::progress, item) != progress::working) return false;
    const int leds = batch.model.leds;
    double* noise = batch.design(item) + leds;
    for (int n = 0; n < leds; ++n) noise[n] = 1.0 - batch.cell(batch.work.design + n, item);
    if (dot(noise, noise, leds) < batch.unit_floor()) return true;
    const double norm = balance_noise(batch.gains(item), noise, leds);
    if (norm < batch.unit_floor()) return true;
    store_noise(batch, item, norm);
    batch.cell(Workspace::progress, item) = progress::optimal;
    return false;
  }
};

}  // namespace luxveil::kernels
