// Before the search: scale the gains, and settle every realization that has an exact answer.
#pragma once

#include "kernels/problems/batch.hpp"
#include "kernels/problems/blind/noise_direction.hpp"
#include "kernels/problems/blind/repair.hpp"

namespace luxveil::kernels {

/// Scales the AN in `design(item)` down to its floor, and hands it to the solvers.
LUXVEIL_INLINE void store_noise(const Batch& batch, int item, double norm) {
  const int leds = batch.model.leds;
  const double* noise = batch.design(item) + leds;
  const double scale = norm > batch.unit_floor() ? sqrt(batch.unit_floor() / norm) : 1;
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
    batch.cell(Workspace::unsettled, item) = batch.cell(Workspace::wants_streams, item) = 0;
    for (int i = 0; i < problem.design_columns * model.leds; ++i)
      batch.cell(problem.design_row + i, item) = 0;
    for (int i = 0; i < trace::size && paper_method; ++i)
      batch.cell(batch.work.trace + i, item) = 0;

    // Below this every design with secrecy has rates in proportion to the squared gains, to 1e-6.
    // So fainter gains have the same best design as these, which single precision can hold.
    constexpr double faintest = 1e-3;
    const bool valid = gains_are_valid(gains);
    const bool lifted = model.sees_eves() && !paper_method && loudest > 0 && loudest < faintest;
    const double boost = lifted ? faintest / loudest : 1;
    for (int b = 0; b < model.bobs; ++b) store_gains(item, b, b, signal, valid ? boost : 0);
    if (model.sees_eves()) {
      store_eves(item, signal, valid ? boost : 0);
    } else if (!model.siso() || model.csi == Csi::zone) {
      store_ranks(item, signal);
    }
    const float reached = valid ? settle(item, signal, loudest) : progress::bad_input;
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

  LUXVEIL_INLINE void store_gains(int item, int user, int place, int signal, double boost) const {
    const Model& model = batch.model;
    const double* gains = model.user(batch.gains(item), user);
    const double scale = gain_scale(model, gains) * boost;
    for (int n = 0; n < model.leds; ++n) {
      batch.cell(batch.problem.gains_row + place * model.leds + n, item) =
          boost > 0 ? static_cast<float>(gains[batch.swapped(n, signal)] * scale) : 0;
    }
  }

  /// The starts vary most on the first Eves, so those are the ones who hear Bob's beam best. The
  /// rows of ranks get each Eve's place, then the boost, and then how well each hears.
  LUXVEIL_INLINE void store_eves(int item, int signal, double boost) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    const int threats = batch.problem.ranks_row + model.eves + 1;
    for (int k = 0; k < model.eves; ++k) {
      const double* eve = model.user(bob, model.bobs + k);
      const double heard = model.siso() ? eve[signal] * bob[signal] : dot(bob, eve, model.leds);
      batch.cell(threats + k, item) =
          boost > 0 ? static_cast<float>(heard * 1e12 * boost * boost) : 0;
    }
    batch.cell(threats - 1, item) = static_cast<float>(boost);
    for (int k = 0; k < model.eves; ++k) {
      const float own = batch.cell(threats + k, item);
      int place = model.bobs;
      for (int other = 0; other < k; ++other)
        place += static_cast<int>(batch.cell(threats + other, item) >= own);
      for (int other = k + 1; other < model.eves; ++other)
        place += static_cast<int>(batch.cell(threats + other, item) > own);
      batch.cell(batch.problem.ranks_row + k, item) = static_cast<float>(place);
      store_gains(item, model.bobs + k, place, signal, boost);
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
      batch.cell(batch.problem.ranks_row + n, item) =
          static_cast<float>(rank % 2 == 1 ? rank : -rank);
    }
  }

  [[nodiscard]] LUXVEIL_INLINE float settle(int item, int signal, double loudest) const {
    const Model& model = batch.model;
    if (model.csi == Csi::estimated) return progress::working;
    if (model.csi == Csi::known) return loudest > 0 ? progress::working : progress::optimal;
    const int carriers = model.siso() ? model.leds - 1 : model.leds;
    if (loudest * loudest < model.sinr_floor * model.rate_snr_factor ||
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
      const float noise = batch.problem.design_columns > 1
                              ? batch.cell(batch.problem.design_row + model.leds + n, item)
                              : 0;
      const double share = signal < 0 ? bob[n] / strongest : static_cast<double>(n == signal);
      batch.cell(batch.problem.design_row + n, item) =
          static_cast<float>(share * (1 - fabsf(noise)) / 2);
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
    for (int n = 0; n < leds; ++n) noise[n] = 1.0 - batch.cell(batch.problem.design_row + n, item);
    if (dot(noise, noise, leds) < batch.unit_floor()) return true;
    const double norm = balance_noise(batch.gains(item), noise, leds);
    if (norm < batch.unit_floor()) return true;
    store_noise(batch, item, norm);
    batch.cell(Workspace::progress, item) = progress::optimal;
    batch.cell(Workspace::searched, item) = 0;
    return false;
  }
};

}  // namespace luxveil::kernels
