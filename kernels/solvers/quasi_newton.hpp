// BFGS inside a primal-dual interior point, for objectives that are dear to evaluate and have many
// small corners, whose mean curvature only differences of gradients show:
//
//   minimise f(X) subject to Σ_c |X_nc| ≤ 1 for each LED
//
// Every step evaluates f once. A step that does not pay is taken back, and the curvature learns
// from it all the same. See Nocedal and Wright, Numerical Optimization, chapters 18.3 and 19.
//
// An objective has `links`, which are Gains with a `design`, and
//   evaluate(at, coarse, gradient, curvature)   f and its gradient; a first curvature, if wanted
//   start(cells, index),  wants_streams()
#pragma once

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/search/workspace.hpp"
#include "kernels/solvers/led_barrier.hpp"

namespace luxveil::kernels {

/// What Bob hears of the AN can curve f a billion times more than the rest does. So that part of
/// f is kept apart, as `leak_curvature`/2 × (gᵀw)² for each stream.
template <class Lane>
struct Evaluation {
  Lane value;  // f
  Lane leak_curvature;
  Lane score;       // What the contest between starts compares
  Lane smoothness;  // From 0 to 1. The lower it is, the more local optima lie near
};

/// Roughly the arithmetic of one step, without its evaluation.
inline double quasi_newton_step_work(const Scaled& problem) {
  const double entries = problem.leds * problem.columns;
  return entries * (entries * (entries / 6 + 5) + 80);
}

template <class Lane, class Objective>
class QuasiNewton {
  using Links = decltype(Objective::links);
  using Precoder = typename Links::Precoder;
  /// Larger matrices would not fit in a GPU thread's registers.
  static constexpr int fixed_entries =
      Links::fixed_columns > 2 ? 0 : Links::fixed_leds* Links::fixed_columns;
  static constexpr int fixed_size =
      fixed_entries > 0 ? fixed_entries + Links::fixed_columns - 1 : 0;

 public:
  static constexpr float least_useful_score = 0;

  LUXVEIL_INLINE QuasiNewton(Scratch<Lane>& scratch, const Scaled& problem)
      : objective(scratch, problem),
        trial_(scratch, entries()),
        trial_gradient_(scratch, entries()),
        gradient_(scratch, entries()),
        step_(scratch, entries()),
        curved_step_(scratch, entries()),
        unknowns_(scratch, size()),
        limits_(scratch, problem),
        system_(scratch, size()),
        curvature_(scratch, triangle(entries())) {}

  LUXVEIL_INLINE Links& links() { return objective.links; }
  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const {
    return objective.links.design[entry];
  }
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams() const {
    return objective.wants_streams();
  }

  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_starts(const Assessment<Lane>& /*now*/) const {
    return now_.smoothness < Lane(tuning::rugged_below);
  }

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) { objective.start(cells, index); }

  /// A start's first steps see a coarse f. With no steps, the start is only evaluated.
  LUXVEIL_INLINE void iterate(const Cells<Lane>& /*cells*/, const Launch& launch,
                              const Lane& /*penalty_factor*/) {
    const int last = launch.steps + (launch.opens ? 1 : 0);
    if (launch.opens) begin(launch.steps > 0 ? tuning::boundary_share : 1);
    // One loop, so that the evaluation is compiled once.
    LUXVEIL_KEEP_LOOP
    for (int done = launch.opens && launch.steps > 0 ? 0 : 1; done <= last; ++done) {
      const bool anew = launch.opens && (done == 0 || done == last);
      StepRatios<Lane> length{Lane(0), Lane(0)};
      if (!anew) length = propose();
      LUXVEIL_FOR (i, 0, entries()) {
        trial_[i] = anew ? links().design[i] : links().design[i] + step_[i] * length.primal;
      }
      const Evaluation<Lane> tried =
          objective.evaluate(trial_, launch.opens && done < last, trial_gradient_, curvature_,
                             anew && launch.steps > 0);
      if (anew) {
        move_to(tried, every_lane<Lane>());
        longest_ = Lane(1);
      } else {
        learn(length.primal);
        settle(tried, length);
      }
    }
  }

