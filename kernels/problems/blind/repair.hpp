// Makes a design from the single-precision search feasible, in double precision.
#pragma once

#include "kernels/rates/scales.hpp"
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
    const bool steady = reach > 0 && (forced || overlap * overlap < 0.9 * growth * reach);
    const double along = steady ? overlap / reach : 0;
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

/// Takes from a stream what any of `count` users hears. `basis` has room for their gains.
LUXVEIL_INLINE void silence_at_users(const Model& model, const double* gains, int first_user,
                                     int count, double* stream, double* basis) {
  const int leds = model.leds;
  for (int b = 0; b < count; ++b) {
    double* own = basis + std::ptrdiff_t{b} * leds;
    for (int n = 0; n < leds; ++n) own[n] = model.user(gains, first_user + b)[n];
    for (int other = 0; other < model.bobs && model.siso(); ++other)
      own[signal_led(model, gains, other)] = 0;
    const double before = dot(own, own, leds);
    for (int pass = 0; pass < 2 * b; ++pass) {
      const double* earlier = basis + std::ptrdiff_t{pass % b} * leds;
      const double along = dot(own, earlier, leds);
      for (int n = 0; n < leds; ++n) own[n] -= along * earlier[n];
    }
    const double left = dot(own, own, leds);
    const double scale = left > 1e-20 * before ? 1 / sqrt(left) : 0;
    const double along = dot(own, stream, leds) * scale;
    for (int n = 0; n < leds; ++n) {
      own[n] *= scale;
      stream[n] -= along * own[n];
    }
  }
}

/// The doubles that a repair needs beside the design.
LUXVEIL_INLINE int repair_size(const Model& model) {
  return model.sees_eves() ? (model.bobs > model.eves ? model.bobs : model.eves) * model.leds : 0;
}

/// Makes a Bob's column the beam that no Eve hears, at about the swing that pays best. Where the
/// Eves' gains nearly span his, single precision cannot find it. Returns whether there is one.
LUXVEIL_INLINE bool null_the_eves(const Model& model, const double* gains, int bob, double* beam,
                                  double* spare) {
  const double* own = model.user(gains, bob);
  for (int n = 0; n < model.leds; ++n) beam[n] = own[n];
  silence_at_users(model, gains, model.bobs, model.eves, beam, spare);
  const double norm = dot(beam, beam, model.leds);
  if (!(norm > 1e-18 * dot(own, own, model.leds))) return false;
  const double limit = model.amplitude_limit;
  const double unit = gain_scale(model, own);
  const double best_norm =
      natural_norm(static_cast<float>(norm * unit * unit),
                   static_cast<float>(model.swing_resistance * limit * limit / model.static_power));
  double peak = sqrt(norm / best_norm);
  for (int n = 0; n < model.leds; ++n) peak = fmax(peak, fabs(beam[n]));
  for (int n = 0; n < model.leds; ++n) beam[n] = beam[n] / peak * limit;
  return true;
}

LUXVEIL_INLINE void repair_known(const Model& model, const double* gains, double* design,
                                 int columns, double* spare) {
  const bool forced = model.an == ArtificialNoise::zf;
  const int leds = model.leds;
  for (int c = model.bobs; c < columns && forced; ++c) {
    silence_at_users(model, gains, 0, model.bobs, design + std::ptrdiff_t{c} * leds, spare);
  }
  // Turning the whole design down keeps every null.
  double widest = model.amplitude_limit;
  for (int n = 0; n < leds; ++n) {
    double swing = 0;
    for (int c = 0; c < columns; ++c) swing += fabs(design[c * leds + n]);
    widest = swing > widest ? swing : widest;
  }
  if (widest == model.amplitude_limit) return;
  const double scale = model.amplitude_limit / widest;
  for (int i = 0; i < columns * leds; ++i) design[i] *= scale;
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
