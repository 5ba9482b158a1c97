// The scores of a design, in double precision.
#pragma once

#include <cmath>

#include "kernels/channels/model.hpp"
#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/rates/bounds.hpp"
#include "luxveil/results.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE bool has_design(Status status) { return status <= Status::iteration_limit; }

/// The LED that carries a Bob's signal in a SISO scheme.
LUXVEIL_INLINE int signal_led(const Model& model, const double* gains, int bob = 0) {
  if (model.scheme == Scheme::fixed_siso) return bob;
  const double* own = model.user(gains, bob);
  int chosen = 0;
  double strongest = own[0];
  for (int n = 1; n < model.leds; ++n) {
    chosen += (n - chosen) * static_cast<int>(own[n] > strongest);  // A branch would be a guess
    strongest = own[n] > strongest ? own[n] : strongest;
  }
  return chosen;
}

struct Reception {
  double signal;   // S
  double jamming;  // J: the AN, and the other Bobs' messages

  [[nodiscard]] LUXVEIL_INLINE double sinr() const { return signal / (jamming + 1); }
};

/// A Bob who listens to another's message is taken to know all the other messages.
LUXVEIL_INLINE Reception receive(const Model& model, const double* user, const double* design,
                                 int message = 0, bool knows_messages = false) {
  const double scale = 1 / noise_variance(model, user);
  Reception heard{0, 0};
  for (int c = 0; c < model.columns(); ++c, design += model.leds) {
    const double amplitude = dot(user, design, model.leds);
    heard.signal += c == message ? amplitude * amplitude : 0;
    heard.jamming += c == message || (knows_messages && c < model.bobs) ? 0 : amplitude * amplitude;
  }
  return {heard.signal * scale, heard.jamming * scale};
}

/// 2^(2 C) − 1.
template <class Bound>
LUXVEIL_INLINE double excess_of(const Model& model, Reception at) {
  const double jamming = at.jamming * model.rate_snr_factor;
  return Bound::surplus(at.signal * model.rate_snr_factor + jamming, jamming) /
         (Bound::template jamming_noise<> + jamming);
}

/// Where the sum loses no digits, log is as good as log1p, and takes half the time.
LUXVEIL_INLINE double rate_of(double excess) {
  return bits_per_double_nat * (excess > 0.5 ? log(1 + excess) : log1p(excess));
}

LUXVEIL_INLINE double secrecy_rate(double at_bob, double at_eve) {
  return at_bob <= at_eve ? 0 : rate_of((at_bob - at_eve) / (1 + at_eve));
}

/// The doubles that scoring needs beside the design.
LUXVEIL_INLINE int spare_size(const Model& model) {
  return model.eve_model == EveModel::colluding ? triangle(model.listeners()) + model.listeners()
                                                : 0;
}

/// ln det(I + Y Yᵀ / noise) over all the listeners to a message: the first logarithm of their
/// bound, or without the message the second.
LUXVEIL_INLINE double pooled_rate(const Model& model, const double* gains, const double* design,
                                  int message, bool with_message, double* spare) {
  const int listeners = model.listeners();
  const double noise = with_message ? EveBound::total_noise<> : EveBound::jamming_noise<>;
  double* heard = spare + triangle(listeners);
  for (int i = 0; i < triangle(listeners); ++i) spare[i] = 0;
  for (int c = 0; c < model.columns(); ++c, design += model.leds) {
    const bool counts = c == message ? with_message : c >= model.bobs || !model.untrusted;
    if (!counts || dot(design, design, model.leds) == 0) continue;
    for (int k = 0; k < listeners; ++k) {
      const double* eve = model.user(gains, model.listener(k, message));
      heard[k] = dot(eve, design, model.leds) *
                 sqrt(model.rate_snr_factor / (noise * noise_variance(model, eve)));
      for (int j = 0; j <= k; ++j) spare[triangle(k) + j] += heard[k] * heard[j];
    }
  }
  double excess = 0;
  for (int k = 0; k < listeners; ++k) {
    const double pivot = fmax(spare[triangle(k) + k], 0.0);
    excess += pivot + excess * pivot;
    for (int i = k + 1; i < listeners; ++i) {
      const double factor = spare[triangle(i) + k] / (1 + pivot);
      for (int j = k + 1; j <= i; ++j) spare[triangle(i) + j] -= factor * spare[triangle(j) + k];
    }
  }
  return log1p(excess);
}

LUXVEIL_INLINE Score no_score() {
  const double none = NAN;
  return {none, none, none, none, none, none, none};
}

/// `each`, if given, gets every Bob's rates.
LUXVEIL_INLINE Score score_design(const Model& model, const double* gains, const double* design,
                                  double* spare = nullptr, BobRates* each = nullptr) {
  const double none = model.listeners() == 0 ? NAN : 0;
  const bool pooled = model.colludes();
  double pooled_total = 0;
  Score score{0, none, none, 0, 0, 0, none};
  for (int b = 0; b < model.bobs; ++b) {
    const Reception bob = receive(model, model.user(gains, b), design, b);
    const double at_bob = excess_of<BobBound>(model, bob);
    double at_eve = 0;
    for (int k = 0; k < model.listeners(); ++k) {
      const Reception eve =
          receive(model, model.user(gains, model.listener(k, b)), design, b, k >= model.eves);
      const double excess = excess_of<EveBound>(model, eve);
      const double sinr = eve.sinr();
      at_eve = excess <= at_eve ? at_eve : excess;
      score.sinr_eve = sinr <= score.sinr_eve ? score.sinr_eve : sinr;
    }
    if (pooled) {
      if (b == 0 || model.untrusted)
        pooled_total = pooled_rate(model, gains, design, b, true, spare);
      at_eve = expm1(pooled_total - pooled_rate(model, gains, design, b, false, spare));
    }
    // The bound falls below 0 for a Bob who hears only the others, but no rate does.
    const BobRates rates{at_bob <= 0 ? 0 : rate_of(at_bob),
                         model.listeners() == 0 ? NAN : secrecy_rate(at_bob, at_eve)};
    if (each != nullptr) each[b] = rates;
    score.rate_bob += rates.rate;
    score.secrecy_rate += rates.secrecy_rate;
    score.sinr_bob = bob.sinr() <= score.sinr_bob ? score.sinr_bob : bob.sinr();
  }
  score.power_w = model.static_power +
                  model.swing_resistance * dot(design, design, model.leds * model.columns());
  score.ee = score.rate_bob / score.power_w;
  score.see = score.secrecy_rate / score.power_w;
  return score;
}

}  // namespace luxveil::kernels
