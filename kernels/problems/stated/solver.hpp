// The interior point as a local solver. A candidate's KKT residual says how much it may still gain.
#pragma once

#include "kernels/problems/noise_return.hpp"
#include "kernels/problems/stated/opening.hpp"
#include "kernels/search/solver.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape, class Receivers = KnownReceivers<Lane, Shape>>
class StatedSolver {
  using Method = InteriorPoint<Lane, Shape, Receivers>;

 public:
  static constexpr float least_useful_score = undefined_score;

  LUXVEIL_INLINE StatedSolver(Scratch<Lane>& scratch, const Scaled& problem)
      : method(scratch, problem), opening(scratch, problem) {}

  LUXVEIL_INLINE Method& gains_and_design() { return method; }
  LUXVEIL_INLINE void load(const Cells<Lane>& cells) { method.set_up(cells); }
  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const { return method.design[entry]; }

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    // Sending nothing is often the best that can be done, and no interior point ever reaches it.
    // The best design's rows begin as zeros.
    if (index == 0) {
      LUXVEIL_FOR (i, 0, method.entries()) {
        method.design[i] = Lane(0);
      }
      method.choose_case(0);
      method.evaluate();
      enter_as_best(cells);
    }
    opening.draft(method, cells, index);
    opening.settle(method, index, true);
    begin(tuning::first_barrier, 1);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(tolerance_);
    visit(first_scale_);
    visit(age_);
    method.visit_state(visit);
  }

  /// The tolerance is a share of E(f), or of f itself where that is less. Where both tend to 0, a
  /// tiny share of the first E(f) is near enough.
  LUXVEIL_INLINE Report<Lane> advance(const Cells<Lane>& /*cells*/, const Launch& launch,
                                      const Lane& /*best_score*/) {
    const Lane residual = method.iterate(launch.steps, tolerance_);
    age_ += static_cast<float>(launch.steps);
    const Lane score = assess();
    const Lane scale = method.registers[Ports::scale];
    const Lane merit = method.registers[Ports::merit];
    if (launch.opens) first_scale_ = scale;
    const Lane accuracy =
        greater(tolerance_ * scale, first_scale_ * (tuning::margin * tuning::tolerance));
    if (!method.problem.tape.in_logarithms)
      tolerance_ = at_most(magnitude(merit) * inverse(scale) * tuning::tolerance + tuning::margin,
                           tuning::tolerance);
    still_to_gain_ = residual * scale;
    nearly_feasible_ =
        score <= Lane(undefined_score) && score > Lane(infeasible_score(tuning::near_miss));
    const auto sane = magnitude(merit) + still_to_gain_ < Lane(-undefined_score);
    return {score, choose(sane, -merit, Lane(worst_score)), choose(sane, accuracy, Lane(0)),
            score >= Lane(undefined_score) && still_to_gain_ < accuracy, nearly_feasible_};
  }

  /// The best design's own candidate goes on until it has converged. Multipliers beyond single
  /// precision show constraints that cannot be met. A rival that diverges would take every round.
  [[nodiscard]] LUXVEIL_INLINE Lane bound(const Launch& /*launch*/, const Report<Lane>& now,
                                          const Standing<Lane>& standing) const {
    const auto hopeless = now.score < Lane(undefined_score) &&
                          method.registers[Ports::dual_size] > Lane(tuning::hopeless_multipliers);
    const auto diverges =
        now.score >= Lane(undefined_score) && !standing.owns_best &&
        still_to_gain_ > method.registers[Ports::scale] * tuning::diverged_residual;
    const auto repeats = !standing.owns_best && standing.distance < Lane(tuning::same_optimum);
    const auto ended = now.merit == Lane(worst_score) || now.stationary || hopeless || diverges ||
                       repeats || age_ >= Lane(tuning::most_newton_steps);
    const Lane& best = standing.best_score;
    // A candidate that shrinks towards silence would otherwise always have a little to gain.
    const Lane needed =
        now.accuracy + choose(best == Lane(0), first_scale_ * tuning::margin, Lane(0));
    const Lane reachable = now.merit + still_to_gain_ * tuning::optimism - needed;
    const Lane above_the_best = best + magnitude(best) * rounding + tiny;
    return choose(ended, Lane(worst_score),
                  choose(standing.owns_best, greater(reachable, above_the_best), reachable));
  }

  LUXVEIL_INLINE Mask<Lane> wants_streams() {
    if (method.columns() == method.bobs()) return every_lane<Lane>();
    method.run(method.problem.tape.price);
    const auto price = [&](int user) { return method.registers[method.ports().noise_price(user)]; };
    return nearly_feasible_ || return_on_noise(
                                   method, magnitude(price(method.users())), magnitude(price(0)),
                                   [&](int n) { return method.limits.price(n); },
                                   [&](int k) { return at_least(-price(method.bobs() + k), 0); }) >
                                   Lane(tuning::newton_streams_from);
  }

 protected:
  /// After the opening.
  LUXVEIL_INLINE void begin(float mu, float regularisation) {
    method.initialise(mu, regularisation);
    tolerance_ = Lane(tuning::tolerance);
    first_scale_ = age_ = Lane(0);
  }

  /// After `evaluate`. Scores the design for the best one, where that has no score yet. Returns
  /// where.
  LUXVEIL_INLINE Mask<Lane> enter_as_best(const Cells<Lane>& cells) {
    const Lane score = assess();
    const auto is_first = cells.load(Workspace::best_score) == Lane(worst_score);
    cells.store(Workspace::best_score, score, is_first);
    cells.store(Workspace::unsettled, one_where<Lane>(score == Lane(undefined_score)), is_first);
    return is_first;
  }

  [[nodiscard]] LUXVEIL_INLINE const Lane& age() const { return age_; }
  [[nodiscard]] LUXVEIL_INLINE const Lane& still_to_gain() const { return still_to_gain_; }

  Method method;
  Opening<Lane, Shape, Receivers> opening;

 private:
  /// After `evaluate`. Returns the design's score.
  LUXVEIL_INLINE Lane assess() {
    method.run(method.problem.tape.assess);
    const Lane value = -method.registers[Ports::objective];
    const Lane score =
        choose(magnitude(value) < Lane(-undefined_score), value, Lane(undefined_score));
    const Lane miss = method.registers[Ports::violation];
    return choose(miss <= Lane(0), score, infeasible_score(choose(miss < Lane(1), miss, Lane(1))));
  }

  Lane tolerance_ = Lane(0);
  Lane first_scale_ = Lane(0);
  Lane age_ = Lane(0);  // In steps
  Lane still_to_gain_ = Lane(0);
  Mask<Lane> nearly_feasible_{};
};

}  // namespace luxveil::kernels
