// The paper's Algorithms 1 to 3. A launch solves one convex subproblem of every unfinished
// realization, then moves that realization's own loops on by one iteration.
#pragma once

#include "kernels/blind.hpp"
#include "kernels/known.hpp"
#include "kernels/slots.hpp"

namespace luxveil::kernels {

inline constexpr float paper_tolerance = 1e-3F;
inline constexpr float paper_ccp_limit = 50;
inline constexpr float paper_outer_limit = 30;

/// The loop variables of one realization.
template <class Lane>
struct PaperLoops {
  Lane lower = Lane(0);  // λ, or t₁
  Lane upper = Lane(0);  // t₂
  Lane outer = Lane(0);
  Lane inner = Lane(0);
  Lane subproblems = Lane(0);

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(lower);
    visit(upper);
    visit(outer);
    visit(inner);
    visit(subproblems);
  }
};

template <class Lane>
LUXVEIL_INLINE void record_error(const Workspace& work, const Items<Lane>& items, int first_row,
                                 const Lane& iteration, const Lane& error,
                                 const Mask<Lane>& where) {
  LUXVEIL_KEEP_LOOP
  for (int i = 0; i < trace_length; ++i) {
    items.store(work.row(work.trace + first_row + i), error,
                where && iteration == Lane(static_cast<float>(i)));
  }
}

/// Counts a solved subproblem, and an outer iteration where its CCP has ended.
template <class Lane>
LUXVEIL_INLINE void count_iteration(PaperLoops<Lane>& loops, const Workspace& work,
                                    const Items<Lane>& items, const Lane& ccp_error,
                                    const Lane& outer_error, const Mask<Lane>& ccp_ended) {
  record_error(work, items, trace::ccp_errors, loops.inner, ccp_error, loops.outer == Lane(1));
  record_error(work, items, trace::outer_errors, loops.outer, outer_error, ccp_ended);
  loops.subproblems += 1.0F;
  loops.inner = choose(ccp_ended, Lane(0), loops.inner + 1.0F);
  loops.outer = choose(ccp_ended, loops.outer + 1.0F, loops.outer);
  store_row(work, items, work.trace + trace::outer_iterations, loops.outer);
  store_row(work, items, work.trace + trace::ccp_iterations, loops.subproblems);
  items.store(work.row(Workspace::progress), Lane(progress::stopped),
              loops.outer >= Lane(paper_outer_limit));
  items.store(work.row(Workspace::progress), Lane(progress::converged),
              ccp_ended && outer_error <= Lane(paper_tolerance));
}

/// Algorithm 2's test: the relative change of v, of W, and of Bob's AN power. The last is taken
/// against AN plus noise, since AN alone is 0 at a ZF point.
template <class Lane, class Admm, class Before>
LUXVEIL_INLINE Lane ccp_change(const Admm& admm, const Before& before) {
  Lane signal_change(0);
  Lane noise_change(0);
  Lane noise_norm(1e-8F);
  Lane jamming(0);
  Lane jamming_before(0);
  LUXVEIL_FOR (c, 0, admm.columns()) {
    Lane change(0);
    Lane leak(0);
    Lane leak_before(0);
    LUXVEIL_FOR (n, 0, admm.leds()) {
      const Lane now = admm.design[c * admm.leds() + n];
      const Lane then = before(c * admm.leds() + n);
      change += (now - then) * (now - then);
      leak += now * admm.gains[n];
      leak_before += then * admm.gains[n];
    }
    if (c == 0) {
      signal_change = change * inverse(admm.column_norm(0) + 1e-8F);
    } else {
      noise_change += change;
      noise_norm += admm.column_norm(c);
      jamming += leak * leak;
      jamming_before += leak_before * leak_before;
    }
  }
  return greater(root(greater(signal_change, noise_change * inverse(noise_norm))),
                 magnitude(jamming - jamming_before) * inverse(jamming + 1.0F));
}

template <class Lane>
struct StoredDesign {
  const Workspace& work;
  const Items<Lane>& items;
  int first_row;

  LUXVEIL_INLINE Lane operator()(int i) const { return items.load(work.row(first_row + i)); }
};

template <class Lane, class Solver, class Visit>
LUXVEIL_INLINE void visit_paper_state(Solver& solver, PaperLoops<Lane>& loops, Visit visit) {
  solver.visit_state(visit);
  loops.visit_state(visit);
}

