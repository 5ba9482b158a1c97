// The contest between starts, for any local solver. Every start takes a few steps, and those of
// most merit are kept as candidates. Each has an optimistic bound on what it may reach. Round by
// round, the candidate with the highest bound goes further, until no bound beats the best design.
// So losing starts cost little.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/candidates.hpp"
#include "kernels/search/solver.hpp"

namespace luxveil::kernels {

template <template <class, class> class SolverOf, class Shape>
struct Contest {
  template <class Lane>
  using State = SolverOf<Lane, Shape>;

  template <class Lane, class Visit>
  static LUXVEIL_INLINE void visit_saved(State<Lane>& solver, Visit& visit) {
    solver.visit_state(visit);
  }

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    static_assert(LocalSolver<State<Lane>, Lane>);
    solver.load(cells);
    if (launch.opens && !launch.continues) clear_slots(launch, work, cells);
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < launch.count; ++turn) {
      const auto working = cells.load(Workspace::progress) == Lane(progress::working);
      if (!any_lane<Lane>(working)) return;
      Lane place = launch.opens ? Lane(0) : cells.load(Workspace::next_slot);
      Run<Lane> run;
      if (launch.opens) {
        solver.start(cells, launch.first + turn);
      } else {
        const Items<Lane> records = records_at(place, work, cells);
        RecordReader<Lane> read(work.row(work.slots), records, run);
        solver.visit_state(read);
      }
      const Lane best = cells.load(Workspace::best_score);
      const Report<Lane> now = solver.advance(cells, launch, best);

      const auto leads = now.score > best && working;
      const auto is_new = leads && now.score > best + now.accuracy;
      keep_best(solver, now, launch, cells, leads, is_new);
      cells.store(Workspace::unsettled, Lane(0),
                  working && now.stationary && now.score >= best - now.accuracy);
      Lane owner = cells.load(Workspace::best_slot);
      if (launch.opens) {
        // The first start is kept whatever its merit, so that a round never reads an empty slot.
        const auto is_kept = turn == 0 && !launch.continues ? every_lane<Lane>() : is_new;
        place = admit(now.merit, now.accuracy, is_kept, launch, work, cells);
        owner = choose(owner == place, Lane(-1), owner);
      }
      cells.store(Workspace::best_slot, choose(leads, place, owner));

      const Standing<Lane> standing{
          greater(best, now.score), leads || owner == place,
          launch.opens ? Lane(1) : distance_to_best(solver.gains_and_design(), cells)};
      cells.below(place, 1).store(work.bound(0), solver.bound(launch, now, standing));
      const Items<Lane> records = records_at(place, work, cells);
      RecordWriter<Lane> write(work.row(work.slots), records, run);
      solver.visit_state(write);
      write.finish();
      if (!launch.opens || turn + 1 == launch.count)
        choose_next<Lane>(launch, work, cells, working);
    }
  }

 private:
  template <class Lane>
  static LUXVEIL_INLINE void keep_best(State<Lane>& solver, const Report<Lane>& now,
                                       const Launch& launch, const Cells<Lane>& cells,
                                       const Mask<Lane>& leads, const Mask<Lane>& is_new) {
    const auto& holder = solver.gains_and_design();
    if (!any_lane<Lane>(leads)) return;
    store_best(holder, cells, leads, [&](int i) { return solver.answer(i); });
    cells.store(Workspace::best_score, now.score, leads);
    // A design without use gives way to silence, which is stationary.
    cells.store(Workspace::unsettled,
                one_where<Lane>(now.score > Lane(State<Lane>::least_useful_score)), is_new);
    cells.store(Workspace::wants_starts, one_where<Lane>(now.doubtful), leads);
    if constexpr (requires { solver.store_with_best(cells, leads); })
      solver.store_with_best(cells, leads);
    if (holder.columns() == holder.problem.design_columns && launch.steps > 0) return;
    clear_further_streams(holder, cells, leads);
    cells.store(Workspace::wants_streams, one_where<Lane>(solver.wants_streams()), leads);
  }

  template <class Lane>
  static LUXVEIL_INLINE void choose_next(const Launch& launch, const Workspace& work,
                                         const Cells<Lane>& cells, const Mask<Lane>& working) {
    const Lane highest = choose_highest_bound(launch, work, cells);
    if (launch.opens) return;
    const Lane best = at_least(cells.load(Workspace::best_score), State<Lane>::least_useful_score);
    cells.store(Workspace::progress, Lane(progress::converged),
                working && highest <= best + magnitude(best) * launch.tolerance);
  }
};

}  // namespace luxveil::kernels
