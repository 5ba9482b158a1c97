// Known CSI: minimise Σ_k λ_k C_E,k − C_B + t P over the design, and maximise it over the Eves'
// weights λ on the simplex, which picks out the worst Eve.
#pragma once

#include "kernels/rates.hpp"
#include "kernels/splitting.hpp"
#include "kernels/step_sizes.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class KnownSolver {
  using Admm = Splitting<Lane, Shape>;
  static constexpr int fixed_eves = Shape::fixed_users > 0 ? Shape::fixed_users - 1 : 0;

 public:
  LUXVEIL_INLINE KnownSolver(Scratch<Lane>& scratch, const Scaled& problem)
      : admm(scratch, problem),
        anchor(scratch, columns() * users()),
        problem_(problem),
        multipliers_(scratch, eves()),
        weights_(scratch, eves()),
        sorted_(scratch, eves()),
        tangent_(scratch, users()),
        barrier_(scratch, users()) {}

  [[nodiscard]] LUXVEIL_INLINE int users() const { return admm.users(); }
  [[nodiscard]] LUXVEIL_INLINE int eves() const { return admm.users() - 1; }
  [[nodiscard]] LUXVEIL_INLINE int columns() const { return admm.columns(); }

  /// Begins from the design in `admm`.
  LUXVEIL_INLINE void restart() {
    admm.restart();
    LUXVEIL_FOR (k, 0, eves()) {
      multipliers_[k] = Lane(1.0F / static_cast<float>(eves()));
    }
  }

  /// The fast method: the anchor moves at every step, and t is the SEE achieved.
  LUXVEIL_INLINE void advance(int iteration) { step<false>(iteration % 4 == 0); }

  /// One step on the convex subproblem at the present anchor and level.
  LUXVEIL_INLINE void advance_on_surrogate() { step<true>(false); }

  /// The design's SEE. One without secrecy ranks by how far it is from any, at its own scale.
  [[nodiscard]] LUXVEIL_INLINE Lane score() {
    Lane bob(0);
    Lane eve(0);
    Lane heard(0);
    LUXVEIL_FOR (u, 0, users()) {
      const Lane amplitude = admm.hears(u, admm.design, 0);
      Lane jamming(0);
      LUXVEIL_FOR (c, 1, columns()) {
        const Lane stream = admm.hears(u, admm.design, c * admm.leds());
        jamming += stream * stream;
      }
      if (u == 0) {
        heard = amplitude * amplitude;
        bob = bob_excess(heard, jamming);
      } else {
        eve = greater(eve, eve_excess(amplitude * amplitude, jamming));
      }
    }
    const Lane secrecy = secrecy_of(bob, eve);
    const Lane efficiency = secrecy * inverse(admm.norm() * problem_.swing_cost + 1.0F);
    const Lane shortfall = (secrecy - 1e-4F) * inverse(strength_of(heard));
    const Lane result = choose(secrecy > Lane(0), efficiency, shortfall);
    return choose(result > Lane(worst_score), result, Lane(worst_score));
  }

  /// P12's margin: the surrogate's secrecy less t P. The subproblem is feasible if it reaches 0.
  [[nodiscard]] LUXVEIL_INLINE Lane surrogate_margin() {
    admm.receive_design(admm.response);
    const Lane bob = -surrogate_term(0);
    Lane eve = surrogate_term(1);
    LUXVEIL_FOR (u, 2, users()) {
      eve = greater(eve, surrogate_term(u));
    }
    return bob - eve - level * (admm.norm() * problem_.swing_cost + 1.0F);
  }

  /// A second stream pays only by jamming several Eves that one stream cannot reach together.
  [[nodiscard]] LUXVEIL_INLINE Lane wants_stream() const {
    Lane binding(0);
    Lane jammed(0);
    LUXVEIL_FOR (k, 0, eves()) {
      const auto hears_noise = admm.jamming(admm.response, k + 1) > Lane(1);
      jammed += choose(hears_noise, Lane(1), Lane(0));
      binding += choose(hears_noise && multipliers_[k] > Lane(0.02F), Lane(1), Lane(0));
    }
    return choose(binding >= Lane(2) && jammed >= Lane(3), Lane(1), Lane(0));
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    admm.visit_state(visit);
    LUXVEIL_FOR (k, 0, eves()) {
      visit(multipliers_[k]);
    }
  }

  Admm admm;
  typename Admm::Responses anchor;  // Only the paper's method has one apart from the iterate
  Lane level = Lane(0);             // t

 private:
  template <bool Anchored>
  [[nodiscard]] LUXVEIL_INLINE const typename Admm::Responses& tangent_point() const {
    return Anchored ? anchor : admm.response;
  }

  /// An Eve's rate, or minus Bob's, as the surrogate sees it.
  [[nodiscard]] LUXVEIL_INLINE Lane surrogate_term(int user) const {
    Lane convex(0);
    Lane convex_at_anchor(0);
    Lane tangent(0);
    Lane tangent_at_anchor(0);
    LUXVEIL_FOR (c, 0, columns()) {
      const Lane now = admm.response[c * users() + user];
      const Lane then = anchor[c * users() + user];
      if (user > 0 || c > 0) {
        convex += now * now;
        convex_at_anchor += then * then;
      }
      if (user == 0 || c > 0) {
        tangent += then * (now + now - then);
        tangent_at_anchor += then * then;
      }
    }
    return log_one_plus(convex_at_anchor * third) +
           (convex - convex_at_anchor) * inverse(convex_at_anchor + 3.0F) -
           log_one_plus(kept_in_domain(tangent, tangent_at_anchor) * (1 / half_pi_e));
  }

  /// Fills the two denominators of each user's slopes, and `sorted_` with the Eves' rates, less a
  /// common term. Returns how strongly Bob hears the design, from 0 to 1.
  template <bool Anchored>
  LUXVEIL_INLINE Lane linearise(bool update_level, const Lane& norm, Lane& exposure) {
    const auto& then = tangent_point<Anchored>();
    Lane strength(0);
    Lane bob(0);
    Lane worst(0);
    LUXVEIL_FOR (u, 0, users()) {
      const Lane jamming = admm.jamming(then, u);
      const Lane total = then[u] * then[u] + jamming;
      Lane inside = u == 0 ? total : jamming;
      if constexpr (Anchored) {
        Lane tangent(0);
        LUXVEIL_FOR (c, u == 0 ? 0 : 1, columns()) {
          const int i = c * users() + u;
          tangent += anchor[i] * (admm.response[i] * 2.0F - anchor[i]);
        }
        inside = kept_in_domain(tangent, inside);
      }
      tangent_[u] = inverse((u == 0 ? jamming : total) + 3.0F);
      barrier_[u] = inverse(inside + half_pi_e);
      if (u == 0) {
        strength = strength_of(total);
        bob = (total * (3 / half_pi_e) - jamming) * tangent_[0];
      } else if constexpr (Anchored) {
        sorted_[u - 1] = surrogate_term(u);
      } else {
        sorted_[u - 1] = (total * (half_pi_e / 3) - jamming) * barrier_[u];
        worst = greater(worst, sorted_[u - 1]);
      }
    }
    if constexpr (!Anchored) {
      // Near the worst Eve, a ratio less 1 is as good as its logarithm.
      const Lane scale = inverse(worst + 1.0F);
      exposure = worst * scale + strength * 0.65F;
      LUXVEIL_FOR (k, 0, eves()) {
        sorted_[k] = (sorted_[k] - worst) * scale;
      }
      if (update_level) {
        level = log_one_plus(at_least((bob - worst) * scale, 0)) *
                inverse(norm * problem_.swing_cost + 1.0F);
      }
    }
    if constexpr (Anchored) exposure = strength;
    return strength;
  }

  /// An augmented Lagrangian: the step uses Π(λ + σ C_E), and λ follows that slowly. Moving λ all
  /// the way makes the design circle its optimum.
  LUXVEIL_INLINE void update_weights(const Lane& rate, float follow) {
    LUXVEIL_FOR (k, 0, eves()) {
      weights_[k] = multipliers_[k] + rate * sorted_[k];
      sorted_[k] = weights_[k];
    }
    const Lane threshold = simplex_threshold<Lane>(sorted_, eves());
    LUXVEIL_FOR (k, 0, eves()) {
      weights_[k] = at_least(weights_[k] - threshold, 0);
      multipliers_[k] += (weights_[k] - multipliers_[k]) * follow;
    }
  }

  /// One user's quadratic model in one column, as a target and a slack for Splitting::fit.
  template <bool Anchored>
  LUXVEIL_INLINE void model_user(int user, int column, const Lane& half_stiffness,
                                 const Lane& damping) {
    const int i = column * users() + user;
    const Lane at = admm.response[i];
    if (user == 0 && column > 0 && problem_.zero_forcing) {
      admm.slack[0] = admm.target[0] = Lane(0);
      return;
    }
    // Half the slope and half the curvature, of the convex part and of the logarithm.
    const Lane pull = tangent_point<Anchored>()[i] * barrier_[user];
    Lane slope = at * tangent_[user];
    Lane curvature = tangent_[user];
    if (user == 0 && column == 0) {
      slope = -pull;
      curvature = pull * pull * StepSizes<Anchored>::beam_curvature + barrier_[0] * 1e-3F;
    } else if (column > 0) {
      slope -= pull;
      curvature = curvature * StepSizes<Anchored>::tangent_curvature +
                  pull * pull * StepSizes<Anchored>::jamming_curvature;
    }
    if (user > 0 && eves() > 1) {
      // The damping keeps the design from overshooting while the weights move.
      const Lane weight = weights_[user - 1];
      curvature =
          (weight + StepSizes<Anchored>::least_weight) * curvature + damping * slope * slope;
      slope *= weight;
    }
    const Lane compliance = inverse(curvature);
    admm.slack[user] = half_stiffness * compliance;
    admm.target[user] = at - slope * compliance;
  }

  template <bool Anchored>
  LUXVEIL_INLINE void step(bool update_level) {
    const Lane norm = admm.norm();
    Lane exposure(1);
    const Lane strength = linearise<Anchored>(update_level, norm, exposure);
    const Lane weight_rate = inverse(exposure) * StepSizes<Anchored>::weight_rate;
    if (eves() > 1) update_weights(weight_rate, StepSizes<Anchored>::multiplier_rate);
    const Lane penalty = (Anchored ? strength : strength + exposure + level * 0.05F) *
                         inverse(norm + 1e-9F) * StepSizes<Anchored>::penalty;
    const Lane half_stiffness = penalty * 0.5F + level * problem_.swing_cost;
    const Lane inverse_stiffness = inverse(half_stiffness) * 0.5F;
    const Lane inverse_penalty = inverse(penalty);
    const Lane damping = weight_rate * StepSizes<Anchored>::damping;
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (u, 0, users()) {
        model_user<Anchored>(u, c, half_stiffness, damping);
      }
      admm.aim(c, penalty, inverse_stiffness);
      admm.fit(c);
      admm.accept(c, inverse_penalty, StepSizes<Anchored>::relaxation);
    }
    admm.finish_step(penalty);
  }

  const Scaled& problem_;
  Array<Lane, fixed_eves> multipliers_;  // λ
  Array<Lane, fixed_eves> weights_;
  Array<Lane, fixed_eves> sorted_;
  typename Admm::PerUser tangent_;  // The slope of the logarithm that is replaced by its tangent
  typename Admm::PerUser barrier_;  // 1 over the argument of the logarithm that is kept
};

}  // namespace luxveil::kernels
