// The fast method is a tournament. In each heat every entrant takes a few steps and the best go
// on, so that losing starts cost little. All lanes take the same steps, so none idles.
#pragma once

#include <type_traits>

#include "kernels/blind.hpp"
#include "kernels/known.hpp"
#include "kernels/slots.hpp"

namespace luxveil::kernels {

/// A polishing round that moves the objective by less than this share of it ends the search.
inline constexpr float settled_change = 1e-4F;
/// Scores this close are almost surely one optimum found twice, which would crowd out the others.
inline constexpr float same_optimum = 3.5e-4F;

template <class Lane, class Shape>
LUXVEIL_INLINE void enter(KnownSolver<Lane, Shape>& solver, const Workspace& work,
                          const Items<Lane>& items, Entrants source, int index) {
  if (source == Entrants::starts) {
    start_known(solver.admm, index);
  } else if (solver.columns() > 2) {
    start_added_stream(solver.admm, work, items, index);
  }
  solver.restart();
}

template <class Lane, class Shape>
LUXVEIL_INLINE void enter(BlindSolver<Lane, Shape>& solver, const Workspace& work,
                          const Items<Lane>& items, Entrants /*source*/, int index) {
  solver.start(work, items, index);
}

/// Puts the entrant in place of the worst one kept, where it is better.
template <class Lane, class Solver>
LUXVEIL_INLINE void keep_if_better(Solver& solver, const Lane& score, const Launch& launch,
                                   const Workspace& work, const Items<Lane>& items) {
  Lane lowest = score;
  Lane replaced(-1);
  Lane nearest(1);
  LUXVEIL_KEEP_LOOP
  for (int slot = 0; slot < launch.kept; ++slot) {
    const Lane rival = items.load(work.row(work.slot(launch.first_kept + slot)));
    replaced = choose(rival < lowest, Lane(static_cast<float>(slot)), replaced);
    lowest = lesser(lowest, rival);
    nearest = lesser(nearest, magnitude(rival - score));
  }
  if (launch.kept > 1) {
    replaced = choose(nearest < magnitude(score) * same_optimum, Lane(-1), replaced);
  }
  LUXVEIL_KEEP_LOOP
  for (int slot = 0; slot < launch.kept; ++slot) {
    const auto here = replaced == Lane(static_cast<float>(slot));
    if (!LaneOps<Lane>::any(here)) continue;
    RowWriter<Lane> write{work, items, work.slot(launch.first_kept + slot), here};
    write(score);
    solver.visit_state(write);
  }
}

template <class Lane, class Solver>
LUXVEIL_INLINE void end_polishing_round(Solver& solver, const Lane& score, const Launch& launch,
                                        const Workspace& work, const Items<Lane>& items) {
  const Lane previous = items.load(work.row(work.slot(launch.first)));
  const Lane best = items.load(work.row(Workspace::best_score));
  RowWriter<Lane> write{work, items, work.slot(launch.first), every_lane<Lane>()};
  write(score);
  solver.visit_state(write);
  const auto improved = score > best;
  store_design<Lane>(solver.admm, work, items, improved);
  items.store(work.row(Workspace::best_score), score, improved);
  items.store(work.row(Workspace::wants_stream), solver.wants_stream(), improved);
  const Lane change = magnitude(score - previous);
  // A search that has stayed without secrecy, or far behind the best, has nothing more to give.
  const auto hopeless = (score < Lane(0) && score < previous * 0.99F) ||
                        (score + change * 4.0F < best - magnitude(best) * 1e-3F);
  const auto settled = change <= magnitude(score) * settled_change + 1e-9F;
  items.store(work.row(Workspace::progress), Lane(progress::converged), settled || hopeless);
}

template <template <class, class> class SolverOf, class Shape>
struct Heat {
  template <class Lane>
  using State = SolverOf<Lane, Shape>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch,
                                 const Scaled& /*problem*/, const Workspace& work,
                                 const Items<Lane>& items) {
    solver.admm.load_problem(work, items);
    if (!launch.final && !launch.continues) {
      for (int slot = 0; slot < launch.kept; ++slot) {
        store_row(work, items, work.slot(launch.first_kept + slot), Lane(2 * worst_score));
      }
    }
    LUXVEIL_KEEP_LOOP
    for (int index = launch.first; index < launch.first + launch.count; ++index) {
      Mask<Lane> present = every_lane<Lane>();
      if (launch.source == Entrants::slots) {
        present = items.load(work.row(work.slot(index))) >= Lane(worst_score);
        if (!LaneOps<Lane>::any(present)) continue;
        RowReader<Lane> read{work, items, work.slot(index) + 1};
        solver.visit_state(read);
      } else {
        enter(solver, work, items, launch.source, index);
      }
      LUXVEIL_KEEP_LOOP
      for (int step = 0; step < launch.steps; ++step) solver.advance(step);
      const Lane score = choose(present, solver.score(), Lane(2 * worst_score));
      if (launch.final) {
        end_polishing_round(solver, score, launch, work, items);
      } else {
        keep_if_better(solver, score, launch, work, items);
      }
    }
  }
};

}  // namespace luxveil::kernels