  [[nodiscard]] LUXVEIL_INLINE Assessment<Lane> judge(const Cells<Lane>& /*cells*/,
                                                      bool /*mature*/) {
    return {now_.score, now_.score * (at_most(residual_, 1) + 1.0F), now_.score};
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(links().design, entries(), visit);
    visit_each(gradient_, entries(), visit);
    visit_each(curvature_, triangle(entries()), visit);
    limits_.visit_state(visit);
    visit(now_.value);
    visit(now_.leak_curvature);
    visit(now_.score);
    visit(now_.smoothness);

    visit(mu_);
    visit(longest_);
  }

  Objective objective;

 private:
  [[nodiscard]] LUXVEIL_INLINE int leds() const { return objective.links.leds(); }
  [[nodiscard]] LUXVEIL_INLINE int entries() const { return objective.links.entries(); }
  /// The entries, and then a multiplier for each stream's leak.
  [[nodiscard]] LUXVEIL_INLINE int size() const {
    return entries() + objective.links.columns() - 1;
  }
  [[nodiscard]] LUXVEIL_INLINE float over_slacks() const {
    return 1 / static_cast<float>(limits_.count());
  }

  LUXVEIL_INLINE void begin(float inside) {
    LUXVEIL_FOR (i, 0, entries()) {
      links().design[i] *= inside;
    }
    mu_ = Lane(tuning::first_gap * over_slacks());
    longest_ = Lane(1);
    residual_ = Lane(0);
    limits_.initialise(links().design, mu_);
  }

  /// The lower triangle of the system that a step solves.
  [[nodiscard]] LUXVEIL_INLINE Lane entry(int i, int j, const Lane& leak_slack) {
    const int led = j % leds();
    if (j >= entries()) return i == j ? -leak_slack : Lane(0);
    if (i >= entries()) return j / leds() == i - entries() + 1 ? links().gains[led] : Lane(0);
    Lane sum = curvature_[triangle(i) + j];
    if (i % leds() == led) sum += limits_.shared[led] * limits_.tilt[i] * limits_.tilt[j];
    // An entry that the scheme forbids gets a curvature that holds it.
    if (i == j) sum += limits_.diagonal[i] + (1.0F - links().is_used(j)) * (1 / tiny);
    return sum;
  }

  /// Sets the step, and the residual: the fall in f that it promises, plus the duality gap. Returns
  /// the share of it that keeps part of every slack, and stays in the trust region.
  LUXVEIL_INLINE StepRatios<Lane> propose() {
    limits_.linearise(mu_);
    const Lane leak_slack =
        links().problem.zero_forcing ? Lane(0) : inverse(now_.leak_curvature + tiny);
    system_.factor_saddle(size(), entries(), [&](int i, int j) { return entry(i, j, leak_slack); });
    LUXVEIL_FOR (i, 0, entries()) {
      unknowns_[i] = -(gradient_[i] + limits_.gradient[i]);
    }
    residual_ = Lane(0);
    LUXVEIL_FOR (c, 1, links().columns()) {
      unknowns_[entries() + c - 1] = -links().hears(0, links().design, c);
    }
    system_.solve(size(), unknowns_);
    barrier_change_ = Lane(0);
    LUXVEIL_FOR (i, 0, entries()) {
      step_[i] = unknowns_[i] * links().is_used(i);
      barrier_change_ += limits_.gradient[i] * step_[i];
      residual_ -= gradient_[i] * step_[i];
    }
    LUXVEIL_FOR (c, 1, links().columns()) {
      residual_ -=
          now_.leak_curvature * links().hears(0, links().design, c) * links().hears(0, step_, c);
    }
    residual_ = magnitude(residual_ - barrier_change_);
    const StepRatios<Lane> ratios = limits_.follow(step_, mu_);
    const Lane overshoot =
        root(links().norm(step_) * inverse(links().norm(links().design) + tiny)) *
        (1 / tuning::trust);
    const Lane primal = greater(ratios.primal * (1 / tuning::boundary_share), overshoot);
    return {lesser(inverse(at_least(primal, 1)), longest_),
            inverse(at_least(ratios.dual * (1 / tuning::boundary_share), 1))};
  }

