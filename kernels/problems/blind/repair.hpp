// Makes a design that sees Bob alone feasible, in double precision.
#pragma once

#include "kernels/rates/scores.hpp"

namespace luxveil::kernels {

/// Rounding may leave a constraint short by this share.
inline constexpr double rounding_allowance = 1e-9;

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

/// Raises the AN to its floor on the LEDs that have room. What Bob hears of it stays as it is,
/// unless that leaves next to no way to grow and he may hear it.
LUXVEIL_INLINE bool lift_noise(const Model& model, const double* bob, double* noise, bool forced) {
  const double limit = model.amplitude_limit;
  for (int attempt = 0; attempt < 40; ++attempt) {
    if (forced) silence_at_bob(bob, noise, model.leds);
    const double shortfall = model.an_power_floor - dot(noise, noise, model.leds);
    if (shortfall <= model.an_power_floor * rounding_allowance) return true;
    double overlap = 0;
    double at_bob = 0;
    double growth = 0;
    for (int n = 0; n < model.leds; ++n) {
      const double freedom = (limit - fabs(noise[n])) * fabs(noise[n]);
      overlap += freedom * bob[n] * noise[n];
      at_bob += freedom * bob[n] * bob[n];
      growth += freedom * noise[n] * noise[n];
    }
    const bool steady = at_bob > 0 && (forced || overlap * overlap < 0.9 * growth * at_bob);
    const double along = steady ? overlap / at_bob : 0;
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

/// With `nulls_bob`, the AN misses him even where it need not.
LUXVEIL_INLINE bool repair_blind(const Model& model, const double* bob, double* design,
                                 bool nulls_bob = false) {
  const bool forced = nulls_bob || model.an == ArtificialNoise::zf;
  double* noise = design + model.leds;
  if (forced) cancel_at_bob(model, bob, noise);
  if (!lift_noise(model, bob, noise, forced)) return false;
  if (lift_signal(model, bob, design)) return true;
  // Without a floor on its power, the AN can give way.
  for (int attempt = 12; attempt >= 0 && model.an_power_floor == 0; --attempt) {
    const double kept = 1 - 1.0 / (1U << static_cast<unsigned>(attempt));
    for (int n = 0; n < model.leds; ++n) noise[n] *= kept;
    if (lift_signal(model, bob, design)) return true;
  }
  return false;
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

}  // namespace luxveil::kernels
