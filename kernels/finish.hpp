// After the search: make each design feasible and score it, both in double precision.
#pragma once

#include "kernels/batch.hpp"

namespace luxveil::kernels {

/// Makes Bob hear none of a stream, by turning down the side that is too loud.
LUXVEIL_INLINE void silence_at_bob(const double* bob, double* stream, int leds) {
  double positive = 0;
  double negative = 0;
  for (int n = 0; n < leds; ++n) {
    const double heard = bob[n] * stream[n];
    positive += (fabs(heard) + heard) / 2;
    negative += (fabs(heard) - heard) / 2;
  }
  if (positive == negative) return;
  const double excess = positive - negative;
  const double kept = excess > 0 ? negative / positive : positive / negative;
  for (int n = 0; n < leds; ++n) stream[n] *= bob[n] * stream[n] * excess > 0 ? kept : 1;
}

/// Cancels what Bob hears of the AN on the LED that he hears best, where it takes the least swing.
LUXVEIL_INLINE void cancel_at_bob(const Model& model, const double* bob, double* noise) {
  const double leak = dot(bob, noise, model.leds);
  const int signal = model.siso() ? signal_led(model, bob) : -1;
  int best = -1;
  for (int n = 0; n < model.leds; ++n) {
    const bool fits =
        n != signal && fabs(noise[n] * bob[n] - leak) < model.amplitude_limit * bob[n];
    best = fits && (best < 0 || bob[n] > bob[best]) ? n : best;
  }
  if (best >= 0 && fabs(leak) > 1e-5 * model.amplitude_limit * bob[best])
    noise[best] -= leak / bob[best];
}

/// Raises the AN to its floor on the LEDs that have room, without changing what a ZF Bob hears.
LUXVEIL_INLINE bool lift_noise(const Model& model, const double* bob, double* noise) {
  const double limit = model.amplitude_limit;
  const bool forced = model.an == ArtificialNoise::zf;
  for (int attempt = 0; attempt < 40; ++attempt) {
    if (forced) silence_at_bob(bob, noise, model.leds);
    const double shortfall = model.an_power_floor - dot(noise, noise, model.leds);
    if (shortfall <= model.an_power_floor * rounding_allowance) return true;
    double overlap = 0;
    double reach = 0;
    double growth = 0;
    for (int n = 0; n < model.leds; ++n) {
      const double freedom = (limit - fabs(noise[n])) * fabs(noise[n]);
      overlap += freedom * bob[n] * noise[n];
      reach += freedom * bob[n] * bob[n];
      growth += freedom * noise[n] * noise[n];
    }
    const double along = forced && reach > 0 ? overlap / reach : 0;
    growth -= along * overlap;
    if (!(growth > 0)) return false;
    const double step = shortfall / (2 * growth);
    for (int n = 0; n < model.leds; ++n) {
      const double freedom = (limit - fabs(noise[n])) * fabs(noise[n]);
      const double moved = noise[n] + step * freedom * (noise[n] - along * bob[n]);
      noise[n] = fabs(moved) > limit ? copysign(limit, moved) : moved;
    }
  }
  return false;
}

/// Fits the signal in the room that the AN leaves, and raises it to the SINR floor if it can.
LUXVEIL_INLINE bool lift_signal(const Model& model, const double* bob, double* design) {
  const double* noise = design + model.leds;
  const int signal = model.siso() ? signal_led(model, bob) : -1;
  const auto room = [&](int n) {
    return (signal < 0 || n == signal) ? model.amplitude_limit - fabs(noise[n]) : 0;
  };
  double loudest = 0;
  for (int n = 0; n < model.leds; ++n) {
    design[n] = fabs(design[n]) > room(n) ? copysign(room(n), design[n]) : design[n];
    loudest += bob[n] * room(n);
  }
  const double leak = dot(bob, noise, model.leds);
  const double least_power = model.sinr_floor * (leak * leak + noise_variance(model, bob));
  const double heard = dot(bob, design, model.leds);
  if (heard * fabs(heard) >= least_power) return true;
  const double least = sqrt(least_power);
  if (loudest < least * (1 - rounding_allowance)) return false;
  const double share = loudest > least ? (least - heard) / (loudest - heard) : 1;
  for (int n = 0; n < model.leds; ++n) design[n] += bob[n] > 0 ? share * (room(n) - design[n]) : 0;
  return true;
}

LUXVEIL_INLINE bool repair_blind(const Model& model, const double* bob, double* design) {
  double* noise = design + model.leds;
  if (model.an == ArtificialNoise::zf) cancel_at_bob(model, bob, noise);
  if (!lift_noise(model, bob, noise)) return false;
  if (lift_signal(model, bob, design)) return true;
  // Without a floor on its power, the AN can give way.
  for (int attempt = 12; attempt >= 0 && model.an_power_floor == 0; --attempt) {
    const double kept = 1 - 1.0 / (1U << static_cast<unsigned>(attempt));
    for (int n = 0; n < model.leds; ++n) noise[n] *= kept;
    if (lift_signal(model, bob, design)) return true;
  }
  return false;
}

LUXVEIL_INLINE void repair_known(const Model& model, const double* bob, double* design,
                                 int columns) {
  for (int n = 0; n < model.leds; ++n) {
    double swing = 0;
    for (int c = 0; c < columns; ++c) swing += fabs(design[c * model.leds + n]);
    if (swing <= model.amplitude_limit) continue;
    const double scale = model.amplitude_limit / swing;
    for (int c = 0; c < columns; ++c) design[c * model.leds + n] *= scale;
  }
  for (int c = 1; c < columns && model.an == ArtificialNoise::zf; ++c) {
    silence_at_bob(bob, design + std::ptrdiff_t{c} * model.leds, model.leds);
  }
}

/// Bob's EE does not depend on the sign of the whole AN, nor on its signs at LEDs that he does not
/// see, but the Eves do. So the LED he hears loudest is made negative, and those unseen positive.
LUXVEIL_INLINE void settle_noise_signs(const double* bob, double* noise, int leds) {
  double loudest = 0;
  for (int n = 0; n < leds; ++n) {
    const double heard = bob[n] * noise[n];
    loudest = fabs(heard) > 1.001 * fabs(loudest) ? heard : loudest;
  }
  for (int n = 0; n < leds; ++n) {
    noise[n] = bob[n] == 0 ? fabs(noise[n]) : (loudest > 0 ? 0 - noise[n] : noise[n]);
  }
}

struct Finish {
  Batch batch;
  bool keep_idle_designs;  // Those without secrecy, which are otherwise reported as no swing at all