  // B ← B − B s sᵀ B / sᵀB s + y yᵀ / sᵀy, with y moved towards B s where f hardly curves (Powell).
  LUXVEIL_INLINE void learn(const Lane& length) {
    Lane expected(tiny);
    Lane found(0);
    LUXVEIL_FOR (i, 0, entries()) {
      Lane sum(0);
      LUXVEIL_FOR (j, 0, entries()) {
        sum += curvature_[j <= i ? triangle(i) + j : triangle(j) + i] * step_[j];
      }
      curved_step_[i] = sum * length;
      unknowns_[i] = trial_gradient_[i] - gradient_[i];
      expected += curved_step_[i] * step_[i] * length;
      found += unknowns_[i] * step_[i] * length;
    }
    const Lane least = expected * tuning::least_curvature;
    const Lane kept =
        choose(found < least, (expected - least) * inverse(expected - found), Lane(1));
    // A step that is lost in rounding teaches nothing.
    const auto counts = expected > Lane(rounding * rounding);
    const Lane over_found = choose(counts, inverse(greater(found, least)), Lane(0));
    const Lane over_expected = choose(counts, inverse(expected), Lane(0));
    LUXVEIL_FOR (i, 0, entries()) {
      unknowns_[i] = curved_step_[i] + (unknowns_[i] - curved_step_[i]) * kept;
      const Lane gained = unknowns_[i] * over_found;
      const Lane lost = curved_step_[i] * over_expected;
      LUXVEIL_FOR (j, 0, i + 1) {
        curvature_[triangle(i) + j] += gained * unknowns_[j] - lost * curved_step_[j];
      }
    }
  }

  /// μ falls with the share of the step that was taken, but not far below what is still to gain.
  LUXVEIL_INLINE void settle(const Evaluation<Lane>& tried, const StepRatios<Lane>& length) {
    const auto pays = tried.value + barrier_change_ * length.primal <= now_.value + rounding;
    const Lane taken = choose(pays, length.primal, Lane(0));
    const Lane gap = limits_.update({taken, choose(pays, length.dual, Lane(0))}, mu_);
    longest_ = choose(pays, at_most(longest_ * tuning::lengthening, 1),
                      length.primal * tuning::shortening);
    const Lane wanted =
        at_least(residual_ * tuning::gap_for_residual, tuning::least_gap) * over_slacks();
    const Lane decay = 1.0F - at_least(taken, tuning::least_progress) * (1 - tuning::barrier_decay);
    mu_ = lesser(mu_, greater(mu_ * decay, wanted));
    residual_ += gap;
    move_to(tried, pays);
  }

  LUXVEIL_INLINE void move_to(const Evaluation<Lane>& tried, const Mask<Lane>& where) {
    LUXVEIL_FOR (i, 0, entries()) {
      links().design[i] = choose(where, trial_[i], links().design[i]);
      gradient_[i] = choose(where, trial_gradient_[i], gradient_[i]);
    }
    now_ = {choose(where, tried.value, now_.value),
            choose(where, tried.leak_curvature, now_.leak_curvature),
            choose(where, tried.score, now_.score),
            choose(where, tried.smoothness, now_.smoothness)};
  }

  Precoder trial_;
  Precoder trial_gradient_;
  Precoder gradient_;
  Precoder step_;
  Precoder curved_step_;  // B s
  Array<Lane, fixed_size> unknowns_;
  LedBarrier<Lane, typename Links::Sizes, (fixed_entries > 0)> limits_;
  SymmetricSystem<Lane, fixed_size> system_;
  Array<Lane, triangle(fixed_entries)> curvature_;  // B
  Evaluation<Lane> now_{Lane(0), Lane(0), Lane(0), Lane(0)};
  Lane mu_ = Lane(0);
  Lane longest_ = Lane(1);  // The share of the next step that may be taken
  Lane residual_ = Lane(0);
  Lane barrier_change_ = Lane(0);
};

}  // namespace luxveil::kernels
