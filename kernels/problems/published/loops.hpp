// The paper's Algorithms 1 to 3. A round takes some steps on each unfinished realization's convex
// subproblem and, once that is solved, moves its own loops on by one iteration.
#pragma once

#include "kernels/problems/blind/objective.hpp"
#include "kernels/problems/published/objective.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/workspace.hpp"
#include "kernels/solvers/admm.hpp"

namespace luxveil::kernels {

inline constexpr float paper_tolerance = 1e-3F;
/// The paper's tolerance is absolute. Where the whole objective is small, this share of it counts.
/// With a power of two, rounding would decide how often the bisection halves.
inline constexpr float paper_relative_tolerance = 0.02F;
inline constexpr float paper_ccp_limit = 50;
inline constexpr float paper_outer_limit = 30;
inline constexpr float paper_subproblem_rounds = 40;
inline constexpr int paper_round_steps = 50;
inline constexpr int paper_round_limit = 2000;
/// Algorithm 3 asks only for the sign of each margin, so it looks more often.
inline constexpr int bisection_round_steps = 9;

/// The loop variables of one realization.
template <class Lane>
struct PaperLoops {
  Lane lower = Lane(0);  // λ, or t₁
  Lane upper = Lane(0);  // t₂
  Lane tolerance = Lane(paper_tolerance);
  Lane outer = Lane(0);
  Lane inner = Lane(0);
  Lane subproblems = Lane(0);
  Lane rounds = Lane(0);  // On this subproblem
  Lane value = Lane(0);   // Of this subproblem, a round ago

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(lower);
    visit(upper);
    visit(tolerance);
    visit(outer);
    visit(inner);
    visit(subproblems);
    visit(rounds);
    visit(value);
  }

  /// Ends a round, and returns where that ends the subproblem. One that ran out of rounds is noted.
  LUXVEIL_INLINE Mask<Lane> end_round(const Cells<Lane>& cells, int steps,
                                      const Mask<Lane>& solved) {
    const auto out_of_rounds = (rounds + 1.0F) * static_cast<float>(steps) >=
                               Lane(paper_subproblem_rounds * paper_round_steps);
    cells.store(Workspace::unsettled, Lane(1), out_of_rounds && !solved);
    rounds = choose(solved || out_of_rounds, Lane(0), rounds + 1.0F);
    return solved || out_of_rounds;
  }

  /// Counts a solved subproblem, and an outer iteration where its CCP has ended.
  LUXVEIL_INLINE void count(const Workspace& work, const Cells<Lane>& cells,
                            const Mask<Lane>& solved, const Lane& ccp_error,
                            const Mask<Lane>& ccp_ended, const Lane& outer_error) {
    record(cells, work.trace + trace::ccp_errors, inner, ccp_error, solved && outer == Lane(1));
    record(cells, work.trace + trace::outer_errors, outer, outer_error, ccp_ended);
    subproblems += one_where<Lane>(solved);
    inner = choose(ccp_ended, Lane(0), inner + one_where<Lane>(solved));
    outer += one_where<Lane>(ccp_ended);
    cells.store(work.trace + trace::outer_iterations, outer);
    cells.store(work.trace + trace::ccp_iterations, subproblems);
    cells.store(Workspace::progress, Lane(progress::stopped), outer >= Lane(paper_outer_limit));
    cells.store(Workspace::progress, Lane(progress::converged),
                ccp_ended && outer_error <= tolerance);
  }

 private:
  static LUXVEIL_INLINE void record(const Cells<Lane>& cells, int first_row, const Lane& iteration,
                                    const Lane& error, const Mask<Lane>& where) {
    cells.below(at_most(iteration, trace_length - 1), 1)
        .store(first_row, error, where && iteration < lane_of<Lane>(trace_length));
  }
};

/// Algorithm 2's test: the relative change of v, of W, and of Bob's AN power since the design in
/// these rows. The last is taken against AN plus noise, since AN alone is 0 at a ZF point.
template <class Lane, class Shape>
LUXVEIL_INLINE Lane ccp_change(Links<Lane, Shape>& links, const Cells<Lane>& cells, int first_row) {
  const Lane least_norm = at_most(links.norm(links.design), 1) * 1e-8F + tiny;
  Lane signal_change(0);
  Lane noise_change(0);
  Lane noise_norm = least_norm;
  Lane jamming(0);
  Lane jamming_before(0);
  LUXVEIL_FOR (c, 0, links.columns()) {
    Lane change(0);
    Lane leak(0);
    Lane leak_before(0);
    LUXVEIL_FOR (n, 0, links.leds()) {
      const Lane now = links.design[c * links.leds() + n];
      const Lane then = cells.load(first_row + c * links.leds() + n);
      change += (now - then) * (now - then);
      leak += now * links.gains[n];
      leak_before += then * links.gains[n];
    }
    if (c == 0) {
      signal_change = change * inverse(links.column_norm(links.design, 0) + least_norm);
    } else {
      noise_change += change;
      noise_norm += links.column_norm(links.design, c);
      jamming += leak * leak;
      jamming_before += leak_before * leak_before;
    }
  }
  return greater(root(greater(signal_change, noise_change * inverse(noise_norm))),
                 magnitude(jamming - jamming_before) * inverse(jamming + 1.0F));
}

struct SavesLoops {
  /// For counting what is saved.
  template <class Solver, class Visit>
  static void visit_saved(Solver& solver, Visit& visit) {
    PaperLoops<double> loops;
    visit_saved(solver, loops, visit);
  }

