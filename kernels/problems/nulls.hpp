// Exact nulls and limits, in double precision, for designs that see the Eves.
#pragma once

#include <algorithm>

#include "kernels/problems/batch.hpp"

namespace luxveil::kernels {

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

/// Keeps the AN from the Bobs under zero forcing, and every LED within its limit. `spare` has room
/// for the Bobs' gains.
LUXVEIL_INLINE void fit_to_scheme(const Batch& batch, int item, double* spare) {
  const Model& model = batch.model;
  const double* gains = batch.gains(item);
  double* design = batch.design(item);
  const int columns = std::min(batch.problem.design_columns, model.columns());
  const bool forced = model.an == ArtificialNoise::zf;
  const int leds = model.leds;
  for (int c = model.bobs; c < columns && forced; ++c) {
    silence_at_users(model, gains, 0, model.bobs, design + std::ptrdiff_t{c} * leds, spare);
  }
  // Turning the whole design down keeps every null.
  const double scale = quickly_if<FloatPair>(batch.is_ordinary(item), [&]<class Real>(Real) {
    const Real limit = model.amplitude_limit;
    Real widest = limit;
    for (int n = 0; n < leds; ++n) {
      Real swing = 0;
      for (int c = 0; c < columns; ++c) swing += fabs(Real(design[c * leds + n]));
      widest = swing > widest ? swing : widest;
    }
    return widest > limit ? static_cast<double>(limit / widest) : 1;
  });
  if (!is_above(1, scale)) return;
  for (int i = 0; i < columns * leds; ++i) design[i] *= scale;
}

}  // namespace luxveil::kernels
