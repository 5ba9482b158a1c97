// A local solver from several starts. Every start takes a few steps, and those of most merit are
// kept as candidates. Each has an optimistic bound on what it may reach:
//   bound = max(L, score) + |L − L a round ago| + γ |L − score| + exploration · scale,
// where the merit L is where the solver expects to end, such as its Lagrangian. Round by round, the
// candidate with the highest bound goes further, until no bound beats the best design. So losing
// starts cost little.
//
// The best design is stationary once a candidate that scores as much, to within the tolerance, has
// its two middle terms within the tolerance too.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/candidates.hpp"
#include "kernels/search/fitted.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

/// What a candidate carries beside the solver's state.
template <class Lane>
struct History {
  Lane merit;  // A round ago

  Lane exploration;     // The share of its scale that it may gain for being untried
  Lane penalty_factor;  // Multiplies its penalty
};

template <template <class, class> class SolverOf, class ShapeOf>
struct Multistart {
  using Shape = ShapeOf;
  template <class Lane>
  using State = SolverOf<Lane, Shape>;

  template <class Lane>
  using Notes = History<Lane>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    solver.links().load(cells);
    if (launch.opens && !launch.continues) clear_slots(launch, work, cells);
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < launch.count; ++turn) {
      const auto working = cells.load(Workspace::progress) == Lane(progress::working);
      if (!any_lane<Lane>(working)) return;
      Lane place = launch.opens ? Lane(0) : cells.load(Workspace::next_slot);
      History<Lane> history{Lane(0), Lane(0), Lane(1)};
      Run<Lane> run;
      if (launch.opens) {
        solver.start(cells, launch.first + turn);
      } else {
        const Items<Lane> records = records_at(place, work, cells);
        RecordReader<Lane> read(work.row(work.slots), records, run);
        visit_saved(solver, history, read);
      }
      solver.iterate(cells, launch, history.penalty_factor);
      const Assessment<Lane> now = sane(solver.judge(cells, !launch.opens));

      const Lane best = cells.load(Workspace::best_score);
      const auto leads = now.score > best && working;

      const Lane slack = magnitude(best) * fitted::tolerance;
      const auto is_new = leads && now.score > best + slack;
      keep_best(solver, now, launch, cells, leads, is_new);
      Lane owner = cells.load(Workspace::best_slot);
      Lane bound = greater(now.merit, now.score);
      if (launch.opens) {
        place = admit(now.merit, is_new, launch, work, cells);
        owner = choose(owner == place, Lane(-1), owner);
        history = {now.merit, Lane(launch.exploration), Lane(1)};
        bound += now.scale * launch.exploration + magnitude(now.merit - now.score);
      } else {
        const Lane moving = magnitude(now.merit - history.merit) +
                            magnitude(now.merit - now.score) * fitted::gap_share;
        cells.store(Workspace::unsettled, Lane(0),
                    working && now.score >= best - slack &&
                        moving <= magnitude(now.score) * fitted::tolerance);

        bound += review(solver, now, history, moving, leads || owner == place, cells);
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
    solver.visit_state(visit);
    visit(history.merit);

    visit(history.exploration);
    visit(history.penalty_factor);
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
                                       const Launch& launch, const Cells<Lane>& cells,
                                       const Mask<Lane>& leads, const Mask<Lane>& is_new) {
    const auto& links = solver.links();
    if (!any_lane<Lane>(leads)) return;
    store_best(links, cells, leads, [&](int i) { return solver.answer(i); });
    cells.store(Workspace::best_score, now.score, leads);
    // A design without use gives way to silence, which is stationary.
    cells.store(Workspace::unsettled,
                one_where<Lane>(now.score > Lane(State<Lane>::least_useful_score)), is_new);
    cells.store(Workspace::wants_starts, one_where<Lane>(solver.wants_starts(now)), leads);
    if (links.columns() == links.problem.design_columns && launch.steps > 0) return;
    clear_further_streams(links, cells, leads);
    cells.store(Workspace::wants_streams, one_where<Lane>(solver.wants_streams()), leads);
  }

  /// What a candidate may still gain follows from how it has moved. One that has come to the best
  /// design from another start adds nothing, and one that loses ground is circling and must slow
  /// down. One that does not settle even so  is given up.
  template <class Lane>
  static LUXVEIL_INLINE Lane review(State<Lane>& solver, const Assessment<Lane>& now,
                                    History<Lane>& history, const Lane& moving,
                                    const Mask<Lane>& owns_best, const Cells<Lane>& cells) {
    constexpr float most_penalty_factor = 30;
    const Lane change = now.merit - history.merit;

    const Lane separation =
        at_most(distance_to_best(solver.links(), cells) * (1 / fitted::same_design), 1);
    const auto circling = change < magnitude(now.score) * -1e-4F;
    const auto stalled = history.penalty_factor > Lane(most_penalty_factor);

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
    const Lane best = at_least(cells.load(Workspace::best_score), State<Lane>::least_useful_score);
    cells.store(Workspace::progress, Lane(progress::converged),
                working && highest <= best + magnitude(best) * launch.tolerance);
  }
};

}  // namespace luxveil::kernels
