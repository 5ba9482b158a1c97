// Starting points for known CSI. The local optima differ in whom they serve, in which Eves the
// beams avoid, and in the signs with which the AN reaches the others, so the starts spread over
// just those choices.
#pragma once

#include "kernels/problems/known/recipes.hpp"
#include "kernels/rates/scales.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/fitted.hpp"
#include "kernels/search/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class KnownStarts {
 public:
  /// Eves who can cancel AN are fooled only by AN that reaches them just as the signal does. So
  /// against them the first variants `mimic` it.
  LUXVEIL_INLINE KnownStarts(Links<Lane, Shape>& links, bool mimic)
      : links_(links), mimic_(mimic) {}

  /// With one AN stream, variant 0 has no AN and avoids every Eve, and the others list the AN's
  /// signs, after any recipes. With more, the even ones add streams to the best design so far.
  template <class Served>
  LUXVEIL_INLINE void make(const Cells<Lane>& cells, int index, Served& served) {
    const int bobs = links_.bobs();
    const bool wide = links_.columns() > bobs + 1;
    const bool adds = wide && (index % 2 == 0 || index < 2);
    const bool plain = bobs == 1 && !wide && !mimic_ && !links_.siso() && !links_.problem.quiet;
    const int recipes = plain ? recipe_count(links_.eves()) : 0;
    const int turn = index / sets_of_bobs();
    const int variant = wide ? index + 1 : (turn > recipes ? turn - recipes : turn);
    follows_recipe_ = turn > 0 && turn <= recipes;
    if (follows_recipe_) recipe_ = recipe_at(turn - 1, links_.eves());
    if (adds) load_best(links_, cells);
    LUXVEIL_FOR (b, 0, bobs) {
      served[b] = Lane(serves(index, b) ? 1.0F : 0.0F);
    }
    find_scales();
    apart_ = at_most(least_separation() * (1 / null_slack()), 1);
    mimic_ = mimic_ && !wide && variant % 3 != 0;

    const Lane noise = links_.problem.quiet || variant == 0 ? Lane(0) : noise_;
    LUXVEIL_FOR (c, 0, links_.columns()) {
      if (adds && c <= bobs) {
        if (c < bobs) served[c < bobs ? c : 0] = Lane(1);
        continue;
      }
      const bool beam = c < bobs && serves(index, c);
      if (beam) {
        aim_beam(c, index, variant);
      } else {
        const int pattern = c > bobs ? variant + 3 * (c - bobs - 1) : variant - 1;
        aim_noise(c, follows_recipe_ ? recipe_.signs() + 16 * pattern : pattern, c < bobs);
      }
      if (!beam || !links_.single_led(c)) links_.fit(c);
      links_.adopt(c, size_ * (beam ? 1.0F - noise * (1 - beam_peak())
                                    : noise_peak(c, variant, noise, adds)));
    }
  }

 private:
  /// Up to three Bobs, every set of them is served in turn. Of more, random sets are.
  [[nodiscard]] LUXVEIL_INLINE int sets_of_bobs() const {
    return links_.bobs() <= 3 ? static_cast<int>(1U << static_cast<unsigned>(links_.bobs())) - 1
                              : 4 * links_.bobs();
  }

  [[nodiscard]] LUXVEIL_INLINE bool serves(int index, int bob) const {
    const int set = index % sets_of_bobs();
    if (links_.bobs() <= 3)
      return (static_cast<unsigned>(set) >> static_cast<unsigned>(bob) & 1U) == 0;
    const int room = links_.leds() < links_.bobs() ? links_.leds() : links_.bobs();
    const int turn = set / links_.bobs();  // One Bob alone, and then ever more with him
    return set % links_.bobs() == bob ||
           scatter(index, 128 + bob) * static_cast<float>(3 * links_.bobs()) <
               static_cast<float>(turn * room);
  }

  /// The swing that pays for its power, and how far AN can pay at that swing: it helps only against
  /// an Eve whose S is above πe/2 − 3.
  LUXVEIL_INLINE void find_scales() {
    Lane reach(0);
    Lane heard(0);
    LUXVEIL_FOR (b, 0, links_.bobs()) {
      const Lane own = links_.siso() ? links_.loudest(b, b) : root(links_.reach(b));
      reach = greater(reach, own * own);
      LUXVEIL_FOR (u, links_.bobs(), links_.users()) {
        heard = greater(heard, links_.loudest(u, b));
      }
    }
    size_ = at_most(root(natural_norm(reach, links_.problem.swing_cost)) * fitted::start_size, 1);
    heard *= size_;
    noise_ = at_most(at_least(heard * heard - (half_pi_e - 3), 0), 1);
  }

  [[nodiscard]] LUXVEIL_INLINE float beam_peak() const {
    return links_.siso() ? 1 : fitted::beam_peak;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane noise_peak(int column, int variant, const Lane& noise,
                                               bool adds) const {
    // An idle Bob's column stands in for AN where there can be none.
    if (column < links_.bobs()) {
      const bool needed = links_.siso() || links_.problem.quiet || links_.problem.zero_forcing;
      return needed && variant > 0 ? noise_ * scatter(variant, 33) : Lane(0);
    }
    if (mimic_) return noise * (fitted::noise_peak + (variant == 1 ? 0 : scatter(variant, 34)));
    if (adds) return Lane(1);

    return noise * (1.0F - apart_ * (1 - fitted::noise_peak));
  }

  [[nodiscard]] LUXVEIL_INLINE float null_slack() const {
    return links_.siso() ? fitted::siso_null_slack : fitted::null_slack;
  }

  /// The squared sine of the least angle between a Bob's gains and an Eve's.
  [[nodiscard]] LUXVEIL_INLINE Lane least_separation() const {
    Lane nearest(0);
    LUXVEIL_FOR (b, 0, links_.bobs()) {
      LUXVEIL_FOR (u, links_.bobs(), links_.users()) {
        nearest = greater(nearest, links_.gram(u, b) * inverse(links_.reach(u) + tiny) *
                                       links_.gram(u, b) * inverse(links_.reach(b) + tiny));
      }
    }
    return at_least(1.0F - nearest, 0);
  }

  /// v ∝ (I + Σ_k a_k g_k g_kᵀ)⁻¹ g_B. Variant 0 avoids every Eve, 1 none, and the rest some.
  LUXVEIL_INLINE void aim_beam(int bob, int index, int variant) {
    LUXVEIL_FOR (n, 0, links_.leds()) {
      links_.point[bob * links_.leds() + n] =
          links_.siso() ? links_.carries(bob, n) : links_.gains[bob * links_.leds() + n];
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const bool avoided = follows_recipe_ && u > 0 && u <= Recipe::eves
                               ? recipe_.beam_avoids(u - 1)
                               : variant > 1 && scatter(variant, u) < fitted::avoided_share;
      // An Eve far fainter than Bob is not worth a null. Variant 0 nulls as deeply as it can.
      const float depth = variant == 0 ? rounding : fitted::null_slack;
      const bool ignored = u < links_.bobs() && (u == bob || !serves(index, u));
      const bool loose = u >= links_.bobs() && variant > 0 && !avoided;
      links_.slack[u] = links_.reach(u) * (loose ? 1 / fitted::null_slack : depth) +
                        links_.reach(bob) * (ignored ? 1 / fitted::null_slack : depth) + tiny;
      links_.target[u] = Lane(0);
    }
  }

  /// AN that misses the Bobs and reaches each Eve with the pattern's sign, the more the better she
  /// hears.
  LUXVEIL_INLINE void aim_noise(int column, int pattern, bool of_idle_bob) {
    LUXVEIL_FOR (n, 0, links_.leds()) {
      links_.point[column * links_.leds() + n] = Lane(0);
    }
    const Lane bob_slack = apart_ * null_slack();
    const float eve_slack = links_.siso() ? 1 : 1 / fitted::null_slack;
    Lane floor(tiny);
    LUXVEIL_FOR (u, 0, links_.users()) {
      floor += links_.reach(u) * rounding;
    }
    LUXVEIL_FOR (u, 0, links_.users()) {
      const Lane reach = links_.reach(u);
      const bool eve = u >= links_.bobs();
      Lane heard(0);
      LUXVEIL_FOR (b, 0, links_.bobs()) {
        if (!of_idle_bob) heard += links_.hears(u, links_.design, b);
      }
      if (mimic_ && !of_idle_bob) {
        links_.slack[u] = reach * fitted::null_slack + floor;
        links_.target[u] = eve ? heard : Lane(0);
        continue;
      }
      const Lane signal = magnitude(heard);
      const Lane need = signal + root(reach) * size_;
      links_.slack[u] = reach * (eve ? Lane(eve_slack) : bob_slack) + floor;
      links_.target[u] =
          eve ? need * pattern_sign(pattern < 0 ? 0 : pattern, u - links_.bobs()) : Lane(0);
    }
  }

  Links<Lane, Shape>& links_;
  bool mimic_;
  bool follows_recipe_ = false;
  Recipe recipe_{0};
  Lane size_ = Lane(1);
  Lane noise_ = Lane(0);
  /// Below 1 where an Eve hears nearly what a Bob does. The AN then needs a deeper null at him, and
  /// more swing to reach her.
  Lane apart_ = Lane(1);
};

}  // namespace luxveil::kernels
