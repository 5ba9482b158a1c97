// Which realizations go on to the next search under uncertainty.
#pragma once

#include "kernels/problems/searcher.hpp"

namespace luxveil::kernels {

/// Picks the realizations whose best design is to be taken up again by a search with so many
/// columns.
struct TakeUp {
  Batch batch;
  float depth;
  int fewer_columns, columns;  // It uses more than the first, and at most the second

  LUXVEIL_INLINE bool operator()(int item) const {
    const auto cell = [&](int row) -> float& { return batch.cell(row, item); };
    if (cell(Workspace::depth) < depth ||
        cell(Workspace::best_score) <= infeasible_score(tuning::near_miss))
      return false;
    int used = 0;
    for (int i = 0; i < batch.problem.design_columns * batch.model.leds; ++i)
      used = cell(batch.problem.design_row + i) != 0 ? i / batch.model.leds + 1 : used;
    if (used <= fewer_columns || used > columns) return false;
    if (cell(Workspace::progress) != progress::converged) cell(Workspace::unsettled) = 1;
    cell(Workspace::best_score) = worst_score;
    cell(Workspace::progress) = progress::working;
    cell(Workspace::wants_starts) = 0;
    return true;
  }
};

/// Keeps a realization at `depth` until so many searches in a row have added nothing to its best
/// design. So only a landscape with many optima gets many searches.
struct WhileItPays {
  Batch batch;
  float depth;
  int patience;
  bool is_first;

  LUXVEIL_INLINE bool operator()(int item) const {
    const auto cell = [&](int row) -> float& { return batch.cell(row, item); };
    if (cell(Workspace::depth) < (is_first ? depth - 1 : depth)) return false;
    float& record = cell(batch.problem.uncertainty.record_row);
    float& in_vain = cell(batch.problem.uncertainty.record_row + 1);
    const float best = cell(Workspace::best_score);
    const float unit = batch.problem.tape.in_logarithms ? 1 : fabsf(best);
    in_vain = is_first || best - record > unit * tuning::worthwhile_gain ? 0 : in_vain + 1;
    record = best;
    const bool goes_on = in_vain < static_cast<float>(patience);
    cell(Workspace::depth) = goes_on ? depth : depth - 1;
    return goes_on && SearchAgain{batch.work, Reason::always, depth}(item);
  }
};

}  // namespace luxveil::kernels
