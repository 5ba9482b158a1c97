// Eves who listen alone: the worst one counts. The search minimises Σ_k λ_k C_E,k over the design
// and maximises it over the weights λ on the simplex, with one set of weights for each message.
#pragma once

#include "kernels/problems/noise_return.hpp"
#include "kernels/rates/scales.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class SeparateEves : Shape {
  using Shape::bobs;
  using Shape::columns;
  using Shape::eves;
  using Shape::users;
  using Signals = Links<Lane, Shape>;
  using PerEve = Array<Lane, Shape::fixed_eves>;
  using PerMessageAndEve = Array<Lane, Shape::fixed_bobs * Shape::fixed_eves>;

 public:
  static constexpr bool collude = false;

  LUXVEIL_INLINE SeparateEves(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        sorted_(scratch, eves()),
        total_(scratch, eves()),
        tangent_(scratch, eves()),
        excess_(scratch, eves()),
        weights_(scratch, bobs() * eves()),
        barrier_(scratch, bobs() * eves()),
        multipliers_(scratch, bobs() * eves()),
        damping_(scratch, bobs()),
        leak_weight_(scratch, bobs()) {}

  LUXVEIL_INLINE void restart() {
    LUXVEIL_FOR (i, 0, bobs() * eves()) {
      multipliers_[i] = Lane(1.0F / static_cast<float>(eves()));
    }
  }

  /// 2^(2 C_E) − 1 for one message.
  LUXVEIL_INLINE Lane listen(const Signals& links, const typename Signals::Responses& received,
                             int message) {
    Lane worst(0);
    LUXVEIL_FOR (k, 0, eves()) {
      const Lane amplitude = received[message * users() + bobs() + k];
      const Lane jamming = links.jamming(received, bobs() + k, message);
      const Lane total = amplitude * amplitude + jamming;
      const Lane barrier = EveBound::jamming_derivative(jamming);
      if (message == 0) total_[k] = total;
      barrier_[message * eves() + k] = barrier;
      excess_[k] = EveBound::surplus(total, jamming) * barrier;
      worst = greater(worst, excess_[k]);
    }
    return worst;
  }

  /// After `listen`: its result as the Lagrangian sees it.
  [[nodiscard]] LUXVEIL_INLINE Lane expected(int message, const Lane& /*worst*/) const {
    Lane sum(0);
    LUXVEIL_FOR (k, 0, eves()) {
      sum += multipliers_[message * eves() + k] * excess_[k];
    }
    return sum;
  }

  /// After `listen`: counts this message's leak `leak_weight` times. `exposure` is the scale of its
  /// changes. An augmented Lagrangian: the step uses Π(λ + σ C_E), and λ follows that slowly.
  /// Moving λ all the way makes the design circle its optimum.
  LUXVEIL_INLINE void linearise(const Signals& /*links*/, int message, const Lane& worst,
                                const Lane& leak_weight, const Lane& exposure) {
    const int first = message * eves();
    leak_weight_[message] = leak_weight;
    if (message == 0) {
      LUXVEIL_FOR (k, 0, eves()) {
        tangent_[k] = EveBound::total_derivative(total_[k]);
      }
    }
    if (eves() == 1) return;
    const Lane rate = rough_inverse(exposure);
    damping_[message] = rate;
    // Near the worst Eve, a ratio less 1 is as good as its logarithm.
    const Lane scale = rate * rough_inverse(worst + 1.0F);
    LUXVEIL_FOR (k, 0, eves()) {
      sorted_[k] = weights_[first + k] = multipliers_[first + k] + (excess_[k] - worst) * scale;
    }
    const Lane threshold = simplex_threshold<Lane>(sorted_, eves());
    LUXVEIL_FOR (k, 0, eves()) {
      const int i = first + k;
      weights_[i] = at_least(weights_[i] - threshold, 0);
      multipliers_[i] += (weights_[i] - multipliers_[i]) * tuning::dual_smoothing;
    }
  }

  /// Adds the Eves' models of a column to the Bobs', and fits it. An Eve's term is
  /// λ (ln(3 + S + J) − ln(πe/2 + J)), and half its gradient in a column's amplitude y is
  /// λ (y / (3 + S + J) − y / (πe/2 + J)), without the second part for the message.
  LUXVEIL_INLINE void fit(Signals& links, int column, const Lane& half_regularisation) {
    LUXVEIL_FOR (k, 0, eves()) {
      const Lane at = links.response[column * users() + bobs() + k];
      Lane total_gradient(0);
      Lane total_curvature(0);
      LUXVEIL_FOR (b, 0, bobs()) {
        const Lane barrier = barrier_[b * eves() + k];
        const Lane gap = tangent_[k] - barrier;
        const Lane of_log = at * barrier;
        Lane gradient = at * (column == b ? tangent_[k] : gap);
        Lane curvature =
            column == b ? tangent_[k] : (tangent_[k] + of_log * of_log) * tuning::curvature_share;
        if (eves() > 1) {
          // The damping keeps the design from overshooting while the weights move.
          const Lane weight = weights_[b * eves() + k];
          curvature =
              (weight + tuning::least_weight) * curvature + damping_[b] * gradient * gradient;
          gradient *= weight;
        }
        total_gradient =
            b == 0 ? gradient * leak_weight_[b] : total_gradient + gradient * leak_weight_[b];
        total_curvature =
            b == 0 ? curvature * leak_weight_[b] : total_curvature + curvature * leak_weight_[b];
      }
      links.set_model(bobs() + k, at, total_gradient, total_curvature, half_regularisation);
    }
    links.fit(column);
  }

  /// After `listen` to every message.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams(
      const Signals& links, const Lane& power, const Lane& leak,
      const typename Signals::Precoder& dual) const {
    const auto limit = [&](int n) { return magnitude(dual[bobs() * links.leds() + n]); };
    const auto worth = [&](int k) {
      const Lane tangent = EveBound::total_derivative(total_[k]);
      Lane sum(0);
      LUXVEIL_FOR (b, 0, bobs()) {
        const int i = b * eves() + k;
        sum += at_least(barrier_[i] - tangent, 0) * multipliers_[i] * leak_weight_[b];
      }
      return sum;
    };
    return return_on_noise(links, power, leak, limit, worth) >
           Lane(links.siso() ? tuning::siso_streams_from : tuning::streams_from);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(multipliers_, bobs() * eves(), visit);
  }

 private:
  PerEve sorted_;
  PerEve total_;    // S + J
  PerEve tangent_;  // The derivative of the logarithm that is replaced by its tangent
  PerEve excess_;
  PerMessageAndEve weights_;
  PerMessageAndEve barrier_;      // 1 over the argument of the logarithm that is kept
  PerMessageAndEve multipliers_;  // λ
  Array<Lane, Shape::fixed_bobs> damping_;
  Array<Lane, Shape::fixed_bobs> leak_weight_;
};

}  // namespace luxveil::kernels
