// The one ADMM step, and the one CCP loop around it. It splits X = Z: X minimises the objective's
// quadratic model, and Z keeps each LED within its limit.
//
// An objective has `links`, and
//   linearise(cells, update_level)          its surrogate at this iterate, and the step's StepSizes
//   fit(column, regularisation)                  moves a column of X to the least of its model
//   start(cells, index), judge(cells, multiplier_term, mature), answer(entry),
//   wants_streams(dual), visit_state(visit)
#pragma once

#include "kernels/search/tuning.hpp"
#include "kernels/search/workspace.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

/// Roughly the arithmetic of one step, given that of an objective's model of one message and
/// column.
inline double admm_step_work(const Scaled& problem, double model_work) {
  const double users = problem.users;
  return problem.columns * (problem.leds * (3 * users + 12) + users * users * (users / 6 + 2) +
                            10 * users + problem.bobs * model_work);
}
inline double admm_step_work(const Scaled& problem) {
  return admm_step_work(problem, 20.0 * problem.users);
}

template <class Lane, class Objective>
class Admm {
 public:
  LUXVEIL_INLINE Admm(Scratch<Lane>& scratch, const Scaled& problem)
      : objective(scratch, problem), dual(scratch, objective.links.entries()) {}

  static constexpr float least_useful_score = Objective::least_useful_score;

  LUXVEIL_INLINE auto& links() { return objective.links; }
  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const { return objective.answer(entry); }
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams() { return objective.wants_streams(dual); }

  /// A design that just fails to be of use may have a neighbour that is.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_starts(const Assessment<Lane>& now) const {
    if constexpr (requires { objective.wants_starts(); }) return objective.wants_starts();
    return now.score <= Lane(least_useful_score) &&
           now.score + now.scale * (tuning::near_miss / 2) > Lane(least_useful_score);
  }

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    objective.start(cells, index);
    restart();
  }

  LUXVEIL_INLINE Assessment<Lane> judge(const Cells<Lane>& cells, bool mature) {
    return objective.judge(cells, multiplier_term(), mature);
  }

  /// Makes the objective's design a fresh starting point.
  LUXVEIL_INLINE void restart() {
    auto& links = objective.links;
    // X keeps the start's nulls, which the projection would lose.

    LUXVEIL_FOR (i, 0, links.entries()) {
      dual[i] = Lane(0);
      links.point[i] = links.design[i];
    }
    links.receive(links.design, links.response);
    links.project();
  }

  /// The convex-concave procedure. An objective of the fast method moves its anchor at every step;
  /// one of the paper's keeps it, so that these steps solve one convex subproblem.
  LUXVEIL_INLINE void iterate(const Cells<Lane>& cells, const Launch& launch,
                              const Lane& penalty_factor) {
    LUXVEIL_KEEP_LOOP
    for (int done = 0; done < launch.steps; ++done) {
      StepSizes<Lane> sizes =
          objective.linearise(cells, done % as_count(tuning::level_period) == 0);
      sizes.penalty *= penalty_factor;
      step(sizes);
    }
  }

  /// ωᵀ(X − Z): to first order, what making X feasible costs.
  [[nodiscard]] LUXVEIL_INLINE Lane multiplier_term() const {
    Lane sum(0);
    const auto& links = objective.links;
    each_entry([&](int i) { sum += dual[i] * (links.point[i] - links.design[i]); });
    return sum;
  }

  /// Calls `visit` on every number that must survive between launches, the design first.
  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    auto& links = objective.links;
    each_entry([&](int i) { visit(links.design[i]); });
    each_entry([&](int i) { visit(dual[i]); });
    visit_each(links.response, links.columns() * links.users(), visit);
    objective.visit_state(visit);
  }

  Objective objective;
  typename decltype(Objective::links)::Precoder dual;  // ω

 private:
  template <class Call>
  LUXVEIL_INLINE void each_entry(Call call) const {
    const auto& links = objective.links;
    LUXVEIL_FOR (c, 0, links.columns()) {
      LUXVEIL_FOR (n, links.first_led(c), links.end_led(c)) {
        call(c * links.leds() + n);
      }
    }
  }

  LUXVEIL_INLINE void step(const StepSizes<Lane>& sizes) {
    auto& links = objective.links;
    const Lane regularisation = sizes.penalty + sizes.level * (2 * links.problem.swing_cost);
    const Lane inverse_regularisation = inverse(regularisation);
    const Lane inverse_penalty = inverse(sizes.penalty);
    LUXVEIL_FOR (c, 0, links.columns()) {
      // Where the penalty and the cost of power alone would put X: (ρZ − ω) / μ
      LUXVEIL_FOR (n, links.first_led(c), links.end_led(c)) {
        const int i = c * links.leds() + n;
        links.point[i] = (sizes.penalty * links.design[i] - dual[i]) * inverse_regularisation;
      }
      objective.fit(c, regularisation);
      LUXVEIL_FOR (u, 0, links.users()) {
        links.response[c * links.users() + u] = links.hears(u, links.point, c);
      }
    }
    // Z ← Π(X + ω/ρ) and ω ← ω + ρ(X − Z), with X over-relaxed
    each_entry([&](int i) {
      links.design[i] +=
          (links.point[i] - links.design[i]) * sizes.relaxation + dual[i] * inverse_penalty;
      dual[i] = links.design[i];
    });
    links.project();
    each_entry([&](int i) { dual[i] = (dual[i] - links.design[i]) * sizes.penalty; });
  }
};

}  // namespace luxveil::kernels
