// The ADMM from several starts. Every start takes a few steps, and those of most merit are kept as
// candidates. Each has an optimistic bound on what it may reach:
//   bound = max(L, score) + |L − L a round ago| + γ |L − score| + exploration · scale,
// where the merit L is its Lagrangian. Round by round, the candidate with the highest bound goes
// further, until no bound beats the best design. So losing starts cost little.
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
  Lane merit;           // A round ago
  Lane exploration;     // The share of its scale that it may gain for being untried
  Lane penalty_factor;  // Multiplies its penalty
};

template <template <class, class> class ObjectiveOf, class ShapeOf>
struct AdmmMultistart {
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
      History<Lane> history{Lane(0), Lane(0),
                            Lane(launch.opens ? fitted::first_penalty_factor : 1)};
      Run<Lane> run;
      if (launch.opens) {
        solver.objective.start(cells, launch.first + turn);
        solver.restart();
      } else {
        const Items<Lane> records = records_at(place, work, cells);
        RecordReader<Lane> read(work.row(work.slots), records, run);
        visit_saved(solver, history, read);
      }
      solver.iterate(cells, launch.steps, history.penalty_factor);
      const Assessment<Lane> now =
          sane(solver.objective.judge(cells, solver.multiplier_term(), !launch.opens));
      const Lane best = cells.load(Workspace::best_score);
      const auto leads = now.score > best && working;
      keep_best(solver, now, cells, leads);
      Lane owner = cells.load(Workspace::best_slot);
      Lane bound = greater(now.merit, now.score);
      if (launch.opens) {
        place = admit(now.merit, now.score - best > magnitude(best) * fitted::tolerance, launch,
                      work, cells);
        owner = choose(owner == place, Lane(-1), owner);
        history = {now.merit, Lane(launch.exploration), Lane(1)};
        bound += now.scale * launch.exploration + magnitude(now.merit - now.score);
      } else {
        bound += review(solver, now, history, leads || owner == place, cells, working);
      }
      cells.store(Workspace::best_slot, choose(leads, place, owner));
      cells.below(place, 1).store(work.bound(0), bound);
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
    visit(history.merit);
    visit(history.exploration);
    visit(history.penalty_factor);
    solver.visit_state(visit);
  }

 private:
  template <class Lane>
  static LUXVEIL_INLINE Assessment<Lane> sane(const Assessment<Lane>& raw) {
    const auto finite = magnitude(raw.score) + magnitude(raw.merit) + raw.scale < Lane(1e29F);
    return {choose(finite, raw.score, Lane(worst_score)),
            choose(finite, raw.merit, Lane(worst_score)), choose(finite, raw.scale, Lane(0))};
  }

  template <class Lane>
  static LUXVEIL_INLINE void keep_best(State<Lane>& solver, const Assessment<Lane>& now,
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
  static LUXVEIL_INLINE Lane review(const State<Lane>& solver, const Assessment<Lane>& now,
                                    History<Lane>& history, const Mask<Lane>& owns_best,
                                    const Cells<Lane>& cells, const Mask<Lane>& working) {
    constexpr float most_penalty_factor = 30;
    const Lane change = now.merit - history.merit;
    const Lane moving = magnitude(change) + magnitude(now.merit - now.score) * fitted::gap_share;
    const Lane separation =
        at_most(distance_to_best(solver.objective.links, cells) * (1 / fitted::same_design), 1);
    const auto circling = change < magnitude(now.score) * -1e-4F;
    const auto stalled = history.penalty_factor > Lane(most_penalty_factor);
    if (any_lane<Lane>(stalled))
      cells.store(Workspace::unsettled, Lane(1), stalled && working && separation < Lane(1));
    history.merit = now.merit;
    history.exploration *= fitted::exploration_decay;
    history.penalty_factor *= choose(circling, Lane(1 + fitted::penalty_growth), Lane(1));
    const Lane rival = (moving + now.scale * history.exploration) * separation;
    return choose(stalled, Lane(worst_score),
                  choose(owns_best, moving * fitted::leader_factor, rival));
  }

  template <class Lane>
  static LUXVEIL_INLINE void choose_next(const Launch& launch, const Workspace& work,
                                         const Cells<Lane>& cells, const Mask<Lane>& working) {
    const Lane highest = choose_highest_bound(launch, work, cells);
    if (launch.opens) {
      cells.store(Workspace::progress, Lane(progress::stopped),
                  working && highest <= Lane(worst_score));
      return;
    }
    const Lane best =
        at_least(cells.load(Workspace::best_score), ObjectiveOf<Lane, Shape>::least_useful_score);
    cells.store(Workspace::progress, Lane(progress::converged),
                working && highest <= best + magnitude(best) * launch.tolerance);
  }
};

}  // namespace luxveil::kernels
