// Makes a design meet its uncertain constraints in truth, and not only as the search sees them.
//
// The search plans on a small sample, and on a zone cut into flat pieces. So each design that it
// finds is examined, and each item is then offset by what the search got wrong, and by a margin.
// The search takes the design up again, and the best that has passed is kept.
#pragma once

#include "kernels/problems/stated/problem.hpp"
#include "kernels/problems/uncertain/verdict.hpp"

namespace luxveil::kernels {

/// Finishes the best design of each realization that is still open, which is one with a depth.
struct Rehearse {
  Batch batch;
  Referee referee;

  LUXVEIL_INLINE bool operator()(int item) const {
    if (batch.cell(Workspace::depth, item) == 0) return false;
    batch.fetch_design(item, batch.problem.design_row);
    static_cast<void>(StatedProblem::meet_exactly(batch, item, referee.spare(item)));
    Examination(batch, referee, item).publish();
    return true;
  }
};

/// Leaves a depth only where the realization is to be searched again.
struct Calibrate {
  Batch batch;
  Referee referee;
  int round;
  bool is_last;

  LUXVEIL_INLINE void operator()(int item) const {
    const Uncertainty& doubt = batch.problem.uncertainty;
    const auto cell = [&](int row) -> float& { return batch.cell(row, item); };
    if (cell(Workspace::depth) == 0) return;
    const Examination examination(batch, referee, item);
    examination.find_values();
    // A loop, so that the judge is compiled once. A design passes with half the margin aimed at.
    Verdict found{};
    bool passes = true;
    LUXVEIL_KEEP_LOOP
    for (int with_margin = 1; with_margin >= 0; --with_margin) {
      found = examination.verdict(
          [&](int i) { return with_margin * examination.hurts(i) * error_of(item, i) / 2; });
      passes = passes && found.violation <= stated_allowance;
    }
    Verdict& kept = referee.verdicts[item];
    if (round == 0) kept = {NAN, INFINITY};
    const double gain = (found.objective - kept.objective) * (batch.maximizes ? 1 : -1);
    const int entries = batch.problem.design_columns * batch.model.leds;
    if (passes && (std::isnan(kept.objective) || gain > 0)) {
      kept = found;
      bool is_silent = true;
      for (int i = 0; i < entries; ++i) {
        cell(doubt.kept_row + i) = cell(batch.problem.design_row + i);
        is_silent = is_silent && cell(doubt.kept_row + i) == 0;
      }
      // Silence is stationary, though its rivals may still be shrinking towards it.
      const float score = cell(Workspace::best_score);
      const bool is_settled = (is_silent && score > undefined_score) ||
                              (cell(Workspace::progress) == progress::converged &&
                               cell(Workspace::unsettled) == 0 && score >= undefined_score);
      cell(doubt.kept_row + entries) = is_settled ? 0 : 1;
    }
    const bool has_room = set_offsets(examination, item, passes);
    if (!is_last && (!passes || has_room) &&
        cell(Workspace::best_score) > infeasible_score(tuning::near_miss))
      return;
    for (int i = 0; i < entries; ++i) cell(batch.problem.design_row + i) = cell(doubt.kept_row + i);
    cell(Workspace::unsettled) = cell(doubt.kept_row + entries);
    cell(Workspace::best_score) = cell(Workspace::depth) = 0;
    cell(Workspace::progress) =
        kept.violation <= stated_allowance ? progress::converged : progress::not_found;
  }

 private:
  /// A little more than the standard error of a reduction on the fresh truths.
  [[nodiscard]] LUXVEIL_INLINE double error_of(int item, int index) const {
    const Uncertainty& doubt = batch.problem.uncertainty;
    const double noise = index < doubt.extremes ? 0 : batch.cell(doubt.noise_row + index, item);
    const int truths =
        doubt.check.truths < 4 * doubt.check.points ? doubt.check.truths : 4 * doubt.check.points;
    return noise > 0 && noise < INFINITY && doubt.clouds > 0
               ? 1.25 * noise / sqrt(static_cast<double>(truths))
               : 0;
  }

  /// Returns whether any item was held back by much more than it needed. Each miss widens the
  /// margin.
  [[nodiscard]] LUXVEIL_INLINE bool set_offsets(const Examination& examination, int item,
                                                bool passes) const {
    const Uncertainty& doubt = batch.problem.uncertainty;
    bool has_room = false;
    for (int i = 0; i < doubt.items(); ++i) {
      const double planned = batch.cell(doubt.planned_row + i, item);
      const double hurts = examination.hurts(i);
      float& offset = batch.cell(doubt.offset_row + i, item);
      const double surprise = examination.value(i) - planned - offset;
      if (!(fabs(surprise) < INFINITY) || hurts == 0) continue;
      const double size = fmin(fabs(planned), 1.0);
      const double error = error_of(item, i);
      const double caution =
          passes ? 0 : round * (fmax(hurts * surprise, 0.0) + size * tuning::margin * round);
      const double change = surprise + hurts * (error + size * tuning::margin + caution);
      has_room = has_room || -hurts * change > error + size * tuning::tolerance;
      offset += static_cast<float>(change);
    }
    return has_room && round < 2;
  }
};

}  // namespace luxveil::kernels