  template <class Lane, class Solver, class Visit>
  static LUXVEIL_INLINE void visit_saved(Solver& solver, PaperLoops<Lane>& loops, Visit&& visit) {
    solver.visit_state(visit);
    loops.visit_state(visit);
  }
};

/// Dinkelbach (Algorithm 1) around CCP (Algorithm 2) on P5, from the design in the workspace.
template <class ShapeOf>
struct BlindPaper : SavesLoops {
  using Shape = ShapeOf;
  template <class Lane>
  using State = Admm<Lane, Blind<Lane, Shape>>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    auto& objective = solver.objective;
    auto& links = objective.links;
    links.load(cells);
    objective.anchored = true;
    PaperLoops<Lane> loops;
    if (launch.opens) {
      load_best(links, cells);
      solver.restart();
      objective.restart();
    } else {
      visit_saved(solver, loops, RowReader<Lane>{cells, work.slots});
    }
    objective.level =
        launch.level < 0 ? loops.lower : Lane(launch.level * links.problem.efficiency_unit);
    solver.iterate(cells, launch, Lane(1));

    const Lane change = ccp_change(links, cells, links.problem.design_row);
    const auto ended = change <= Lane(paper_tolerance) || loops.inner >= Lane(paper_ccp_limit - 1);
    const Lane rate = objective.rate() * static_cast<float>(bits_per_double_nat);
    const Lane efficiency = objective.rate() * inverse(links.power(links.design));
    const Lane gap = (efficiency - loops.lower) * links.power(links.design) *
                     static_cast<float>(bits_per_double_nat);
    loops.lower = choose(ended, at_least(efficiency, 0), loops.lower);
    loops.tolerance = at_most(magnitude(rate) * paper_relative_tolerance, paper_tolerance);
    loops.count(work, cells, every_lane<Lane>(), change, ended, gap);
    objective.move_anchor();
    store_best(links, cells, every_lane<Lane>());
    visit_saved(solver, loops, RowWriter<Lane>{cells, work.slots});
  }
};

/// Bisection on t (Algorithm 3). P12(t) is solved again at each new anchor until it is feasible
/// or CCP has converged; an infeasible t sends the search back to the last feasible design.
template <class ShapeOf>
struct KnownPaper : SavesLoops {
  using Shape = ShapeOf;
  template <class Lane>
  using State = Admm<Lane, PublishedKnown<Lane, Shape>>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Workspace& work,
                                 const Cells<Lane>& cells) {
    auto& objective = solver.objective;
    auto& links = objective.links;
    const float unit = links.problem.efficiency_unit;
    const int anchor_row = work.slot(1);
    links.load(cells);
    PaperLoops<Lane> loops;
    if (launch.opens) {
      objective.start();
      solver.restart();
      // No design beats Bob's rate at full swing, with no Eve and no cost of swing.
      loops.upper = log_one_plus(links.loudest(0, 0) * links.loudest(0, 0) * (1 / half_pi_e));
      loops.tolerance = at_most(loops.upper * (paper_relative_tolerance / unit), paper_tolerance);
      store_best(links, cells, every_lane<Lane>());
      cells.store_rows(anchor_row, links.entries(), every_lane<Lane>(),
                       [&](int i) { return links.design[i]; });
    } else {
      visit_saved(solver, loops, RowReader<Lane>{cells, work.slots});
    }
    objective.load_anchor(cells, anchor_row);
    const Lane middle = (loops.lower + loops.upper) * 0.5F;
    objective.level = launch.level < 0 ? middle : Lane(launch.level * unit);
    // A subproblem that takes long is circling its optimum.
    solver.iterate(
        cells, launch,
        loops.rounds * (static_cast<float>(launch.steps) / tuning::circling_steps) + 1.0F);

    Lane doubt(0);
    const Lane margin = objective.margin(solver.multiplier_term(), doubt);
    doubt += magnitude(margin - loops.value);
    loops.value = margin;
    const Lane scale = at_most(loops.upper, 1) + magnitude(margin);
    const Lane enough = greater(scale * tuning::margin_accuracy,
                                magnitude(margin) * (launch.level < 0 ? tuning::certain_below : 0));
    const auto solved = loops.end_round(cells, launch.steps, doubt <= enough);
    const Lane change = ccp_change(links, cells, anchor_row);
    const auto feasible = solved && margin >= Lane(0);
    const auto stalled = change <= Lane(paper_tolerance) ||
                         loops.inner >= Lane(paper_ccp_limit - 1) ||
                         links.jamming(objective.anchor, 0, -1) < scale * 1e-8F;
    const auto infeasible = solved && stalled && !feasible;
    loops.lower = choose(feasible, middle, loops.lower);
    loops.upper = choose(infeasible, middle, loops.upper);
    loops.count(work, cells, solved, change, feasible || infeasible,
                (loops.upper - loops.lower) * (1 / unit));
    store_best(links, cells, launch.level < 0 ? feasible : every_lane<Lane>());
    if (launch.level >= 0) cells.store(Workspace::progress, Lane(progress::converged), solved);

    LUXVEIL_FOR (i, 0, links.entries()) {
      links.design[i] =
          choose(infeasible, cells.load(links.problem.design_row + i), links.design[i]);
      solver.dual[i] = choose(infeasible, Lane(0), solver.dual[i]);
      cells.store(anchor_row + i, links.design[i], solved);
    }
    links.receive(links.design, objective.anchor);
    LUXVEIL_FOR (i, 0, links.columns() * links.users()) {
      links.response[i] = choose(solved, objective.anchor[i], links.response[i]);
    }
    visit_saved(solver, loops, RowWriter<Lane>{cells, work.slots});
  }
};

}  // namespace luxveil::kernels
