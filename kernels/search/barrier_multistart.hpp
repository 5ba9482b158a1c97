// The interior point from several starts. Each takes a few steps, and the best are kept. A
// candidate's KKT residual says how much it may still gain; round by round, the one that may reach
// the most goes further, until it has converged and no other can beat it.
//
// `StartsOf` has `make(solver, cells, index)` and `wants_streams(solver)`.
#pragma once

#include "kernels/search/best_design.hpp"
#include "kernels/search/candidates.hpp"
#include "kernels/solvers/interior_point.hpp"

namespace luxveil::kernels {

/// The score of a feasible design whose objective is not a number.
inline constexpr float undefined_score = worst_score / 2;
/// That of a design which misses a constraint by this share, from 0 to 1. It ranks lower still.
template <class Lane>
LUXVEIL_INLINE Lane infeasible_score(Lane miss) {
  return (miss + 2.0F) * (worst_score / 3.5F);
}
inline constexpr int most_barrier_steps = 100;  // For one candidate

template <template <class, class> class StartsOf, class Shape>
struct BarrierMultistart {
  template <class Lane>
  struct State {
    LUXVEIL_INLINE State(Scratch<Lane>& scratch, const Scaled& problem)
        : solver(scratch, problem), starts(scratch, problem) {}

    InteriorPoint<Lane, Shape> solver;
    StartsOf<Lane, Shape> starts;
  };

  template <class Lane>
  struct Notes {
    Lane tolerance;    // As a share of E(f)
    Lane first_scale;  // E(f) at the start
    Lane age;          // In steps
  };

