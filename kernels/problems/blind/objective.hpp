// Designs that see Bob alone: minimise λ P − C_B, under his SINR floor and the floor on AN power.
#pragma once

#include "kernels/rates/scales.hpp"
#include "kernels/search/patterns.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Blind {
  using Signals = Links<Lane, Shape>;

 public:
  LUXVEIL_INLINE Blind(Scratch<Lane>& scratch, const Scaled& problem)
      : links(scratch, problem),
        anchor(scratch, links.entries()),

        floor_normal_(scratch, links.leds()) {}

  static constexpr float least_useful_score = worst_score;

  /// AN fills Bob's weakest LEDs first, where it costs him least; the starts differ in its signs.
  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    const float spread = scatter(index, 0) * tuning::noise_peak;
    const Lane loudest = links.loudest(0, 0);
    const Lane squared_gain = links.siso() ? loudest * loudest : links.squared_gain(0);
    const Lane size = at_most(greater(root(natural_norm(squared_gain, links.problem.swing_cost)),
                                      least_signal(Lane(0)) * inverse(root(squared_gain))),
                              1);
    LUXVEIL_FOR (n, 0, links.leds()) {
      const Lane signed_rank = cells.load(links.problem.ranks_row + n);
      const Lane rank = magnitude(signed_rank) - 1.0F;
      Lane sign = with_sign(Lane(1), signed_rank);
      LUXVEIL_FOR (low, 1, 5) {
        sign = choose(rank == lane_of<Lane>(low), sign * pattern_sign(index, low), sign);
      }
      const Lane swing = greater(root(at_most(at_least(noise_floor() - rank, 0), 1)), Lane(spread));
      links.point[n] = links.gains[n] * links.carries(0, n) * inverse(loudest);

      if (has_noise()) links.design[noise() + n] = swing * sign * links.carries(1, n);
    }
    links.adopt(0, size);
    links.project();
    restart();
  }

  /// Begins from the design in `links`.
  LUXVEIL_INLINE void restart() {
    move_anchor();
    sinr_price_ = floor_price_ = Lane(0);
  }

  LUXVEIL_INLINE void move_anchor() {
    LUXVEIL_FOR (i, 0, links.entries()) {
      anchor[i] = links.design[i];
    }
  }

  LUXVEIL_INLINE StepSizes<Lane> linearise(const Cells<Lane>& /*cells*/, bool update_level) {
    if (!anchored) follow(update_level);
    const Lane signal = links.response[0];
    const Lane leak = leak_of(links.response);
    anchor_signal_ = anchored ? links.hears(0, anchor, 0) : signal;
    anchor_leak_ = anchored ? leak_of_design(anchor) : leak;
    const Lane heard = anchor_signal_ * anchor_signal_ + anchor_leak_ * anchor_leak_;
    const Lane tangent = (anchor_signal_ * signal + anchor_leak_ * leak) * 2.0F - heard;
    barrier_ = BobBound::total_derivative(kept_in_domain(tangent, heard));
    const Lane strength = strength_of(heard);

    // An augmented Lagrangian holds the SINR floor, as a cone: gᵀv ≥ √(δ_B (J + 1)).
    const Lane least = least_signal(leak);
    const Lane cone_penalty =
        inverse(least * least + heard) * (strength * tuning::penalty_for_bob + sinr_price_ * least);
    sinr_price_ =
        at_most(at_least(sinr_price_ + cone_penalty * (least - signal), 0), tuning::most_price);
    held_ = choose(sinr_price_ > Lane(0), cone_penalty * 2.0F, Lane(0));
    cone_curvature_ = inverse(least) * links.problem.sinr_floor;
    cone_gradient_ = leak * cone_curvature_;

    const float penalty_share = anchored ? tuning::penalty_for_bob : tuning::floor_penalty;
    const Lane penalty = (strength + sinr_price_ * least) *
                             inverse(links.norm(links.design) + 1e-15F) * penalty_share +
                         floor_price_ * penalty_share;
    return {penalty, level, 1 + tuning::extrapolation};
  }

  LUXVEIL_INLINE void fit(int column, const Lane& regularisation) {
    const Lane at = column == 0 ? links.response[0] : leak_of(links.response);

    const Lane convex = BobBound::jamming_derivative(anchor_leak_ * anchor_leak_) * 2.0F;
    const Lane of_log = (column == 0 ? anchor_signal_ : anchor_leak_) * barrier_;
    Lane gradient = of_log * -2.0F;
    Lane curvature = of_log * of_log * 4.0F + barrier_ * tuning::least_beam_curvature;
    gradient += column == 0 ? -sinr_price_ : at * convex + sinr_price_ * cone_gradient_;
    curvature += column == 0 ? held_
                             : convex + sinr_price_ * cone_curvature_ +
                                   held_ * cone_gradient_ * cone_gradient_;
    links.set_model(0, at, gradient, curvature, regularisation);
    if (column > 0) links.silence_if_forced(0);
    links.fit(column);
    if (column > 0 && has_floor()) lift_to_floor(regularisation);
  }

  /// Bob's 2 ln2 C_B.
  [[nodiscard]] LUXVEIL_INLINE Lane rate() const { return log_one_plus(excess_of(links.design)); }

  /// The objective, less what a repair would cost. Well short of the SINR floor, which no repair
  /// may reach, only the distance counts.
  LUXVEIL_INLINE Assessment<Lane> judge(const Cells<Lane>& /*cells*/,
                                        const Lane& /*multiplier_term*/, bool /*mature*/) {
    const Lane signal = links.hears(0, links.design, 0);
    const Lane leak = leak_of_design(links.design);
    const Lane sinr_miss = at_least(1.0F - signal * inverse(least_signal(leak)), 0);
    Lane miss = sinr_miss;
    if (has_floor()) {
      miss += at_least(
          1.0F - links.column_norm(links.design, links.columns() - 1) * (1 / noise_floor()), 0);
    }
    if (links.problem.zero_forcing) {
      miss += magnitude(leak) *
              inverse(root(links.squared_gain(0) * at_most(links.norm(links.design), 1)) + tiny);
    }
    const Lane gain = rate();
    const Lane over_power = inverse(links.power(links.design));
    const Lane scale = (magnitude(gain) + strength_of(signal * signal)) * over_power;
    const Lane efficiency = gain * over_power - miss * scale;
    const auto near = sinr_miss < Lane(tuning::near_miss);
    const Lane score = choose(near, efficiency, -tuning::far_from_floor - miss);
    return {score, score, choose(near, scale, Lane(2 * tuning::far_from_floor))};
  }

  [[nodiscard]] LUXVEIL_INLINE Lane answer(int entry) const { return links.design[entry]; }

  /// At a high SNR the AN must miss Bob so exactly that it cannot pass from one set of LEDs to
  /// another.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_starts() const {
    const Lane signal = links.hears(0, links.design, 0);
    return signal * signal > Lane(tuning::stuck_from);
  }

  template <class Dual>
  [[nodiscard]] static LUXVEIL_INLINE Mask<Lane> wants_streams(const Dual& /*dual*/) {
    return Lane(1) < Lane(0);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(anchor, links.entries(), visit);
    visit(sinr_price_);
    visit(floor_price_);
  }

  Signals links;
  typename Signals::Precoder anchor;
  Lane level = Lane(0);   // λ
  bool anchored = false;  // The paper's method keeps the anchor and the level for a subproblem

 private:
  [[nodiscard]] LUXVEIL_INLINE bool has_noise() const { return links.columns() > 1; }
  [[nodiscard]] LUXVEIL_INLINE bool has_floor() const { return has_noise() && noise_floor() > 0; }
  [[nodiscard]] LUXVEIL_INLINE int noise() const { return (links.columns() - 1) * links.leds(); }
  [[nodiscard]] LUXVEIL_INLINE float noise_floor() const { return links.problem.an_power_floor; }
  [[nodiscard]] LUXVEIL_INLINE Lane leak_of(const typename Signals::Responses& received) const {
    return has_noise() ? received[links.columns() - 1] : Lane(0);
  }
  [[nodiscard]] LUXVEIL_INLINE Lane leak_of_design(const typename Signals::Precoder& design) const {
    return has_noise() ? links.hears(0, design, links.columns() - 1) : Lane(0);
  }
  [[nodiscard]] LUXVEIL_INLINE Lane least_signal(const Lane& leak) const {
    return root((leak * leak + links.problem.sinr_noise) *
                (links.problem.sinr_floor * tuning::floor_margin * tuning::floor_margin)) +
           tiny;
  }
  [[nodiscard]] LUXVEIL_INLINE Lane excess_of(const typename Signals::Precoder& design) const {
    const Lane signal = links.hears(0, design, 0);
    const Lane leak = leak_of_design(design);
    return BobBound::excess(signal * signal, leak * leak);
  }

  /// The fast method: the anchor moves at every step, and λ is the efficiency achieved.
  LUXVEIL_INLINE void follow(bool update_level) {
    if (update_level) level = at_least(rate(), 0) * inverse(links.power(links.design));
    move_anchor();
    if (has_floor()) raise_anchor_to_floor();
  }

  /// The floor's tangent at a point short of it may miss the box altogether. So the anchor's AN is
  /// scaled up to the floor, on the LEDs that are not yet at full swing.
  LUXVEIL_INLINE void raise_anchor_to_floor() {
    LUXVEIL_FOR (pass, 0, as_count(tuning::floor_passes)) {
      Lane needed(noise_floor());
      Lane free_power(1e-20F);
      LUXVEIL_FOR (n, 0, links.leds()) {
        const Lane power = anchor[noise() + n] * anchor[noise() + n];
        const auto full = power >= Lane(1);
        needed -= one_where<Lane>(full);
        free_power += choose(full, Lane(0), power);
      }
      const Lane scale = root(at_least(needed * inverse(free_power), 1));
      LUXVEIL_FOR (n, 0, links.leds()) {
        anchor[noise() + n] = clip_to_unit(anchor[noise() + n] * scale);
      }
    }
  }

  /// Moves the fitted AN column on to the tangent of the floor, 2 w̄ᵀw ≥ P_th + ‖w̄‖², if it is
  /// short.
  LUXVEIL_INLINE void lift_to_floor(const Lane& regularisation) {
    const Lane along =
        leak_of_design(anchor) * inverse(links.squared_gain(0) + links.variance[0] + tiny);
    Lane shortfall(noise_floor() * 0.5F);
    Lane rise(0);
    Lane size(tiny);
    LUXVEIL_FOR (n, 0, links.leds()) {
      const Lane at = anchor[noise() + n];
      floor_normal_[n] = at - links.gains[n] * links.carries(1, n) * along;
      shortfall += at * (at * 0.5F - links.point[noise() + n]);
      rise += at * floor_normal_[n];
      size += at * at;
    }
    const Lane lift = at_least(shortfall, 0) * inverse(greater(rise, size * tuning::least_rise));
    LUXVEIL_FOR (n, 0, links.leds()) {
      links.point[noise() + n] += floor_normal_[n] * lift;
    }
    floor_price_ += (at_most(lift * regularisation, tuning::most_price) - floor_price_) *
                    tuning::floor_smoothing;
  }

  Array<Lane, Shape::fixed_leds> floor_normal_;
  Lane sinr_price_ = Lane(0);
  Lane floor_price_ = Lane(0);
  Lane anchor_signal_ = Lane(0);
  Lane anchor_leak_ = Lane(0);
  Lane barrier_ = Lane(0);
  Lane held_ = Lane(0);
  Lane cone_curvature_ = Lane(0);
  Lane cone_gradient_ = Lane(0);
};

}  // namespace luxveil::kernels
