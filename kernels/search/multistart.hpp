// The fast method. Every start takes a few steps, and the most promising are kept as candidates.
// Then, round by round, the candidate with the highest hope goes further, until none can hope to
// beat the best design. So losing starts cost little, and an easy realization ends early.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/search/admm.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/candidates.hpp"
#include "kernels/search/fitted.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

/// What a candidate carries beside the solver's state.
template <class Lane>
struct History {
  Lane promise;  // A round ago
  Lane youth;    // The share of its scale that it may gain for being untried
  Lane caution;  // Multiplies its penalty
};

template <template <class, class> class ObjectiveOf, class ShapeOf>
struct Tournament {
  using Shape = ShapeOf;
  template <class Lane>
  using State = Admm<Lane, ObjectiveOf<Lane, Shape>>;

  template <class Lane>
  using Notes = History<Lane>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    solver.objective.links.load(cells);
    if (launch.opens && !launch.continues) clear_slots(launch, work, cells);
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < launch.count; ++turn) {
      const auto working = cells.load(Workspace::progress) == Lane(progress::working);
      if (!any_lane<Lane>(working)) return;
      Lane place = launch.opens ? Lane(0) : cells.load(Workspace::next_slot);
      History<Lane> history{Lane(0), Lane(0), Lane(launch.opens ? fitted::first_caution : 1)};
      Run<Lane> run;
      if (launch.opens) {
        solver.objective.start(cells, launch.first + turn);
        solver.restart();
      } else {
        const Items<Lane> records = records_at(place, work, cells);
        RecordReader<Lane> read(work.row(work.slots), records, run);
        visit_saved(solver, history, read);
      }
      solver.iterate(cells, launch.steps, history.caution);
      const Standing<Lane> now = sane(solver.objective.judge(cells, solver.toll(), !launch.opens));
      const Lane best = cells.load(Workspace::best_score);
      const auto leads = now.score > best && working;
      keep_best(solver, now, cells, leads);
      Lane owner = cells.load(Workspace::best_slot);
      Lane hope = greater(now.promise, now.score);
      if (launch.opens) {
        place = admit(now.promise, now.score - best > magnitude(best) * fitted::same_optimum,
                      fitted::same_optimum, launch, work, cells);
        owner = choose(owner == place, Lane(-1), owner);
        history = {now.promise, Lane(launch.first_hope), Lane(1)};
        hope += now.scale * launch.first_hope +
                magnitude(now.promise - now.score) * fitted::first_hope_for_gap;
      } else {
        hope += review(solver, now, history, leads || owner == place, cells, working);
      }
      cells.store(Workspace::best_slot, choose(leads, place, owner));
      cells.below(place, 1).store(work.hope(0), hope);
      const Items<Lane> records = records_at(place, work, cells);
      RecordWriter<Lane> write(work.row(work.slots), records, run);
      visit_saved(solver, history, write);
      write.finish();
      if (!launch.opens || turn + 1 == launch.count)
        choose_next<Lane>(launch, work, cells, working);
    }
  }

  template <class Lane, class Visit>
  static LUXVEIL_INLINE void visit_saved(State<Lane>& solver, History<Lane>& history,
                                         Visit& visit) {
    visit(history.promise);
    visit(history.youth);
    visit(history.caution);
    solver.visit_state(visit);
  }

 private:
  template <class Lane>
  static LUXVEIL_INLINE Standing<Lane> sane(const Standing<Lane>& raw) {
    const auto finite = magnitude(raw.score) + magnitude(raw.promise) + raw.scale < Lane(1e29F);
    return {choose(finite, raw.score, Lane(worst_score)),
            choose(finite, raw.promise, Lane(worst_score)), choose(finite, raw.scale, Lane(0))};
  }

  template <class Lane>
  static LUXVEIL_INLINE void keep_best(State<Lane>& solver, const Standing<Lane>& now,
                                       const Cells<Lane>& cells, const Mask<Lane>& leads) {
    const auto& links = solver.objective.links;
    if (!any_lane<Lane>(leads)) return;
    store_best(links, cells, leads);
    static_assert(Workspace::unsettled == Workspace::best_score + 1);
    cells.store_rows(Workspace::best_score, 2, leads,
                     [&](int i) { return i == 0 ? now.score : Lane(0); });
    if (links.columns() == links.problem.design_columns) return;
    clear_further_streams(links, cells, leads);
    cells.store(Workspace::wants_streams,
                one_where<Lane>(solver.objective.wants_streams(solver.dual)), leads);
  }

  /// What a candidate may still gain follows from how it has moved. One that has come to the best
  /// design from another start adds nothing, and one that loses ground is circling and must slow
  /// down. One that does not settle even so is given up, and the best design's status says so.
  template <class Lane>
  static LUXVEIL_INLINE Lane review(const State<Lane>& solver, const Standing<Lane>& now,
                                    History<Lane>& history, const Mask<Lane>& owns_best,
                                    const Cells<Lane>& cells, const Mask<Lane>& working) {
    constexpr float most_caution = 30;
    const Lane change = now.promise - history.promise;
    const Lane moving = magnitude(change) * fitted::hope_for_change +
                        magnitude(now.promise - now.score) * fitted::hope_for_gap;
    const Lane novelty =
        at_most(distance_to_best(solver.objective.links, cells) * (1 / fitted::same_design), 1);
    const auto circling = change < magnitude(now.score) * -1e-4F;
    const auto stalled = history.caution > Lane(most_caution);
    if (any_lane<Lane>(stalled))
      cells.store(Workspace::unsettled, Lane(1), stalled && working && novelty < Lane(1));
    history.promise = now.promise;
    history.youth *= fminf(fitted::hope_decay, 0.9F);
    history.caution *= choose(circling, Lane(1 + fitted::caution_on_loss), Lane(1));
    const Lane rival =
        moving * (novelty + fitted::hope_of_twin) + now.scale * history.youth * novelty;
    return choose(stalled, Lane(worst_score),
                  choose(owns_best, moving * fitted::hope_of_leader, rival));
  }

  template <class Lane>
  static LUXVEIL_INLINE void choose_next(const Launch& launch, const Workspace& work,
                                         const Cells<Lane>& cells, const Mask<Lane>& working) {
    const Lane highest = choose_highest_hope(launch, work, cells);
    if (launch.opens) {
      cells.store(Workspace::progress, Lane(progress::stopped),
                  working && highest <= Lane(worst_score));
      return;
    }
    const Lane best =
        at_least(cells.load(Workspace::best_score), ObjectiveOf<Lane, Shape>::least_useful_score);
    cells.store(Workspace::progress, Lane(progress::converged),
                working && highest <= best + magnitude(best) * launch.hope_needed);
  }
};

}  // namespace luxveil::kernels
