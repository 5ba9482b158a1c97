// What the contest between starts asks of a local solver. Scores are to be high.
#pragma once

#include <concepts>

#include "kernels/lanes/rows.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

/// The score of a feasible design whose objective is not a number.
inline constexpr float undefined_score = worst_score / 2;
/// That of a design which misses a constraint by this share, from 0 to 1. It ranks lower still.
template <class Lane>
LUXVEIL_INLINE Lane infeasible_score(Lane violation) {
  return (violation + 2.0F) * (worst_score / 3.5F);
}

/// How a candidate stands after its steps.
template <class Lane>
struct Report {
  Lane score;             // Of its answer, or of that answer's violation
  Lane merit;             // Where it expects to end
  Lane accuracy;          // A gain that is too small to matter
  Mask<Lane> stationary;  // It has converged to within that
  Mask<Lane> doubtful;    // Were it the best, further starts might beat it
};

/// How a candidate stands in the contest.
template <class Lane>
struct Standing {
  Lane best_score;
  Mask<Lane> owns_best;  // The best design came from it
  Lane distance;         // From that design; see distance_to_best
};

struct IgnoreNumber {
  template <class Lane>
  LUXVEIL_INLINE void operator()(Lane& /*number*/) const {}
};

template <class S, class Lane>
concept LocalSolver =
    requires(S solver, const Cells<Lane>& cells, const Launch& launch, const Lane& best_score,
             const Report<Lane>& report, const Standing<Lane>& standing, IgnoreNumber visit) {
      // A design that scores no more than this gives way to silence.
      { S::least_useful_score } -> std::convertible_to<float>;
      // The sizes, the gains, and the current `design`.
      solver.gains_and_design();
      // Once in a launch.
      solver.load(cells);
      // A candidate is either made from the start of this number, or read back by a visitor of all
      // the numbers that it keeps between its turns.
      solver.start(cells, 0);
      solver.visit_state(visit);
      // Takes the launch's steps.
      { solver.advance(cells, launch, best_score) } -> std::same_as<Report<Lane>>;
      // After those: an entry of the design that was scored, whether more AN streams may improve
      // it, and the most that the candidate may still reach. `worst_score` ends the candidate.
      { solver.answer(0) } -> std::same_as<Lane>;
      { solver.wants_streams() } -> std::same_as<Mask<Lane>>;
      { solver.bound(launch, report, standing) } -> std::same_as<Lane>;
    };

}  // namespace luxveil::kernels