  template <class Lane, class Visit>
  static LUXVEIL_INLINE void visit_saved(State<Lane>& state, Notes<Lane>& notes, Visit& visit) {
    visit(notes.tolerance);
    visit(notes.first_scale);
    visit(notes.age);
    state.solver.visit_state(visit);
  }

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& state, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    auto& solver = state.solver;
    solver.set_up(cells);
    if (launch.opens && !launch.continues) {
      clear_slots(launch, work, cells);
      if (launch.first == 0) try_silence(solver, cells);
    }
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < launch.count; ++turn) {
      Lane place = launch.opens ? Lane(0) : cells.load(Workspace::next_slot);
      Notes<Lane> notes{Lane(fitted::tolerance), Lane(0), Lane(0)};
      Run<Lane> run;
      if (launch.opens) {
        state.starts.make(solver, cells, launch.first + turn);
        solver.begin();
      } else {
        const Items<Lane> records = records_at(place, work, cells);
        RecordReader<Lane> read(work.row(work.slots), records, run);
        visit_saved(state, notes, read);
        solver.measure();
      }
      Lane residual(0);
      LUXVEIL_KEEP_LOOP
      for (int done = 0; done < launch.steps; ++done) {
        residual = solver.step(notes.tolerance);
        solver.measure();
      }
      notes.age += static_cast<float>(launch.steps);
      const Outcome<Lane> now = assess(solver, notes, residual, launch.opens);
      const Lane bound = review(state, now, notes.first_scale, place, launch, work, cells);
      cells.below(place, 1).store(work.bound(0), bound);
      const Items<Lane> records = records_at(place, work, cells);
      RecordWriter<Lane> write(work.row(work.slots), records, run);
      visit_saved(state, notes, write);
      write.finish();
    }
    const Lane highest = choose_highest_bound(launch, work, cells);
    if (!launch.opens)
      cells.store(Workspace::progress, Lane(progress::converged),
                  highest <= cells.load(Workspace::best_score));
  }

 private:
  /// After `measure`.
  template <class Lane>
  static LUXVEIL_INLINE Lane score_of(InteriorPoint<Lane, Shape>& solver) {
    solver.run(solver.problem.tape.stand);
    const Lane value = -solver.registers[Ports::objective];
    const Lane score =
        choose(magnitude(value) < Lane(-undefined_score), value, Lane(undefined_score));
    const Lane miss = solver.registers[Ports::violation];
    return choose(miss <= Lane(0), score, infeasible_score(choose(miss < Lane(1), miss, Lane(1))));
  }

  /// Sending nothing is often the best that can be done, and no interior point ever reaches it.
  template <class Lane>
  static LUXVEIL_INLINE void try_silence(InteriorPoint<Lane, Shape>& solver,
                                         const Cells<Lane>& cells) {
    LUXVEIL_FOR (i, 0, solver.entries()) {
      solver.design[i] = Lane(0);
    }
    solver.choose_case(0);
    solver.measure();
    cells.store(Workspace::best_score,
                greater(score_of(solver), cells.load(Workspace::best_score)));
  }

  template <class Lane>
  struct Outcome {
    Lane score;     // Of the design as it stands
    Lane merit;     // With the sign of a score
    Lane gain;      // The most that is still to come
    Lane accuracy;  // That it is to reach
    Mask<Lane> solved;
    Mask<Lane> ended;  // Solved, or given up
  };

  /// After `measure`. Where the objective tends to 0, so does its scale, and a millionth of a
  /// percent of the first one is near enough. Multipliers beyond single precision show constraints
  /// that cannot be met.
  template <class Lane>
  static LUXVEIL_INLINE Outcome<Lane> assess(InteriorPoint<Lane, Shape>& solver, Notes<Lane>& notes,
                                             const Lane& residual, bool opens) {
    const Lane score = score_of(solver);
    const Lane scale = solver.registers[Ports::scale];
    const Lane merit = solver.registers[Ports::merit];
    if (opens) notes.first_scale = scale;
    const Lane accuracy =
        greater(notes.tolerance * scale, notes.first_scale * (barrier::margin * fitted::tolerance));
    notes.tolerance =
        at_most(magnitude(merit) * inverse(scale) + barrier::margin / fitted::tolerance, 1) *
        fitted::tolerance;
    const auto sane = magnitude(merit) + residual * scale < Lane(-undefined_score);
    const auto feasible = score >= Lane(undefined_score);
    const auto solved = feasible && residual * scale < accuracy;
    const auto infeasible =
        !feasible && solver.registers[Ports::pressure] > Lane(1 / barrier::margin);
    return {score,
            choose(sane, -merit, Lane(worst_score)),
            residual * scale * barrier::optimism,
            accuracy,
            solved,
            !sane || solved || infeasible || notes.age >= lane_of<Lane>(most_barrier_steps)};
  }

  /// Keeps the design if it is the best, gives a start its slot, and returns the most that the
  /// candidate may reach. The best design's own candidate goes on until it has ended.
  template <class Lane>
  static LUXVEIL_INLINE Lane review(State<Lane>& state, const Outcome<Lane>& now,
                                    const Lane& first_scale, Lane& place, const Launch& launch,
                                    const Workspace& work, const Cells<Lane>& cells) {
    auto& solver = state.solver;
    const Lane best = cells.load(Workspace::best_score);
    const auto leads = now.score > best;
    Lane owner = cells.load(Workspace::best_slot);
    if (launch.opens) {
      place = admit(now.merit, leads, launch, work, cells);
      owner = choose(owner == place, Lane(-1), owner);
    }
    if (any_lane<Lane>(leads)) {
      store_best(solver, cells, leads);
      clear_further_streams(solver, cells, leads);
      cells.store(Workspace::best_score, now.score, leads);
    }
    const auto owns = leads || owner == place;
    cells.store(Workspace::best_slot, choose(leads, place, owner));
    cells.store(Workspace::unsettled, one_where<Lane>(!now.solved),
                leads || (now.solved && now.score >= best - now.accuracy));
    auto ended = now.ended;
    if (!launch.opens) {
      ended = ended || (!owns && distance_to_best(solver, cells) < Lane(barrier::same_design));

      if (solver.columns() < solver.problem.design_columns && any_lane<Lane>(owns))
        cells.store(Workspace::wants_streams, one_where<Lane>(state.starts.wants_streams(solver)),
                    owns);
    }
    // A candidate that shrinks towards silence would otherwise always have a little to gain.
    const Lane needed =
        now.accuracy + choose(best == Lane(0), first_scale * barrier::margin, Lane(0));
    const Lane reachable = now.merit + now.gain - needed;
    const Lane leading = greater(best, now.score);
    return choose(ended, Lane(worst_score),
                  choose(owns, greater(reachable, leading + magnitude(leading) * rounding + tiny),
                         reachable));
  }
};

}  // namespace luxveil::kernels
