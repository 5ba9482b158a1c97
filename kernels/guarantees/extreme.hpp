// The extreme of a level over all the gains that its receivers may have. It never errs towards harm
// that is too small.
#pragma once

#include "kernels/guarantees/zone.hpp"

namespace luxveil::kernels {

/// The doubles that `extreme_of` needs.
inline int room_for_an_extreme(const Model& model) {
  const int columns = model.columns();
  return (2 * model.leds + 1) * columns + Box::room(columns, model.leds) +
         ZoneSearch::room(model.leds, columns);
}

/// The excess of one receiver with these DC gains, who keeps the noise of the estimate.
LUXVEIL_INLINE double extreme_of_errors(const Model& model, const Level& level,
                                        const HeardColumns& columns, const double* gains,
                                        double enough, double* spare) {
  const bool is_eve = level.first_user >= model.bobs;
  const bool in_a_ball = model.errors.model == ErrorModel::ball;
  const double scale = gain_scale(model, gains, is_eve);
  const double error = (is_eve ? model.errors.eve_gain : model.errors.bob_gain) * scale;
  const double length = sqrt(dot(gains, gains, model.leds));
  columns.hear(gains, scale, spare);
  Spread spread{columns.count, 0, spare, spare + columns.count};
  double* next = spare + columns.count;
  for (int n = 0; n < model.leds; ++n) {
    for (int c = 0; c < columns.count; ++c)
      next[c] = error * (in_a_ball ? length : gains[n]) * columns.column(c)[n];
    if (dot(next, next, columns.count) == 0) continue;
    next += columns.count;
    ++spread.generators;
  }
  if (!in_a_ball) return Box(spread, level.exact_form, next).extreme(level.direction, enough, 1e-9);
  Ellipsoid ellipsoid(spread, next);
  ellipsoid.shape([](int /*generator*/) { return 1.0; });
  return ellipsoid.extreme(level.exact_form, level.direction);
}

/// `gains_of(user)` gives a user's estimate.
template <class GainsOf>
LUXVEIL_SHARED double extreme_of(const Model& model, const ZoneShape& zone, const Level& level,
                                 GainsOf gains_of, const double* design, double* spare) {
  const HeardColumns columns(model, level, design, spare);
  spare += model.design_size();
  const double direction = level.direction;
  if (dot(design, design, model.columns() * model.leds) == 0) return 0;
  // No level is below this, however loose a bound may be.
  const LevelForm<double>& form = level.exact_form;
  const double least = form.b < form.gamma ? form.b / form.gamma - 1 : 0;
  if (model.csi == Csi::zone && level.first_user >= model.bobs)
    return log1p(fmax(ZoneSearch(zone, model, level, columns, spare).extreme(), least));
  double harm = -double{INFINITY};
  LUXVEIL_KEEP_LOOP
  for (int k = 0; k < level.users; ++k) {
    harm = fmax(harm,
                direction * extreme_of_errors(model, level, columns, gains_of(level.first_user + k),
                                              direction * harm, spare));
  }
  return log1p(fmax(direction * harm, least));
}

}  // namespace luxveil::kernels