  LUXVEIL_INLINE void operator()(int item) const {
    const Model& model = batch.model;
    const double* gains = batch.gains(item);
    double* design = batch.design(item);
    const int solved = batch.design_columns * model.leds;
    const int size = (1 + model.streams) * model.leds;
    for (int i = 0; i < solved; ++i) {
      design[i] = model.amplitude_limit * batch.cell(batch.work.design + i, item);
    }
    for (int i = solved; i < size; ++i) design[i] = 0;

    Status status = status_of(batch.cell(Workspace::progress, item));
    if (has_design(status)) status = repair(item, status);
    Score score = no_score();
    if (has_design(status)) {
      score = score_design(model, gains, design);
      if (model.csi == Csi::known && score.see <= 0 && !keep_idle_designs) {
        for (int i = 0; i < solved; ++i) design[i] = 0;
        score = score_design(model, gains, design);
      }
      const double sum = score.ee + (model.eves > 0 ? score.see : 0);
      if (!(fabs(sum) < INFINITY)) status = Status::numerical_error;
    }
    if (!has_design(status)) {
      score = no_score();
      for (int i = 0; i < size; ++i) design[i] = NAN;
    }
    batch.status[item] = status;
    batch.scores[item] = score;
  }

 private:
  static LUXVEIL_INLINE Status status_of(float reached) {
    if (reached == progress::optimal) return Status::optimal;
    if (reached == progress::converged) return Status::converged;
    if (reached == progress::infeasible) return Status::infeasible;
    if (reached == progress::not_found) return Status::no_feasible_point;
    return reached == progress::bad_input ? Status::numerical_error : Status::iteration_limit;
  }

  [[nodiscard]] LUXVEIL_INLINE Status repair(int item, Status status) const {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    double* design = batch.design(item);
    if (model.csi == Csi::known) {
      repair_known(model, bob, design, batch.design_columns);
      return status;
    }
    if (model.csi == Csi::unknown && status != Status::optimal) {
      settle_noise_signs(bob, design + model.leds, model.leds);
    }
    if (repair_blind(model, bob, design)) return status;
    // In SISO the optimal AN is also the best for the SINR, so no other could have reached it.
    const bool proved = status == Status::optimal && model.siso();
    return proved ? Status::infeasible : Status::no_feasible_point;
  }
};

}  // namespace luxveil::kernels
