// Starting points for known CSI. The local optima differ in whom they serve, in which Eves the
// beams avoid, and in the signs with which the AN reaches the others, so the starts spread over
// just those choices.
#pragma once

#include "kernels/problems/known/recipes.hpp"
#include "kernels/rates/scales.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/fitted.hpp"
#include "kernels/search/patterns.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

/// The starts from this one on are neighbours of the best design so far.
inline constexpr int first_neighbour = 1 << 20;

/// Up to three Bobs, every set of them is served in turn. Of more, random sets are.
LUXVEIL_INLINE int sets_of_bobs(int bobs) {
  return bobs <= 3 ? static_cast<int>(1U << static_cast<unsigned>(bobs)) - 1 : 4 * bobs;
}

template <class Lane, class Shape>
class KnownStarts {
 public:
  using PerBob = Array<Lane, Shape::fixed_bobs>;

  /// Eves who can cancel AN are fooled only by AN that reaches them just as the signal does. So
  /// against them most variants `mimic` it. `served` gets 1 or 0 for each Bob.
  LUXVEIL_INLINE KnownStarts(Links<Lane, Shape>& links, PerBob& served, bool mimic)
      : links_(links), served_(served), mimic_(mimic) {}

  /// With one AN stream, variant 0 has no AN and avoids every Eve, and the others list the AN's
  /// signs, after any recipes. With more, the even ones add streams to the best design so far.
  LUXVEIL_INLINE void make(const Cells<Lane>& cells, int index) {
    const bool neighbour = bobs() > 1 && index >= first_neighbour;
    const bool wide = links_.columns() > bobs() + 1;
    const bool adds = wide && (index % 2 == 0 || index < 2);
    const bool plain = bobs() == 1 && !wide && !mimic_ && !links_.siso() && !links_.problem.quiet;
    const int recipes = plain ? recipe_count(links_.eves()) : 0;
    const int turn = neighbour ? index - first_neighbour + 1 : turn_of(index);
    variant_ = wide ? index + 1 : (turn > recipes ? turn - recipes : turn);
    follows_recipe_ = turn > 0 && turn <= recipes;
    if (follows_recipe_) recipe_ = recipe_at(turn - 1, links_.eves());
    if (adds || neighbour || (wide && bobs() > 1)) load_best(links_, cells);
    // Two neighbours in three take a Bob in or out. The third aims one column anew.
    const int third = (variant_ - 1) / 3;
    const int toggled = neighbour && variant_ % 3 != 0 ? (variant_ - 1 - third) % bobs() : -1;
    const int moved = neighbour && toggled < 0 ? third % links_.columns() : toggled;
    if (bobs() > 1) choose_bobs(index, neighbour || wide, toggled);
    find_scales();
    mimic_ = mimic_ && !wide && variant_ % 3 != 0;
    const Lane noise = links_.problem.quiet || variant_ == 0 ? Lane(0) : noise_;
    LUXVEIL_FOR (c, 0, links_.columns()) {
      if (c < bobs() && !adds && (moved < 0 || c == moved)) clear(c);
    }
    LUXVEIL_FOR (c, 0, links_.columns()) {
      const bool kept = (adds && c <= bobs()) || (moved >= 0 && c != moved);
      if (kept && (toggled < 0 || links_.single_led(c))) continue;
      const Mask<Lane> beam = c < bobs() ? served(c) > Lane(0) : !every_lane<Lane>();
      if (kept) aim_as_before(c);
      if (!kept && c < bobs()) aim_beam(c);
      if (!kept && (c >= bobs() || bobs() > 1)) aim_noise(c, !beam);
      if (!links_.single_led(c)) links_.fit(c);
      LUXVEIL_FOR (n, 0, links_.leds()) {
        if (kept) links_.design[c * links_.leds() + n] = links_.point[c * links_.leds() + n];
      }
      if (kept) continue;
      links_.adopt(c, choose(beam, size_ * (1.0F - noise * (1 - beam_peak())) * beam_share(c),
                             noise_size_ * noise_peak(c, noise, adds)));
    }
    if (bobs() > 1 || mimic_) spare_the_bobs(moved, adds);
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE int bobs() const { return links_.bobs(); }

  [[nodiscard]] LUXVEIL_INLINE Lane served(int bob) const {
    return bobs() > 1 ? served_[bob < bobs() ? bob : 0] : Lane(1);
  }

  LUXVEIL_INLINE void clear(int column) {
    LUXVEIL_FOR (n, 0, bobs() > 1 ? links_.leds() : 0) {
      links_.design[column * links_.leds() + n] = Lane(0);
    }
  }

  /// Each set of up to three Bobs takes every variant in turn. Of the random sets of more, every
  /// second takes variant 0. Single LEDs avoid no one, so with several Bobs they skip that one.
  [[nodiscard]] LUXVEIL_INLINE int turn_of(int index) const {
    const int skipped = bobs() > 1 && links_.siso() ? 1 : 0;
    if (bobs() <= 3) return index / sets_of_bobs(bobs()) + skipped;
    return (index + index / bobs()) % 2 == 0 ? skipped : 1 + index / 2;
  }

  [[nodiscard]] LUXVEIL_INLINE bool in_set(int index, int bob) const {
    const int set = index % sets_of_bobs(bobs());
    if (bobs() <= 3) return (static_cast<unsigned>(set) >> static_cast<unsigned>(bob) & 1U) == 0;
    const int room = links_.leds() < bobs() ? links_.leds() : bobs();
    const int turn = set / bobs();  // One Bob alone, and then ever more with him
    return set % bobs() == bob || scatter(index, 128 + bob) * static_cast<float>(3 * bobs()) <
                                      static_cast<float>(turn * room);
  }

  /// Those who hear their own message above all else in the best design, or else a set by its
  /// number.  Someone is always served.
  LUXVEIL_INLINE void choose_bobs(int index, bool as_best, int toggled) {
    Lane count(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      served_[b] = Lane(in_set(index, b) ? 1.0F : 0.0F);
      if (!as_best) continue;
      Lane others = links_.reach(b) * links_.norm(links_.design) * (rounding * 1e-3F) + tiny;
      LUXVEIL_FOR (c, 0, links_.columns()) {
        const Lane heard = links_.hears(b, links_.design, c);
        others += heard * heard * (c == b ? -1.0F : 1.0F);
      }
      served_[b] = one_where<Lane>(others < Lane(0));
      if (b == toggled) served_[b] = 1.0F - served_[b];
      count += served_[b];
    }
    LUXVEIL_FOR (b, 0, bobs()) {
      const bool fills_in = as_best && b == (variant_ + 1) % bobs();
      served_[b] += choose(count > Lane(0), Lane(0), Lane(fills_in ? 1.0F : 0.0F));
    }
  }

  /// The swing that pays for its power, and how far AN can pay at that swing: it helps only against
  /// an Eve whose S is above πe/2 − 3. An Eve beside a Bob hears little of AN that misses him, so
  /// it may have to be larger.
  LUXVEIL_INLINE void find_scales() {
    Lane reach(0);
    Lane heard(0);
    Lane nearest(0);  // The squared cosine of the least angle between a Bob's gains and an Eve's
    LUXVEIL_FOR (b, 0, bobs()) {
      const Lane own = links_.siso() ? links_.loudest(b, b) : root(links_.reach(b));
      reach = greater(reach, own * own * served(b));
      LUXVEIL_FOR (u, bobs(), links_.users()) {
        heard = greater(heard, links_.loudest(u, b));
        nearest = greater(nearest, links_.gram(u, b) * inverse(links_.reach(u) + tiny) * served(b) *
                                       links_.gram(u, b) * inverse(links_.reach(b) + tiny));
      }
    }
    size_ = at_most(root(natural_norm(reach, links_.problem.swing_cost)) * fitted::start_size, 1);
    heard *= size_;
    noise_ = at_most(at_least(heard * heard - (half_pi_e - 3), 0), 1);
    const Lane separation = at_least(1.0F - nearest, 0);
    apart_ = at_most(separation * (1 / null_slack()), 1);
    noise_size_ =
        at_most(greater(size_, inverse(root(separation * links_.reach(0)) + tiny) * 2.0F), 1);
  }

  [[nodiscard]] LUXVEIL_INLINE float beam_peak() const {
    return links_.siso() ? 1 : fitted::beam_peak;
  }

  [[nodiscard]] LUXVEIL_INLINE float beam_share(int bob) const {
    return (bobs() > 1 || mimic_) && variant_ > 1 ? scatter_over_decades(variant_, 48 + bob, 0.5F)
                                                  : 1;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane noise_peak(int column, const Lane& noise, bool adds) const {
    // An idle Bob's column stands in for AN where there can be none.
    if (column < bobs()) {
      const bool needed = links_.siso() || links_.problem.quiet || links_.problem.zero_forcing;
      return needed && variant_ > 0 ? noise_ * scatter(variant_, 33) : Lane(0);
    }
    if (mimic_) return noise * (fitted::noise_peak + (variant_ == 1 ? 0 : scatter(variant_, 34)));
    if (adds) return Lane(1);
    return noise * (1.0F - apart_ * (1 - fitted::noise_peak));
  }

  [[nodiscard]] LUXVEIL_INLINE float null_slack() const {
    return links_.siso() ? fitted::siso_null_slack : fitted::null_slack;
  }

  /// What a user hears of the messages that are aimed so far.
  [[nodiscard]] LUXVEIL_INLINE Lane messages_at(int user) const {
    Lane heard(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      heard += links_.hears(user, links_.design, b) * served(b);
    }
    return heard;
  }

  /// v ∝ (I + Σ_k a_k g_k g_kᵀ)⁻¹ g_B. Variant 0 avoids every Eve, 1 none, and the rest some. With
  /// several Bobs one message hides another, so it may also follow the others at the Eves.
  LUXVEIL_INLINE void aim_beam(int bob) {
    const bool follows = bobs() > 1 && variant_ > 0 && scatter(variant_, 39) < 0.5F;
    const Lane scale = bobs() > 1 ? size_ * inverse(root(links_.reach(bob)) + tiny) : Lane(1);
    LUXVEIL_FOR (n, 0, links_.leds()) {
      links_.point[bob * links_.leds() + n] =
          links_.siso() ? links_.carries(bob, n) : links_.gains[bob * links_.leds() + n] * scale;
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const bool avoided =
          follows_recipe_ && u > 0 && u <= Recipe::eves
              ? recipe_.beam_avoids(u - 1)
              : variant_ > 1 && scatter(variant_, u + 256 * bob) < fitted::avoided_share;
      // An Eve far fainter than Bob is not worth a null. Variant 0 nulls as deeply as it can.
      const float depth = variant_ == 0 ? rounding : fitted::null_slack;
      const Lane ignored = u >= bobs() ? Lane(0) : (u == bob ? Lane(1) : 1.0F - served(u));
      const bool loose = u >= bobs() && variant_ > 0 && !avoided;
      links_.slack[u] = links_.reach(u) * (loose ? 1 / fitted::null_slack : depth) +
                        links_.reach(bob) * (ignored * (1 / fitted::null_slack) + depth) + tiny;
      links_.target[u] = Lane(0);
      if (!follows || u < bobs()) continue;
      const Lane others = messages_at(u);
      const float sign =
          mimic_ ? pattern_sign(variant_ + bob, 1) : pattern_sign(variant_ + bob, 1 + u - bobs());
      links_.target[u] = others * sign;
      links_.slack[u] =
          choose(others != Lane(0), links_.reach(u) * fitted::firm_slack + tiny, links_.slack[u]);
    }
  }

  /// AN that misses the Bobs who are served, and reaches each Eve with the pattern's sign, the more
  /// the better she hears.
  LUXVEIL_INLINE void aim_noise(int column, const Mask<Lane>& where) {
    const int plain = column > bobs() ? variant_ + 3 * (column - bobs() - 1) : variant_ - 1;
    const int pattern = follows_recipe_ ? recipe_.signs() + 16 * plain : (plain < 0 ? 0 : plain);
    const bool of_idle_bob = column < bobs();
    LUXVEIL_FOR (n, 0, links_.single_led(column) ? 0 : links_.leds()) {
      Lane& entry = links_.point[column * links_.leds() + n];
      entry = choose(where, Lane(0), entry);
    }
    Lane floor(tiny);
    LUXVEIL_FOR (u, 0, links_.users()) {
      floor += links_.reach(u) * rounding;
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const Lane reach = links_.reach(u);
      const Lane heard = u < bobs() ? Lane(0) : messages_at(u);
      Lane slack = reach * (links_.siso() ? 1 : 1 / fitted::null_slack) + floor;
      Lane target = (magnitude(heard) + root(reach) * size_) *
                    pattern_sign(pattern, u < bobs() ? 0 : u - bobs());
      if (mimic_ && !of_idle_bob) {
        slack =
            reach * (variant_ < 3 ? fitted::null_slack : scatter_over_decades(variant_, 42, 4)) +
            floor;
        target = heard;
      }
      if (u < bobs()) {
        const bool forced = links_.problem.zero_forcing && !of_idle_bob;
        const Lane spared =
            mimic_
                ? slack * (variant_ < 3 ? 1 : 100 * scatter_over_decades(variant_, 43, 4))
                : reach * apart_ * (null_slack() * fitted::bob_depth) + floor * fitted::null_slack;
        slack = choose(served(u) > Lane(forced ? -1 : 0), spared,
                       reach * (1 / fitted::null_slack) + floor);
        target = Lane(0);
      }
      links_.slack[u] = choose(where, slack, links_.slack[u]);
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
      const Lane depth = u < bobs() ? (1.0F - served(u)) * (1 / fitted::null_slack) +
                                          fitted::null_slack * fitted::bob_depth
                                    : Lane(fitted::firm_slack);
      links_.slack[u] = links_.reach(u) * (u == column ? Lane(1) : depth) + tiny;
      links_.target[u] = other ? Lane(0) : links_.hears(u, links_.design, column);
    }
  }

  /// Where noise cannot miss the Bobs, the best may be any number of decades below the signals. So
  /// it is turned down to a share that differs from start to start.
  LUXVEIL_INLINE void spare_the_bobs(int only, bool adds) {
    LUXVEIL_FOR (c, 0, links_.columns()) {
      if ((only >= 0 && c != only) || (adds && c <= bobs()) ||
          (bobs() == 1 && (c == 0 || variant_ < 3)))
        continue;
      const float share = scatter(variant_, 64 + c);
      Lane kept(1);
      LUXVEIL_FOR (b, 0, bobs()) {
        // Between a share of his noise and his signal, evenly in its logarithm
        const Lane signal = magnitude(links_.hears(b, links_.design, b));
        const Lane allowed = exponential(logarithm(signal + 1.0F) * (share * share)) * 0.2F;
        if (b != c)
          kept = lesser(
              kept,
              allowed * inverse(magnitude(links_.hears(b, links_.design, c)) * served(b) + tiny));
      }
      if (c < bobs()) kept = choose(served(c) > Lane(0), Lane(1), kept);
      LUXVEIL_FOR (n, 0, links_.leds()) {
        links_.design[c * links_.leds() + n] *= kept;
      }
    }
  }

  Links<Lane, Shape>& links_;
  PerBob& served_;
  bool mimic_;
  bool follows_recipe_ = false;
  int variant_ = 0;
  Recipe recipe_{0};
  Lane size_ = Lane(1);
  Lane noise_size_ = Lane(1);
  Lane noise_ = Lane(0);
  /// Below 1 where an Eve hears nearly what a Bob does. The AN then needs a deeper null at him, and
  /// more swing to reach her.
  Lane apart_ = Lane(1);
};

}  // namespace luxveil::kernels
