// Makes a local solver of a method that has no residual to trust, as ADMM on a non-convex problem
// has none. What a candidate may still gain is judged from how it has moved:
//
//   bound = max(L, score) + |L − L a round ago| + γ |L − score| + exploration × scale
//
// where the merit L is where the method expects to end, such as its Lagrangian. It is stationary
// once the two middle terms are within the tolerance.
#pragma once

#include "kernels/search/scaled.hpp"
#include "kernels/search/solver.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

template <class Lane, class Method>
class ByMovement {
 public:
  static constexpr float least_useful_score = Method::least_useful_score;

  LUXVEIL_INLINE ByMovement(Scratch<Lane>& scratch, const Scaled& problem)
      : method_(scratch, problem) {}

  LUXVEIL_INLINE auto& gains_and_design() { return method_.links(); }
  LUXVEIL_INLINE void load(const Cells<Lane>& cells) { method_.links().load(cells); }
  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const { return method_.answer(entry); }
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams() { return method_.wants_streams(); }

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    method_.start(cells, index);
    last_merit_ = exploration_ = Lane(0);
    penalty_factor_ = Lane(1);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    method_.visit_state(visit);
    visit(last_merit_);
    visit(exploration_);
    visit(penalty_factor_);
  }

  LUXVEIL_INLINE Report<Lane> advance(const Cells<Lane>& cells, const Launch& launch,
                                      const Lane& best_score) {
    method_.iterate(cells, launch, penalty_factor_);
    const Assessment<Lane> now = sane(method_.judge(cells, !launch.opens));
    scale_ = now.scale;
    const auto at_rest = movement(now.score, now.merit) <= magnitude(now.score) * tuning::tolerance;
    return {now.score, now.merit, magnitude(best_score) * tuning::tolerance,
            launch.opens ? !every_lane<Lane>() : at_rest, method_.wants_starts(now)};
  }

  /// A candidate that has come to the best design from another start adds nothing, and one that
  /// loses ground is circling and must slow down. One that does not settle even so is given up.
  LUXVEIL_INLINE Lane bound(const Launch& launch, const Report<Lane>& now,
                            const Standing<Lane>& standing) {
    const Lane reached = greater(now.merit, now.score);
    const Lane moving = movement(now.score, now.merit);
    const auto circling = now.merit - last_merit_ < magnitude(now.score) * -tuning::lost_ground;
    last_merit_ = now.merit;
    if (launch.opens) {
      exploration_ = Lane(launch.exploration);
      return reached + (scale_ * launch.exploration + magnitude(now.merit - now.score));
    }
    const auto stalled = penalty_factor_ > Lane(tuning::most_penalty_factor);
    exploration_ *= tuning::exploration_decay;
    penalty_factor_ *= choose(circling, Lane(1 + tuning::penalty_growth), Lane(1));
    const Lane separation = at_most(standing.distance * (1 / tuning::same_design), 1);
    const Lane as_rival = (moving + scale_ * exploration_) * separation;
    return reached + choose(stalled, Lane(worst_score),
                            choose(standing.owns_best, moving * tuning::leader_factor, as_rival));
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE Lane movement(const Lane& score, const Lane& merit) const {
    return magnitude(merit - last_merit_) + magnitude(merit - score) * tuning::gap_share;
  }

  static LUXVEIL_INLINE Assessment<Lane> sane(const Assessment<Lane>& raw) {
    const auto finite =
        magnitude(raw.score) + magnitude(raw.merit) + raw.scale < Lane(-undefined_score);
    return {choose(finite, raw.score, Lane(worst_score)),
            choose(finite, raw.merit, Lane(worst_score)), choose(finite, raw.scale, Lane(0))};
  }

  Method method_;
  Lane last_merit_ = Lane(0);
  Lane exploration_ = Lane(0);  // The share of its scale that it may gain for being untried
  Lane penalty_factor_ = Lane(1);
  Lane scale_ = Lane(0);
};

}  // namespace luxveil::kernels
