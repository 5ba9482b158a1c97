// What each of a search's starts is to be. The local optima differ in which Bobs they serve, in
// which Eves the beams avoid, and in the signs with which the AN reaches the others, so the starts
// spread over just those choices. starts.hpp makes the designs.
#pragma once

#include "kernels/search/patterns.hpp"
#include "kernels/search/recipes.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

/// The starts from this one on are neighbours of the best design so far.
inline constexpr int first_neighbour = 1 << 20;

/// Those from this one on take that design up again, for a problem that has changed a little.
inline constexpr int first_resumed = 1 << 24;

/// Of so many Bobs or fewer, every set is served in turn. Of more, random sets are.
inline constexpr int most_listed_bobs = 3;

LUXVEIL_INLINE int sets_of_bobs(int bobs) {
  return bobs <= most_listed_bobs ? static_cast<int>(1U << static_cast<unsigned>(bobs)) - 1
                                  : as_count(tuning::sets_for_a_bob) * bobs;
}

/// What a problem asks of its starts.
struct StartStyle {
  bool eves_collude = false;
  bool at_full_swing = false;  // Instead of the swing that pays best in the paper's objective
  bool bobs_are_given = false;
};

struct Start {
  enum class Origin : std::uint8_t {
    fresh,
    // The others change the best design so far.
    more_streams,
    toggled_bob,  // Takes the Bob of `column` in or out
    new_column,   // Aims `column` anew
  };

  /// With one AN stream, variant 0 has no AN and avoids every Eve. Then come any recipes, and then
  /// the variants list the AN's signs. With more, every second start adds streams to the best.
  template <class Shape>
  LUXVEIL_INLINE Start(const Shape& shape, const Scaled& problem, StartStyle style, int index)
      : number(index), is_wide(shape.columns() > shape.bobs() + 1) {
    const int bobs = shape.bobs();
    if (is_wide) {
      origin = index % 2 == 0 || index < 2 ? Origin::more_streams : Origin::fresh;
      variant = index + 1;
    } else if (bobs > 1 && index >= first_neighbour) {
      // Two neighbours in three toggle a Bob.
      variant = index - first_neighbour + 1;
      const int third = (variant - 1) / 3;
      origin = variant % 3 != 0 ? Origin::toggled_bob : Origin::new_column;
      column = variant % 3 != 0 ? (variant - 1 - third) % bobs : third % shape.columns();
    } else {
      const bool plain = bobs == 1 && !style.eves_collude && !shape.siso() && !problem.quiet;
      const int recipes = plain ? recipe_count(shape.eves()) : 0;
      // Single LEDs avoid no one, so with several Bobs they skip variant 0.
      const int turn = turn_of(style.bobs_are_given ? 1 : bobs, bobs > 1 && shape.siso() ? 1 : 0);
      variant = turn > recipes ? turn - recipes : turn;
      follows_recipe = turn > 0 && turn <= recipes;
      if (follows_recipe) recipe = recipe_at(turn - 1, shape.eves());
    }
    mimics = style.eves_collude && !is_wide && variant % 3 != 0;
  }

  /// Whether a column of the best design stays, but for new nulls at the Bobs.
  [[nodiscard]] LUXVEIL_INLINE bool keeps(int own, int bobs) const {
    return origin == Origin::more_streams ? own <= bobs : column >= 0 && own != column;
  }

  /// Whether a fresh start serves this Bob.
  [[nodiscard]] LUXVEIL_INLINE bool serves(int bob, int bobs, int leds) const {
    const int set = number % sets_of_bobs(bobs);
    if (bobs <= most_listed_bobs)
      return (static_cast<unsigned>(set) >> static_cast<unsigned>(bob) & 1U) == 0;
    // One Bob alone, and then ever more with him
    const int turn = set / bobs;
    return set % bobs == bob ||
           scatter(number, 128 + bob) * ((tuning::sets_for_a_bob - 1) * static_cast<float>(bobs)) <
               static_cast<float>(turn * (leds < bobs ? leds : bobs));
  }

  /// Variant 0 avoids every Eve, 1 none, and the rest some.
  [[nodiscard]] LUXVEIL_INLINE bool beam_avoids(int bob, int eve, int bobs) const {
    if (follows_recipe && eve < static_cast<int>(Recipe::eves)) return recipe.nulls(eve);
    return variant == 0 ||
           (variant > 1 && scatter(variant, bobs + eve + 256 * bob) < tuning::avoided_share);
  }

  /// For `pattern_sign`. The streams count from 0, and an idle Bob's column is one below.
  [[nodiscard]] LUXVEIL_INLINE int noise_pattern(int stream) const {
    const int plain = stream > 0 ? variant + 3 * (stream - 1) : variant - 1;
    return follows_recipe ? recipe.signs() + 16 * plain : (plain < 0 ? 0 : plain);
  }

  /// The first few that mimic do so exactly.
  [[nodiscard]] LUXVEIL_INLINE bool mimics_loosely() const {
    return variant >= as_count(tuning::exact_mimics);
  }

  int number;
  bool is_wide;  // It has several AN streams
  Origin origin = Origin::fresh;
  int column = -1;
  int variant = 0;
  bool follows_recipe = false;
  Recipe recipe;
  /// Eves who can cancel AN are fooled only by AN that reaches them just as the signal does.
  bool mimics = false;

 private:
  /// Each listed set of Bobs takes every variant in turn. Every second random set takes the first.
  [[nodiscard]] LUXVEIL_INLINE int turn_of(int bobs, int first) const {
    if (bobs <= most_listed_bobs) return number / sets_of_bobs(bobs) + first;
    return (number + number / bobs) % 2 == 0 ? first : 1 + number / 2;
  }
};

}  // namespace luxveil::kernels
