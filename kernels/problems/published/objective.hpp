// The paper's P12: the convex surrogate of max_k C_E,k − C_B + t P at a fixed anchor.
#pragma once

#include "kernels/rates/scales.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class PublishedKnown {
  using Signals = Links<Lane, Shape>;
  using PerEve = Array<Lane, Shape::fixed_eves>;

 public:
  LUXVEIL_INLINE PublishedKnown(Scratch<Lane>& scratch, const Scaled& problem)
      : links(scratch, problem),
        anchor(scratch, links.columns() * links.users()),
        multipliers_(scratch, links.eves()),
        weights_(scratch, links.eves()),
        sorted_(scratch, links.eves()),
        tangent_(scratch, links.users()),
        barrier_(scratch, links.users()),
        anchor_design_(scratch, links.entries()) {}

  static constexpr float least_useful_score = 0;

  /// The paper names no start. This one is a beam at Bob, and for each stream the part of one Eve's
  /// channel that he does not hear. Each has half the swing, or less where that would not pay.
  LUXVEIL_INLINE void start() {
    const Lane loudest = links.loudest(0, 0);
    const Lane peak =
        at_most(root(natural_norm(loudest * loudest, links.problem.swing_cost)), 0.5F);
    LUXVEIL_FOR (n, 0, links.leds()) {
      links.point[n] = links.gains[n] * links.carries(0, n);
    }
    links.adopt(0, peak);
    const Lane over_gain = inverse(links.squared_gain(0) + tiny);
    LUXVEIL_FOR (c, 1, links.columns()) {
      const int first = c * links.leds();
      LUXVEIL_FOR (n, 0, links.leds()) {
        links.point[first + n] = links.gains[first + n] * links.carries(1, n);
      }
      const Lane overlap = links.hears(0, links.point, c) * over_gain;
      LUXVEIL_FOR (n, 0, links.leds()) {
        const Lane own = links.point[first + n];
        const Lane unheard = own - links.gains[n] * links.carries(1, n) * overlap;
        links.point[first + n] = choose(magnitude(unheard) > own * 1e-5F, unheard, Lane(0));
      }
      links.adopt(c, peak * (1 / static_cast<float>(links.columns() - 1)));
    }
    LUXVEIL_FOR (k, 0, links.eves()) {
      multipliers_[k] = Lane(1.0F / static_cast<float>(links.eves()));
    }
  }

  LUXVEIL_INLINE void load_anchor(const Cells<Lane>& cells, int first_row) {
    cells.load_rows(first_row, links.entries(),
                    [&](int i, const Lane& entry) { anchor_design_[i] = entry; });
    links.receive(anchor_design_, anchor);
  }

  LUXVEIL_INLINE StepSizes<Lane> linearise(const Cells<Lane>& /*cells*/, bool /*update_level*/) {
    Lane strength(0);
    LUXVEIL_FOR (u, 0, links.users()) {
      const Sums sums = sums_at(links.response, u);
      tangent_[u] = EveBound::total_derivative(sums.convex_at_anchor);
      barrier_[u] =
          EveBound::jamming_derivative(kept_in_domain(sums.tangent, sums.tangent_at_anchor));
      if (u == 0) strength = strength_of(sums.tangent_at_anchor);
      if (u > 0) sorted_[u - 1] = term(sums);
    }
    const Lane rate = inverse(strength) * tuning::anchored_dual_step;
    damping_ = inverse(strength);
    if (links.eves() > 1) update_weights(rate);
    return {strength * inverse(links.norm(links.design) + 1e-15F) * tuning::penalty_for_bob, level,
            1 + tuning::extrapolation};
  }

  LUXVEIL_INLINE void fit(int column, const Lane& regularisation) {
    LUXVEIL_FOR (u, 0, links.users()) {
      const Lane at = links.response[column * links.users() + u];
      const Lane of_log = anchor[column * links.users() + u] * barrier_[u];
      Lane gradient = at * tangent_[u];
      Lane curvature = tangent_[u];
      if (u == 0 && column == 0) {
        gradient = -of_log;
        curvature = of_log * of_log * tuning::anchored_curvature +
                    barrier_[0] * tuning::least_beam_curvature;
      } else if (column > 0) {
        gradient -= of_log;
        curvature += of_log * of_log * (2 * tuning::anchored_curvature);
      }
      if (u > 0 && links.eves() > 1) {
        curvature =
            (weights_[u - 1] + tuning::least_weight) * curvature + damping_ * gradient * gradient;
        gradient *= weights_[u - 1];
      }
      links.set_model(u, at, gradient, curvature, regularisation * 0.5F);
    }
    if (column > 0) links.silence_if_forced(0);
    links.fit(column);
  }

  /// The surrogate's secrecy less t P, at the design. The subproblem is feasible if it reaches 0.
  /// `doubt` is set to how far the Lagrangian at X lies from it, which is 0 at the optimum.
  LUXVEIL_INLINE Lane margin(const Lane& multiplier_term, Lane& doubt) {
    Lane lagrangian =
        -multiplier_term - term(sums_at(links.response, 0)) - level * links.power(links.point);
    LUXVEIL_FOR (k, 0, links.eves()) {
      lagrangian -= multipliers_[k] * term(sums_at(links.response, k + 1));
    }
    Lane eve(worst_score);
    Lane bob(0);
    LUXVEIL_FOR (u, 0, links.users()) {
      const Lane own = term(sums_of(u, [&](int c) { return links.hears(u, links.design, c); }));
      if (u == 0) bob = -own;
      if (u > 0) eve = greater(eve, own);
    }
    const Lane result = bob - eve - level * links.power(links.design);
    doubt = magnitude(lagrangian - result);
    return result;
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(multipliers_, links.eves(), visit);
  }

  Signals links;
  typename Signals::Responses anchor;
  Lane level = Lane(0);  // t

 private:
  /// Minus Bob's bound has the form of an Eve's, with S + J and J changing places. The surrogate
  /// replaces the first logarithm by its tangent, and the squares inside the second by theirs.
  struct Sums {
    Lane convex, convex_at_anchor, tangent, tangent_at_anchor;
  };

  template <class Amplitude>
  [[nodiscard]] LUXVEIL_INLINE Sums sums_of(int user, Amplitude amplitude) const {
    Sums sums{Lane(0), Lane(0), Lane(0), Lane(0)};
    LUXVEIL_FOR (c, 0, links.columns()) {
      const Lane now = amplitude(c);
      const Lane then = anchor[c * links.users() + user];
      if (user > 0 || c > 0) {
        sums.convex += now * now;
        sums.convex_at_anchor += then * then;
      }
      if (user == 0 || c > 0) {
        sums.tangent += then * (now + now - then);
        sums.tangent_at_anchor += then * then;
      }
    }
    return sums;
  }

  [[nodiscard]] LUXVEIL_INLINE Sums sums_at(const typename Signals::Responses& received,
                                            int user) const {
    return sums_of(user, [&](int c) { return received[c * links.users() + user]; });
  }

  /// An Eve's rate, or minus Bob's, as the surrogate sees it. Outside its logarithm's domain, that
  /// goes on along a tangent.
  static LUXVEIL_INLINE Lane term(const Sums& sums) {
    const Lane inside = kept_in_domain(sums.tangent, sums.tangent_at_anchor);
    return log_one_plus(sums.convex_at_anchor * (1 / EveBound::total_noise<Lane>)) +
           (sums.convex - sums.convex_at_anchor) *
               EveBound::total_derivative(sums.convex_at_anchor) -
           log_one_plus(inside * (1 / EveBound::jamming_noise<Lane>)) +
           (inside - sums.tangent) * EveBound::jamming_derivative(inside);
  }

  LUXVEIL_INLINE void update_weights(const Lane& rate) {
    LUXVEIL_FOR (k, 0, links.eves()) {
      sorted_[k] = weights_[k] = multipliers_[k] + rate * sorted_[k];
    }
    const Lane threshold = simplex_threshold<Lane>(sorted_, links.eves());
    LUXVEIL_FOR (k, 0, links.eves()) {
      weights_[k] = at_least(weights_[k] - threshold, 0);
      multipliers_[k] += (weights_[k] - multipliers_[k]) * tuning::dual_smoothing;
    }
  }

  PerEve multipliers_;
  PerEve weights_;
  PerEve sorted_;
  typename Signals::PerUser tangent_;
  typename Signals::PerUser barrier_;
  typename Signals::Precoder anchor_design_;
  Lane damping_ = Lane(0);
};

}  // namespace luxveil::kernels
