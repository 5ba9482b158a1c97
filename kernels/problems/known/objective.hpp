// Known CSI: minimise Σ_b (C_E,b − C_B,b) + t P over the Bobs who are served, where t is the SEE
// achieved. `EvesOf` says how the Eves listen.
#pragma once

#include "kernels/search/starts.hpp"

namespace luxveil::kernels {

template <template <class, class> class EvesOf, class Lane, class Shape>
class Known {
  using Signals = Links<Lane, Shape>;
  using PerBob = Array<Lane, Shape::fixed_bobs>;

 public:
  LUXVEIL_INLINE Known(Scratch<Lane>& scratch, const Scaled& problem)
      : links(scratch, problem),
        eves_(scratch, problem),
        served_(scratch, bobs()),
        tangent_(scratch, bobs()),
        barrier_(scratch, bobs()),
        of_design_(scratch, links.columns() * links.users()) {}

  /// No design needs to do worse than an idle one.
  static constexpr float least_useful_score = 0;

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    StartMaker<Lane, Shape>(links, served_, {.eves_collude = EvesOf<Lane, Shape>::collude}, index)
        .make(cells);
    eves_.restart();
  }

  /// Takes the tangent of each convex logarithm at this iterate, and sets two numbers:
  /// t = Σ_b [C_B − C_E]⁺ / P
  /// ρ = (a Σ strength + b Σ exposure + c t) / ‖X‖², each term the scale of its own curvature.
  LUXVEIL_INLINE StepSizes<Lane> linearise(const Cells<Lane>& /*cells*/, bool update_level) {
    const Lane norm = links.norm(links.design);
    Lane scale(0);
    Lane secrecy(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane amplitude = links.response[b * links.users() + b];
      const Lane jamming = links.jamming(links.response, b, b);
      const Lane total = amplitude * amplitude + jamming;
      tangent_[b] = BobBound::jamming_derivative(jamming);
      barrier_[b] = BobBound::total_derivative(total);
      const Lane strength = (total + 1e-18F) * barrier_[b];
      const Lane bob = BobBound::surplus(total, jamming) * tangent_[b];
      const Lane eve = eves_.listen(links, links.response, b);
      const Lane over_eve = inverse(eve + 1.0F);
      const Lane exposure = eve * over_eve;
      // Without secrecy the way down is to send nothing, which is stationary. So the leak then
      // counts only so much that the design keeps its size, and turns instead.
      const Lane faint = greater((total - jamming * (half_pi_e / 3)) * barrier_[b],
                                 strength * tuning::least_weight);
      const Lane leak_weight =
          faint * inverse(greater(faint, exposure)) * (served(b) + tuning::idle_weight);
      eves_.linearise(links, b, eve, leak_weight, exposure + strength * tuning::dual_step_floor);
      scale += strength * served(b) * tuning::penalty_for_bob +
               exposure * leak_weight * tuning::penalty_for_eves;
      if (update_level) secrecy += log_one_plus(at_least((bob - eve) * over_eve, 0)) * served(b);
    }
    if (update_level) level_ = secrecy * inverse(norm * links.problem.swing_cost + 1.0F);
    return {(scale + level_ * tuning::penalty_for_level) * rough_inverse(norm + 1e-15F), level_,
            1 + tuning::extrapolation};
  }

