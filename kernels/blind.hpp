// Designs that see Bob alone: minimise λ P − C_B, plus the Eves' mean rate if they have a zone,
// under Bob's SINR floor and the floor on AN power.
#pragma once

#include "kernels/known_starts.hpp"
#include "kernels/zone.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class BlindSolver {
  using Admm = Splitting<Lane, Shape>;

 public:
  LUXVEIL_INLINE BlindSolver(Scratch<Lane>& scratch, const Scaled& problem)
      : admm(scratch, problem),
        anchor(scratch, admm.columns() * admm.leds()),
        problem_(problem),
        zone_(scratch, problem),
        floor_normal_(scratch, admm.leds()) {}

  /// AN fills Bob's weakest LEDs first, where it costs him least; the starts differ in its signs.
  LUXVEIL_INLINE void start(const Workspace& work, const Items<Lane>& items, int index) {
    const float floor = problem_.an_power_floor;
    const float spread = zoned() ? 0.3F + 0.6F * scatter(index, 0) : 0.37F * scatter(index, 0);
    LUXVEIL_FOR (n, 0, admm.leds()) {
      const Lane signed_rank = items.load(work.row(work.ranks + n));
      const Lane rank = magnitude(signed_rank) - 1.0F;
      Lane sign = with_sign(Lane(1), signed_rank);
      LUXVEIL_FOR (low, 1, 5) {
        sign = choose(rank == Lane(static_cast<float>(low)), sign * pattern_sign(index, low), sign);
      }
      const Lane size = at_least(root(at_most(at_least(floor - rank, 0), 1)), spread + 0.02F);
      admm.point[n] = admm.gains[n] * admm.carries(0, n);
      if (has_noise()) admm.design[noise() + n] = size * sign * admm.carries(1, n);
    }
    if (zoned() && index % 3 == 2) {
      LUXVEIL_FOR (n, 0, admm.leds()) {
        admm.point[n] *= admm.point[n] * admm.point[n];
      }
    }
    admm.adopt(0, zoned() ? 0.8F : 1.0F);
    if (has_noise()) {
      LUXVEIL_FOR (n, 0, admm.leds()) {
        admm.design[n] = lesser(admm.design[n], 1.02F - magnitude(admm.design[noise() + n]));
      }
    }
    restart();
  }

  /// Begins from the design in `admm`.
  LUXVEIL_INLINE void restart() {
    admm.restart();
    move_anchor();
    sinr_price_ = floor_price_ = Lane(0);
  }

  LUXVEIL_INLINE void move_anchor() {
    LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
      anchor[i] = admm.design[i];
    }
  }

  /// The fast method: the anchor moves at every step, and λ is the efficiency achieved.
  LUXVEIL_INLINE void advance(int iteration) {
    if (zoned()) {
      LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
        zone_.at[i] = admm.design[i] + (admm.design[i] - anchor[i]) * 0.7F;
      }
      const Lane signal = admm.hears(0, zone_.at, 0);
      const Lane leak = has_noise() ? admm.hears(0, zone_.at, noise()) : Lane(0);
      zone_.evaluate(bob_excess(signal * signal, leak * leak), 0.01F);
      level = at_least(zone_.secrecy, 0) * inverse(power());
    } else if (iteration % 4 == 0) {
      level = at_least(rate(), 0) * inverse(power());
    }
    move_anchor();
    if (has_floor()) raise_anchor_to_floor();
    step(admm.response[0], leak_of(admm.response), true);
  }

  /// One step on the convex subproblem at the present anchor and level.
  LUXVEIL_INLINE void advance_on_surrogate() {
    step(admm.hears(0, anchor, 0), has_noise() ? admm.hears(0, anchor, noise()) : Lane(0), false);
  }

  /// Bob's 2 ln2 C_B.
  [[nodiscard]] LUXVEIL_INLINE Lane rate() const { return log_one_plus(excess()); }
  [[nodiscard]] LUXVEIL_INLINE Lane power() const {
    return admm.norm() * problem_.swing_cost + 1.0F;
  }

  /// The objective, less what a repair would cost. Well short of the SINR floor, which no repair
  /// may reach, only the distance counts.
  [[nodiscard]] LUXVEIL_INLINE Lane score() {
    const Lane signal = admm.hears(0, admm.design, 0);
    const Lane leak = has_noise() ? admm.hears(0, admm.design, noise()) : Lane(0);
    const Lane sinr_miss = at_least(1.0F - signal * inverse(least_signal(leak)), 0);
    Lane miss = sinr_miss * 3.2F;
    if (has_floor()) {
      miss += at_least(1.0F - admm.column_norm(admm.columns() - 1) * (1 / noise_floor()), 0);
    }
    if (problem_.zero_forcing) miss += magnitude(leak) * inverse(root(admm.noise_reach(0)) + tiny);
    Lane gain = rate();
    if (zoned()) {
      LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
        zone_.at[i] = admm.design[i];
      }
      zone_.evaluate(excess(), 0);
      gain = zone_.secrecy;
    }
    const Lane efficiency = (gain - miss * (magnitude(gain) + 1.0F) * 0.4F) * inverse(power());
    const Lane result = choose(sinr_miss < Lane(0.06F), efficiency, -10.0F - miss);
    return choose(result > Lane(worst_score), result, Lane(worst_score));
  }

  [[nodiscard]] LUXVEIL_INLINE Lane wants_stream() const { return Lane(0); }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    admm.visit_state(visit);
    LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
      visit(anchor[i]);
    }
    visit(sinr_price_);
    visit(floor_price_);
  }

  Admm admm;
  Array<Lane, Shape::fixed_columns * Shape::fixed_leds> anchor;
  Lane level = Lane(0);  // λ

 private:
  /// The floors are a little tight here, so that rounding leaves the true ones within reach.
  static constexpr float margin = 1.0001F;

  [[nodiscard]] LUXVEIL_INLINE bool zoned() const { return problem_.zone_samples > 0; }
  [[nodiscard]] LUXVEIL_INLINE bool has_noise() const { return admm.columns() > 1; }
  [[nodiscard]] LUXVEIL_INLINE bool has_floor() const {
    return has_noise() && problem_.an_power_floor > 0;
  }
  [[nodiscard]] LUXVEIL_INLINE int noise() const { return (admm.columns() - 1) * admm.leds(); }
  [[nodiscard]] LUXVEIL_INLINE float noise_floor() const { return problem_.an_power_floor; }
  [[nodiscard]] LUXVEIL_INLINE Lane leak_of(const typename Admm::Responses& received) const {
    return has_noise() ? received[admm.columns() - 1] : Lane(0);
  }
  [[nodiscard]] LUXVEIL_INLINE Lane least_signal(const Lane& leak) const {
    return root((leak * leak + problem_.sinr_noise) * (problem_.sinr_floor * margin * margin)) +
           tiny;
  }
  [[nodiscard]] LUXVEIL_INLINE Lane excess() const {
    const Lane signal = admm.hears(0, admm.design, 0);
    const Lane leak = has_noise() ? admm.hears(0, admm.design, noise()) : Lane(0);
    return bob_excess(signal * signal, leak * leak);
  }

  /// The floor's tangent at a point short of it may miss the box altogether. So the anchor's AN is
  /// scaled up to the floor, on the LEDs that are not yet at full swing.
  LUXVEIL_INLINE void raise_anchor_to_floor() {
    LUXVEIL_FOR (pass, 0, 3) {
      Lane needed(noise_floor());
      Lane free_power(tiny);
      LUXVEIL_FOR (n, 0, admm.leds()) {
        const Lane power = anchor[noise() + n] * anchor[noise() + n];
        const auto full = power >= Lane(1);
        needed -= choose(full, Lane(1), Lane(0));
        free_power += choose(full, Lane(0), power);
      }
      const Lane scale = root(at_least(needed * inverse(free_power), 1));
      LUXVEIL_FOR (n, 0, admm.leds()) {
        anchor[noise() + n] = clip_to_unit(anchor[noise() + n] * scale);
      }
    }
  }

  /// Moves the fitted AN column on to the tangent of the floor, 2 w̄ᵀw ≥ P_th + ‖w̄‖², if it is
  /// short.
  LUXVEIL_INLINE void lift_to_floor(const Lane& stiffness) {
    const Lane along =
        admm.hears(0, anchor, noise()) * inverse(admm.noise_reach(0) + admm.slack[0] + tiny);
    Lane shortfall(noise_floor() * 0.5F);
    Lane reach(0);
    Lane size(tiny);
    LUXVEIL_FOR (n, 0, admm.leds()) {
      const Lane at = anchor[noise() + n];
      floor_normal_[n] = at - admm.gains[n] * admm.carries(1, n) * along;
      shortfall += at * (at * 0.5F - admm.point[n]);
      reach += at * floor_normal_[n];
      size += at * at;
    }
    const Lane lift = at_least(shortfall, 0) * inverse(greater(reach, size * 1e-3F));
    LUXVEIL_FOR (n, 0, admm.leds()) {
      admm.point[n] += floor_normal_[n] * lift;
    }
    admm.target[0] = admm.hears(0, admm.point, 0);
    floor_price_ += (at_most(lift * stiffness, 1e3F) - floor_price_) * 0.015F;
  }

  LUXVEIL_INLINE void step(const Lane& anchor_signal, const Lane& anchor_leak, bool fast) {
    const Lane signal = admm.response[0];
    const Lane leak = leak_of(admm.response);
    const Lane heard = anchor_signal * anchor_signal + anchor_leak * anchor_leak;
    const Lane tangent = (anchor_signal * signal + anchor_leak * leak) * 2.0F - heard;
    const Lane weight = zone_.secure_share * 2.0F;
    const Lane barrier = inverse(kept_in_domain(tangent, heard) + half_pi_e);
    const Lane convex = inverse(anchor_leak * anchor_leak + 3.0F) * weight;
    const Lane strength = strength_of(heard);

    // An augmented Lagrangian holds the SINR floor, as a cone: gᵀv ≥ √(δ_B (J + 1)).
    const Lane least = least_signal(leak);
    const Lane firmness = inverse(least * least + heard) * (strength * 6.0F + sinr_price_ * least);
    sinr_price_ = at_most(at_least(sinr_price_ + firmness * (least - signal), 0), 1e3F);
    const Lane held = choose(sinr_price_ > Lane(0), firmness * 2.0F, Lane(0));
    const Lane cone_curvature = inverse(least) * problem_.sinr_floor;
    const Lane cone_slope = leak * cone_curvature;

    // With an anchor that moves at every step, the floor on AN power needs a far stiffer penalty.
    const Lane norm = admm.norm();
    const Lane penalty = (strength + sinr_price_ * least) * inverse(norm + 1e-9F) *
                             (zoned() ? 1.0F
                              : fast  ? 24.0F
                                      : 3.0F) +
                         floor_price_ * (fast ? 90.0F : 4.0F);
    const Lane proximal = zone_.curvature * 0.5F;
    const Lane stiffness = penalty + proximal + level * (2 * problem_.swing_cost);
    const Lane inverse_stiffness = inverse(stiffness);
    const Lane inverse_penalty = inverse(penalty);
    LUXVEIL_FOR (c, 0, admm.columns()) {
      const Lane pull = (c == 0 ? anchor_signal : anchor_leak) * barrier;
      Lane slope = -pull * weight;
      Lane curvature = pull * pull * weight * 2.0F + barrier * 1e-3F;
      slope += c == 0 ? -sinr_price_ : leak * convex + sinr_price_ * cone_slope;
      curvature +=
          c == 0 ? held : convex + sinr_price_ * cone_curvature + held * cone_slope * cone_slope;
      const Lane compliance = inverse(curvature);
      const bool forced = c > 0 && problem_.zero_forcing;
      admm.slack[0] = forced ? Lane(0) : stiffness * compliance;
      admm.target[0] = forced ? Lane(0) : (c == 0 ? signal : leak) - slope * compliance;
      admm.aim(c, penalty, inverse_stiffness);
      if (zoned()) {
        LUXVEIL_FOR (n, 0, admm.leds()) {
          const int i = c * admm.leds() + n;
          admm.point[n] +=
              (zone_.at[i] * proximal - zone_.gradient[i]) * admm.carries(c, n) * inverse_stiffness;
        }
      }
      admm.fit(c);
      if (c > 0 && has_floor()) lift_to_floor(stiffness);
      admm.accept(c, inverse_penalty, zoned() ? 1.0F : 1.6F);
    }
    admm.finish_step(penalty);
  }

  const Scaled& problem_;
  ZoneTerm<Lane, Shape> zone_;
  typename Admm::PerLed floor_normal_;
  Lane sinr_price_ = Lane(0);
  Lane floor_price_ = Lane(0);
};

}  // namespace luxveil::kernels
