// Exact nulls and limits, in double precision, for designs that see the Eves.
#pragma once

#include <algorithm>

#include "kernels/problems/batch.hpp"

namespace luxveil::kernels {

/// Whether the scheme lets this LED carry this column.
LUXVEIL_INLINE bool carries(const Model& model, const double* gains, int column, int led) {
  if (!model.siso()) return true;
  if (column < model.bobs) return led == signal_led(model, gains, column);
  for (int bob = 0; bob < model.bobs; ++bob) {
    if (led == signal_led(model, gains, bob)) return false;
  }
  return true;
}

/// A bit for each of `count` users.
LUXVEIL_INLINE std::uint32_t users_from(int first, int count) {
  return ((1U << static_cast<unsigned>(count)) - 1) << static_cast<unsigned>(first);
}

LUXVEIL_INLINE Nulls nulls_of_scheme(const Model& model) {
  return {.of_noise = model.an == ArtificialNoise::zf ? users_from(0, model.bobs) : 0};
}

/// Takes from `stream`, which is this column of a design, what any of these users hears. `basis`
/// has room for their gains.
LUXVEIL_INLINE void silence_at_users(const Model& model, const double* gains, std::uint32_t users,
                                     int column, double* stream, double* basis) {
  const int leds = model.leds;
  for (int user = 0, b = 0; users != 0; ++user, users >>= 1U) {
    if (users % 2 == 0) continue;
    double* own = basis + std::ptrdiff_t{b} * leds;
    for (int n = 0; n < leds; ++n)
      own[n] = carries(model, gains, column, n) ? model.user(gains, user)[n] : 0;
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
    ++b;
  }
}

/// Makes the nulls exact, and keeps every LED within its limit. `spare` has room for the gains of
/// those who are nulled.
LUXVEIL_INLINE void fit_to_scheme(const Batch& batch, int item, const Nulls& nulls, double* spare) {
  const Model& model = batch.model;
  const double* gains = batch.gains(item);
  double* design = batch.design(item);
  const int columns = std::min(batch.problem.design_columns, model.columns());
  const int leds = model.leds;
  for (int c = 0; c < columns; ++c) {
    silence_at_users(model, gains, nulls.of(c, model.bobs), c, design + std::ptrdiff_t{c} * leds,
                     spare);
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