  /// Bob's term is ln(3 + J) − ln(πe/2 + S + J). In the amplitude y of a column, half its gradient
  /// is y / (3 + J) − y / (πe/2 + S + J), without the first part for his own message.
  LUXVEIL_INLINE void fit(int column, const Lane& regularisation) {
    const Lane half_regularisation = regularisation * 0.5F;
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane at = links.response[column * links.users() + b];
      const Lane of_log = at * barrier_[b];
      const Lane gradient = column == b ? -of_log : at * tangent_[b] - of_log;
      const Lane curvature =
          column == b ? of_log * of_log * 2.0F + barrier_[b] * tuning::least_beam_curvature
                      : tangent_[b] + of_log * of_log * tuning::curvature_share;
      links.set_model(b, at, gradient * served(b), curvature * (served(b) + tuning::idle_weight),
                      half_regularisation);
      if (column >= bobs()) links.silence_if_forced(b);
    }
    eves_.fit(links, column, half_regularisation);
  }

  /// `multiplier_term` is ωᵀ(X − Z), which the Lagrangian adds to the objective at X. Also stops
  /// serving a Bob who gains nothing, once the candidate is `mature`, and starts serving one who
  /// does.
  LUXVEIL_INLINE Assessment<Lane> judge(const Cells<Lane>& /*cells*/, const Lane& multiplier_term,
                                        bool mature) {
    links.receive(links.design, of_design_);
    Lane secrecy = secrecy_at(of_design_);
    const Lane leaked = links.problem.zero_forcing ? leaked_share() : Lane(0);
    const Lane turned_down = inverse(links.widest_swing(links.point));
    LUXVEIL_FOR (i, 0, links.columns() * links.users()) {
      of_design_[i] = links.response[i] * turned_down;
    }
    const Lane norm = links.norm(links.point) * links.problem.swing_cost;
    const Lane other = secrecy_at(of_design_) * inverse(norm * turned_down * turned_down + 1.0F);
    Lane merit = -multiplier_term;
    Lane nearest(worst_score);
    Lane rates(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane bob = excess_at(links.response, b);
      const Lane own = secrecy_of(bob, eves_.expected(b, eves_.listen(links, links.response, b)));
      merit += bobs() > 1 ? at_least(own, 0) : own;
      nearest = greater(nearest, own);
      const Lane amplitude = links.response[b * links.users() + b];
      rates += log_one_plus(amplitude * amplitude * (1 / half_pi_e)) * served(b);
      if (bobs() > 1 && mature) {
        const auto gains_nothing = own <= Lane(0) && secrecy > Lane(0);
        served_[b] = choose(own > Lane(0), Lane(1), choose(gains_nothing, Lane(0), served_[b]));
      }
    }
    if (bobs() > 1) merit += at_most(nearest, 0);
    const Lane over_power = inverse(links.power(links.design));
    const Lane score = (secrecy - rates * leaked) * over_power;
    const auto takes = other > score;
    point_share_ = choose(takes, turned_down, Lane(0));
    return {choose(takes, other, score), merit * inverse(norm + 1.0F), rates * over_power};
  }

  /// After `judge`: the feasible design that was scored.
  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const {
    return choose(point_share_ > Lane(0), links.point[entry] * point_share_, links.design[entry]);
  }

  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams(const typename Signals::Precoder& dual) {
    return eves_.wants_streams(links, level_ * links.problem.swing_cost,
                               (tangent_[0] - barrier_[0]) * served(0), dual);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    eves_.visit_state(visit);
    if (bobs() > 1) visit_each(served_, bobs(), visit);
  }

  Signals links;

 private:
  [[nodiscard]] LUXVEIL_INLINE int bobs() const { return links.bobs(); }
  [[nodiscard]] LUXVEIL_INLINE Lane served(int bob) const {
    return bobs() > 1 ? served_[bob] : Lane(1);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane excess_at(const typename Signals::Responses& received,
                                              int bob) const {
    const Lane amplitude = received[bob * links.users() + bob];
    return BobBound::excess(amplitude * amplitude, links.jamming(received, bob, bob));
  }

  /// The Bobs' sum, or where none has any, how near the nearest comes.
  [[nodiscard]] LUXVEIL_INLINE Lane secrecy_at(const typename Signals::Responses& received) {
    Lane sum(0);
    Lane nearest(worst_score);
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane own = secrecy_of(excess_at(received, b), eves_.listen(links, received, b));
      sum += at_least(own, 0);
      nearest = greater(nearest, own);
    }
    return bobs() > 1 ? sum + at_most(nearest, 0) : nearest;
  }

  /// How far the design's AN is from zero forcing, as a share of the design.
  [[nodiscard]] LUXVEIL_INLINE Lane leaked_share() const {
    Lane share(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      LUXVEIL_FOR (c, bobs(), links.columns()) {
        const Lane leak = of_design_[c * links.users() + b];
        share += leak * leak * inverse(links.squared_gain(b) + tiny);
      }
    }
    return root(share * inverse(links.norm(links.design) + tiny));
  }

  EvesOf<Lane, Shape> eves_;  // With a reference to `links`, neither could live in registers
  PerBob served_;   // 1 or 0. The column of a Bob who is not served is free to act as noise
  PerBob tangent_;  // The derivative of the logarithm that is replaced by its tangent
  PerBob barrier_;  // 1 over the argument of the logarithm that is kept
  typename Signals::Responses of_design_;
  Lane point_share_ = Lane(0);
  Lane level_ = Lane(0);  // t
};

}  // namespace luxveil::kernels