/// Dinkelbach (Algorithm 1) around CCP (Algorithm 2) on P5, from the design in the workspace.
template <class Shape>
struct BlindPaper {
  template <class Lane>
  using State = BlindSolver<Lane, Shape>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Scaled& problem,
                                 const Workspace& work, const Items<Lane>& items) {
    auto& admm = solver.admm;
    admm.load_problem(work, items);
    const StoredDesign<Lane> before{work, items, work.design};
    PaperLoops<Lane> loops;
    if (launch.source == Entrants::starts) {
      LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
        admm.design[i] = before(i);
      }
      solver.restart();
    } else {
      visit_paper_state(solver, loops, RowReader<Lane>{work, items, work.slot(0)});
    }
    solver.level = launch.level < 0 ? loops.lower : Lane(launch.level * problem.efficiency_unit);
    LUXVEIL_KEEP_LOOP
    for (int step = 0; step < launch.steps; ++step) solver.advance_on_surrogate();

    const Lane change = ccp_change<Lane>(admm, before);
    const auto ended = change <= Lane(paper_tolerance) || loops.inner >= Lane(paper_ccp_limit - 1);
    const Lane rate = solver.rate();
    const Lane gap =
        (rate - loops.lower * solver.power()) * static_cast<float>(bits_per_double_nat);
    loops.lower = choose(ended, at_least(rate, 0) * inverse(solver.power()), loops.lower);
    count_iteration(loops, work, items, change, gap, ended);
    solver.move_anchor();
    store_design<Lane>(admm, work, items, every_lane<Lane>());
    visit_paper_state(solver, loops,
                      RowWriter<Lane>{work, items, work.slot(0), every_lane<Lane>()});
  }
};

/// Bisection on t (Algorithm 3). P12(t) is solved again at each new anchor until it is feasible
/// or CCP has converged; an infeasible t sends the search back to the last feasible design.
template <class Shape>
struct KnownPaper {
  template <class Lane>
  using State = KnownSolver<Lane, Shape>;

  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& solver, const Launch& launch, const Scaled& problem,
                                 const Workspace& work, const Items<Lane>& items) {
    auto& admm = solver.admm;
    admm.load_problem(work, items);
    PaperLoops<Lane> loops;
    if (launch.source == Entrants::starts) {
      begin(solver, loops, work, items);
    } else {
      visit_paper_state(solver, loops, RowReader<Lane>{work, items, work.slot(0)});
    }
    admm.receive_design(solver.anchor);
    const Lane middle = (loops.lower + loops.upper) * 0.5F;
    solver.level = launch.level < 0 ? middle : Lane(launch.level * problem.efficiency_unit);
    LUXVEIL_KEEP_LOOP
    for (int step = 0; step < launch.steps; ++step) solver.advance_on_surrogate();

    // The state's first rows hold the design as this launch found it.
    const Lane change = ccp_change<Lane>(admm, StoredDesign<Lane>{work, items, work.slot(0)});
    const auto feasible = solver.surrogate_margin() >= Lane(0);
    const auto stalled = change <= Lane(paper_tolerance) ||
                         loops.inner >= Lane(paper_ccp_limit - 1) || admm.norm() < Lane(1e-8F);
    const auto infeasible = stalled && !feasible;
    loops.lower = choose(feasible, middle, loops.lower);
    loops.upper = choose(infeasible, middle, loops.upper);
    const Lane width = (loops.upper - loops.lower) * (1 / problem.efficiency_unit);
    count_iteration(loops, work, items, change, width, feasible || stalled);
    store_design<Lane>(admm, work, items, launch.level < 0 ? feasible : every_lane<Lane>());

    const StoredDesign<Lane> incumbent{work, items, work.design};
    LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
      admm.design[i] = choose(infeasible, incumbent(i), admm.design[i]);
      admm.dual[i] = choose(infeasible, Lane(0), admm.dual[i]);
    }
    admm.receive_design(admm.response);
    visit_paper_state(solver, loops,
                      RowWriter<Lane>{work, items, work.slot(0), every_lane<Lane>()});
  }

 private:
  template <class Lane>
  static LUXVEIL_INLINE void begin(State<Lane>& solver, PaperLoops<Lane>& loops,
                                   const Workspace& work, const Items<Lane>& items) {
    auto& admm = solver.admm;
    start_paper(admm);
    solver.restart();
    // No design beats Bob's rate at full swing, with no Eve and no cost of swing.
    Lane amplitude(0);
    LUXVEIL_FOR (n, 0, admm.leds()) {
      amplitude += admm.gains[n] * admm.carries(0, n);
    }
    loops.upper = log_one_plus(amplitude * amplitude * (1 / half_pi_e));
    store_design<Lane>(admm, work, items, every_lane<Lane>());
    visit_paper_state(solver, loops,
                      RowWriter<Lane>{work, items, work.slot(0), every_lane<Lane>()});
  }
};

}  // namespace luxveil::kernels
