// One problem's constants, and the exact model in double precision.
#pragma once

#include <cmath>

#include "kernels/portable.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"

namespace luxveil::kernels {

/// πe/2. With it, 2 ln2 C_B = ln[(1 + (S + J)/bound_noise) / (1 + J/3)], and C_E swaps the two.
inline constexpr double bound_noise = 4.269867111336783;
inline constexpr double bits_per_double_nat = 0.7213475204444817;  // 1 / (2 ln 2)

struct Model {
  int leds;
  int eves;
  int streams;  // M, as reported; streams that a design does not use are 0
  Scheme scheme;
  Csi csi;
  ArtificialNoise an;
  double amplitude_limit;   // Δ
  double static_power;      // P_circuit + N U I_DC
  double swing_resistance;  // ζ
  double noise_floor;       // σ̄² = noise_floor + noise_per_gain Σh
  double noise_per_gain;
  double rate_snr_factor;  // Of S and J in the rate bounds: 1, or 3 at the physical noise level
  double sinr_floor;       // δ_B
  double an_power_floor;   // P_th

  [[nodiscard]] LUXVEIL_INLINE bool siso() const { return scheme != Scheme::miso; }
};

LUXVEIL_INLINE bool has_design(Status status) { return status <= Status::iteration_limit; }

LUXVEIL_INLINE double dot(const double* a, const double* b, int count) {
  double sum = 0;
  for (int n = 0; n < count; ++n) sum += a[n] * b[n];
  return sum;
}

/// σ̄² of the user with these DC gains.
LUXVEIL_INLINE double noise_variance(const Model& model, const double* gains) {
  double total = 0;
  for (int n = 0; n < model.leds; ++n) total += gains[n];
  return model.noise_floor + model.noise_per_gain * total;
}

/// The LED that carries the signal in a SISO scheme.
LUXVEIL_INLINE int signal_led(const Model& model, const double* bob) {
  int chosen = 0;
  if (model.scheme == Scheme::fixed_siso) return chosen;
  for (int n = 1; n < model.leds; ++n) chosen = bob[n] > bob[chosen] ? n : chosen;
  return chosen;
}

struct Reception {
  double signal;   // S
  double jamming;  // J

  [[nodiscard]] LUXVEIL_INLINE double sinr() const { return signal / (jamming + 1); }
};

LUXVEIL_INLINE Reception receive(const Model& model, const double* gains, const double* design) {
  const double scale = 1 / noise_variance(model, gains);
  const double signal = dot(gains, design, model.leds);
  double jamming = 0;
  for (int m = 1; m <= model.streams; ++m) {
    design += model.leds;
    const double stream = dot(gains, design, model.leds);
    jamming += stream * stream;
  }
  return {signal * signal * scale, jamming * scale};
}

/// 2^(2 C_B). The rates are kept as ratios so that the worst Eve costs one logarithm.
LUXVEIL_INLINE double bob_ratio(const Model& model, Reception at) {
  const double factor = model.rate_snr_factor;
  return (1 + (at.signal + at.jamming) * factor * (1 / bound_noise)) /
         (1 + at.jamming * factor * (1.0 / 3));
}

/// 2^(2 C_E).
LUXVEIL_INLINE double eve_ratio(const Model& model, Reception at) {
  const double factor = model.rate_snr_factor;
  return (1 + (at.signal + at.jamming) * factor * (1.0 / 3)) /
         (1 + at.jamming * factor * (1 / bound_noise));
}

LUXVEIL_INLINE double secrecy_rate(double ratio_at_bob, double ratio_at_eve) {
  return ratio_at_bob <= ratio_at_eve ? 0 : bits_per_double_nat * log(ratio_at_bob / ratio_at_eve);
}

LUXVEIL_INLINE Score no_score() {
  const double none = NAN;
  return {none, none, none, none, none, none, none};
}

LUXVEIL_INLINE Score score_design(const Model& model, const double* gains, const double* design) {
  Score score = no_score();
  const Reception bob = receive(model, gains, design);
  const double ratio_at_bob = bob_ratio(model, bob);
  score.power_w = model.static_power +
                  model.swing_resistance * dot(design, design, model.leds * (1 + model.streams));
  score.rate_bob = bits_per_double_nat * log(ratio_at_bob);
  score.ee = score.rate_bob / score.power_w;
  score.sinr_bob = bob.sinr();
  if (model.eves == 0) return score;
  double worst_ratio = 1;
  score.sinr_eve = 0;
  for (int k = 0; k < model.eves; ++k) {
    gains += model.leds;
    const Reception eve = receive(model, gains, design);
    const double ratio = eve_ratio(model, eve);
    const double sinr = eve.sinr();
    worst_ratio = ratio <= worst_ratio ? worst_ratio : ratio;
    score.sinr_eve = sinr <= score.sinr_eve ? score.sinr_eve : sinr;
  }
  score.secrecy_rate = secrecy_rate(ratio_at_bob, worst_ratio);
  score.see = score.secrecy_rate / score.power_w;
  return score;
}

}  // namespace luxveil::kernels
