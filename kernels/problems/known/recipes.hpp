// The first MISO starts with AN for one Bob and separate Eves. Each is the one that adds most to
// those before it, on random draws at several powers. `bench/fit/starts.py` lists them.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "kernels/search/patterns.hpp"

namespace luxveil::kernels {

/// The Eves count from the most threatening down.
struct Recipe {
  static constexpr int eves = 5;
  static constexpr unsigned bits = 2 * eves - 1;

  unsigned code;

  [[nodiscard]] LUXVEIL_INLINE bool beam_avoids(int eve) const {
    return (code >> static_cast<unsigned>(eve) & 1U) != 0;
  }
  /// For `pattern_sign`.
  [[nodiscard]] LUXVEIL_INLINE int signs() const { return static_cast<int>(code >> 5U); }
};

/// A GPU would keep an array of them in local memory.
constexpr std::uint64_t in_one_word(std::initializer_list<unsigned> codes) {
  std::uint64_t word = 0;
  unsigned shift = 0;
  for (const std::uint64_t code : codes) {
    word |= code << shift;
    shift += Recipe::bits;
  }
  return word;
}

LUXVEIL_INLINE int recipe_count(int eves) { return eves < 2 ? 0 : (eves < 4 ? 6 : 12); }

LUXVEIL_INLINE Recipe recipe_at(int index, int eves) {
#ifdef LUXVEIL_TRIAL_RECIPE
  if (LUXVEIL_TRIAL_RECIPE >= 0) return {static_cast<unsigned>(LUXVEIL_TRIAL_RECIPE)};
#endif
  constexpr std::uint64_t two = in_one_word({33, 32, 3, 34, 1, 2});
  constexpr std::uint64_t three = in_one_word({101, 32, 67, 96, 7, 69});
  constexpr std::uint64_t four = in_one_word({234, 161, 32, 107, 160, 3});
  constexpr std::uint64_t more_for_four = in_one_word({132, 9, 78, 205, 193, 237});
  constexpr std::uint64_t five = in_one_word({42, 317, 248, 425, 160, 505});
  constexpr std::uint64_t more_for_five = in_one_word({327, 448, 115, 400, 387, 212});
  const std::uint64_t first = eves < 4 ? (eves == 2 ? two : three) : (eves == 4 ? four : five);
  const std::uint64_t word = index < 6 ? first : (eves == 4 ? more_for_four : more_for_five);
  return {static_cast<unsigned>(word >> (index % 6 * Recipe::bits)) % (1U << Recipe::bits)};
}

}  // namespace luxveil::kernels
