// Makes the design of each start in start_list.hpp, for any solver. Every column is a weighted
// least-squares fit: each user has a target for what she hears of it, and a variance around that.
#pragma once

#include "kernels/rates/scales.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/start_list.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class StartMaker {
  using Origin = Start::Origin;

 public:
  using PerBob = Array<Lane, Shape::fixed_bobs>;

  /// `served` has 1 or 0 for each Bob, and is set here unless the Bobs are given.
  LUXVEIL_INLINE StartMaker(Links<Lane, Shape>& links, PerBob& served, StartStyle style, int index)
      : links_(links), served_(served), style_(style), start_(links, links.problem, style, index) {}

  /// Leaves it in the links' design.
  LUXVEIL_INLINE void make(const Cells<Lane>& cells) {
    const bool near_best = start_.origin != Origin::fresh || (start_.is_wide && bobs() > 1);
    if (near_best) load_best(links_, cells);
    if (near_best && style_.at_full_swing) turn_up();
    if (bobs() > 1 && !style_.bobs_are_given) choose_bobs(near_best);
    find_scales();
    LUXVEIL_FOR (c, 0, bobs() > 1 ? bobs() : 0) {
      if (!start_.keeps(c, bobs())) scale(c, Lane(0), true);
    }
    LUXVEIL_FOR (c, 0, links_.columns()) {
      const bool kept = start_.keeps(c, bobs());
      if (kept && (start_.origin != Origin::toggled_bob || links_.single_led(c))) continue;
      const Mask<Lane> is_beam = c < bobs() ? served(c) > Lane(0) : !every_lane<Lane>();
      if (kept) aim_as_before(c);
      if (!kept && c < bobs()) aim_beam(c);
      if (!kept && (c >= bobs() || bobs() > 1)) aim_noise(c, !is_beam);
      if (!links_.single_led(c)) links_.fit(c);
      LUXVEIL_FOR (n, 0, links_.leds()) {
        if (kept) links_.design[c * links_.leds() + n] = links_.point[c * links_.leds() + n];
      }
      if (!kept) links_.adopt(c, choose(is_beam, beam_peak(c), noise_size_ * noise_peak(c)));
    }
    if (bobs() > 1 || start_.mimics || noise_has_one_led()) spare_the_bobs();
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE int bobs() const { return links_.bobs(); }

  /// Then nothing can cancel it at Bob.
  [[nodiscard]] LUXVEIL_INLINE bool noise_has_one_led() const {
    return links_.leds() == 2 && links_.siso();
  }

  [[nodiscard]] LUXVEIL_INLINE Lane served(int bob) const {
    return bobs() > 1 ? served_[bob < bobs() ? bob : 0] : Lane(1);
  }

  /// With `anew`, the column may hold anything, even NaN.
  LUXVEIL_INLINE void scale(int column, const Lane& factor, bool anew = false) {
    LUXVEIL_FOR (n, 0, links_.leds()) {
      Lane& entry = links_.design[column * links_.leds() + n];
      entry = anew ? factor : entry * factor;
    }
  }

  LUXVEIL_INLINE void turn_up() {
    Lane peak(tiny);
    LUXVEIL_FOR (i, 0, links_.entries()) {
      peak = greater(peak, magnitude(links_.design[i]));
    }
    LUXVEIL_FOR (c, 0, links_.columns()) {
      scale(c, inverse(peak));
    }
  }

  /// Near the best design, those who hear their own message above all else in it. Someone is always
  /// served.
  LUXVEIL_INLINE void choose_bobs(bool near_best) {
    Lane count(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      served_[b] = Lane(start_.serves(b, bobs(), links_.leds()) ? 1.0F : 0.0F);
      if (!near_best) continue;
      Lane others =
          links_.squared_gain(b) * links_.norm(links_.design) * tuning::faintest_message + tiny;
      LUXVEIL_FOR (c, 0, links_.columns()) {
        const Lane heard = links_.hears(b, links_.design, c);
        others += heard * heard * (c == b ? -1.0F : 1.0F);
      }
      served_[b] = one_where<Lane>(others < Lane(0));
      if (start_.origin == Origin::toggled_bob && b == start_.column)
        served_[b] = 1.0F - served_[b];
      count += served_[b];
    }
    LUXVEIL_FOR (b, 0, bobs()) {
      const bool fills_in = near_best && b == (start_.variant + 1) % bobs();
      served_[b] += choose(count > Lane(0), Lane(0), Lane(fills_in ? 1.0F : 0.0F));
    }
  }

  /// The swing that pays for its power, and how far AN can pay at that swing: it helps only against
  /// an Eve whose S is above πe/2 − 3. An Eve beside a Bob hears little of AN that misses him, so
  /// it may have to be larger.
  LUXVEIL_INLINE void find_scales() {
    Lane strongest(0);
    Lane heard(0);
    Lane nearest(0);  // The squared cosine of the least angle between a Bob's gains and an Eve's
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane own = links_.siso() ? links_.loudest(b, b) : root(links_.squared_gain(b));
      strongest = greater(strongest, own * own * served(b));
      LUXVEIL_FOR (u, bobs(), links_.users()) {
        heard = greater(heard, links_.loudest(u, b));
        nearest = greater(nearest, links_.gram(u, b) * inverse(links_.squared_gain(u) + tiny) *
                                       served(b) * links_.gram(u, b) *
                                       inverse(links_.squared_gain(b) + tiny));
      }
    }
    const Lane separation = at_least(1.0F - nearest, 0);
    apart_ = at_most(separation * (1 / null_variance()), 1);
    if (style_.at_full_swing) return;
    size_ =
        at_most(root(natural_norm(strongest, links_.problem.swing_cost)) * tuning::start_size, 1);
    heard *= size_;
    noise_use_ = at_most(at_least(heard * heard - (half_pi_e - 3), 0), 1);
    const Lane audible =
        inverse(root(separation * links_.squared_gain(0)) + tiny) * tuning::audible_noise;
    noise_size_ = at_most(greater(size_, audible), 1);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane noise() const {
    return links_.problem.quiet || start_.variant == 0 ? Lane(0) : noise_use_;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane beam_peak(int bob) const {
    const bool varies = (bobs() > 1 || start_.mimics) && start_.variant > 1;
    return size_ * (1.0F - noise() * (links_.siso() ? 0 : 1 - tuning::beam_peak)) *
           (varies ? scatter_over_decades(start_.variant, 48 + bob, tuning::beam_decades) : 1);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane noise_peak(int column) const {
    const int variant = start_.variant;
    // An idle Bob's column stands in for AN where there can be none.
    if (column < bobs()) {
      const bool needed = links_.siso() || links_.problem.quiet || links_.problem.zero_forcing;
      return needed && variant > 0 ? noise_use_ * scatter(variant, 33) : Lane(0);
    }
    if (start_.mimics)
      return noise() * (tuning::noise_peak + (variant == 1 ? 0 : scatter(variant, 34)));
    if (start_.origin == Origin::more_streams) return Lane(1);
    return noise() * (1.0F - apart_ * (1 - tuning::noise_peak));
  }

  [[nodiscard]] LUXVEIL_INLINE float null_variance() const {
    return links_.siso() ? tuning::siso_null_variance : tuning::null_variance;
  }

  /// What a user hears of the messages that are aimed so far.
  [[nodiscard]] LUXVEIL_INLINE Lane messages_at(int user) const {
    Lane heard(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      heard += links_.hears(user, links_.design, b) * served(b);
    }
    return heard;
  }

  /// v ∝ (I + Σ_u g_u g_uᵀ / variance_u)⁻¹ g_B. With several Bobs one message hides another, so it
  /// may also follow the others at the Eves.
  LUXVEIL_INLINE void aim_beam(int bob) {
    const int variant = start_.variant;
    const bool follows =
        bobs() > 1 && variant > 0 && scatter(variant, 39) < tuning::following_share;
    const Lane unit = bobs() > 1 ? size_ * inverse(root(links_.squared_gain(bob)) + tiny) : Lane(1);
    LUXVEIL_FOR (n, 0, links_.leds()) {
      links_.point[bob * links_.leds() + n] =
          links_.siso() ? links_.carries(bob, n) : links_.gains[bob * links_.leds() + n] * unit;
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      // An Eve far fainter than Bob is not worth a null. Variant 0 nulls as deeply as it can.
      const float depth = variant == 0 ? rounding : tuning::null_variance;
      const Lane ignored = u >= bobs() ? Lane(0) : (u == bob ? Lane(1) : 1.0F - served(u));
      const bool loose = u >= bobs() && !start_.beam_avoids(bob, u - bobs(), bobs());
      links_.variance[u] =
          links_.squared_gain(u) * (loose ? 1 / tuning::null_variance : depth) +
          links_.squared_gain(bob) * (ignored * (1 / tuning::null_variance) + depth) + tiny;
      links_.target[u] = Lane(0);
      if (!follows || u < bobs()) continue;
      const Lane others = messages_at(u);
      links_.target[u] = others * pattern_sign(variant + bob, start_.mimics ? 1 : 1 + u - bobs());
      links_.variance[u] =
          choose(others != Lane(0), links_.squared_gain(u) * tuning::firm_variance + tiny,
                 links_.variance[u]);
    }
  }

  /// AN that misses the Bobs who are served, and reaches each Eve with the pattern's sign, the more
  /// the better she hears.
  LUXVEIL_INLINE void aim_noise(int column, const Mask<Lane>& where) {
    const int pattern = start_.noise_pattern(column - bobs());
    const bool is_stream = column >= bobs();
    const auto looseness = [&](int purpose, float most, float exact) {
      return start_.mimics_loosely()
                 ? most * scatter_over_decades(start_.variant, purpose, tuning::mimic_decades)
                 : exact;
    };
    LUXVEIL_FOR (n, 0, links_.single_led(column) ? 0 : links_.leds()) {
      Lane& entry = links_.point[column * links_.leds() + n];
      entry = choose(where, Lane(0), entry);
    }
    Lane floor(tiny);
    LUXVEIL_FOR (u, 0, links_.users()) {
      floor += links_.squared_gain(u) * rounding;
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const Lane gain = links_.squared_gain(u);
      const Lane heard = u < bobs() ? Lane(0) : messages_at(u);
      Lane variance = gain * (links_.siso() ? 1 : 1 / tuning::null_variance) + floor;
      Lane target = (magnitude(heard) + root(gain) * size_) *
                    pattern_sign(pattern, u < bobs() ? 0 : u - bobs());
      if (start_.mimics && is_stream) {
        variance = gain * looseness(42, 1, tuning::null_variance) + floor;
        target = heard;
      }
      if (u < bobs()) {
        const bool forced = links_.problem.zero_forcing && is_stream;
        const Lane spared = start_.mimics ? variance * looseness(43, tuning::mimic_at_bob, 1)
                                          : gain * apart_ * (null_variance() * tuning::bob_depth) +
                                                floor * tuning::null_variance;
        variance = choose(served(u) > Lane(forced ? -1 : 0), spared,
                          gain * (1 / tuning::null_variance) + floor);
        target = Lane(0);
      }
      links_.variance[u] = choose(where, variance, links_.variance[u]);
      links_.target[u] = choose(where, target, links_.target[u]);
    }
  }

  /// As near to what a column was as misses the other Bobs who are served.
  LUXVEIL_INLINE void aim_as_before(int column) {
    LUXVEIL_FOR (n, 0, links_.leds()) {
      links_.point[column * links_.leds() + n] = links_.design[column * links_.leds() + n];
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const bool other = u < bobs() && u != column;
      const Lane depth = u < bobs() ? (1.0F - served(u)) * (1 / tuning::null_variance) +
                                          tuning::null_variance * tuning::bob_depth
                                    : Lane(tuning::firm_variance);
      links_.variance[u] = links_.squared_gain(u) * (u == column ? Lane(1) : depth) + tiny;
      links_.target[u] = other ? Lane(0) : links_.hears(u, links_.design, column);
    }
  }

  /// Where noise cannot miss the Bobs, the best may be any number of decades below the signals. So
  /// it is turned down to a share that differs from start to start.
  LUXVEIL_INLINE void spare_the_bobs() {
    LUXVEIL_FOR (c, 0, links_.columns()) {
      const bool reaches_bob = c > 0 && (start_.mimics_loosely() || noise_has_one_led());
      if (start_.keeps(c, bobs()) || (bobs() == 1 && !reaches_bob)) continue;
      const float share = scatter(start_.variant, 64 + c);
      Lane kept(1);
      LUXVEIL_FOR (b, 0, bobs()) {
        // Between a share of his noise and his signal, evenly in its logarithm
        const Lane signal = magnitude(links_.hears(b, links_.design, b));
        const Lane allowed =
            exponential(logarithm(signal + 1.0F) * (share * share)) * tuning::least_leak;
        const Lane leak = magnitude(links_.hears(b, links_.design, c)) * served(b);
        if (b != c) kept = lesser(kept, allowed * inverse(leak + tiny));
      }
      scale(c, c < bobs() ? choose(served(c) > Lane(0), Lane(1), kept) : kept);
    }
  }

  Links<Lane, Shape>& links_;
  PerBob& served_;
  StartStyle style_;
  Start start_;
  Lane size_ = Lane(1);
  Lane noise_size_ = Lane(1);
  Lane noise_use_ = Lane(1);  // From 0 to 1
  /// Below 1 where an Eve hears nearly what a Bob does. The AN then needs a deeper null at him, and
  /// more swing to reach her.
  Lane apart_ = Lane(1);
};

}  // namespace luxveil::kernels
