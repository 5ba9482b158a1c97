// The first MISO starts with AN for one Bob and separate Eves. Each is the one that adds most to
// those before it, on random draws at several powers. `bench/fit/starts.py` lists them.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>

#include "kernels/lanes/portable.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// It is written with a word for each Eve, from the most threatening down: `n` if the beam nulls
/// her and `.` if not, and then the sign with which the AN reaches her.
struct Recipe {
  static constexpr unsigned eves = 5;
  static constexpr unsigned bits = 2 * eves - 1;

  unsigned code = 0;

  static constexpr Recipe of(std::string_view words) {
    Recipe recipe;
    for (std::size_t eve = 0; 3 * eve < words.size(); ++eve) {
      if (words[3 * eve] == 'n') recipe.code |= 1U << eve;
      if (words[3 * eve + 1] == '-') recipe.code |= 1U << (eves + eve - 1);
    }
    return recipe;
  }

  [[nodiscard]] LUXVEIL_INLINE bool nulls(int eve) const {
    return (code >> static_cast<unsigned>(eve) & 1U) != 0;
  }
  /// For `pattern_sign`.
  [[nodiscard]] LUXVEIL_INLINE int signs() const { return static_cast<int>(code >> eves); }
};

/// A GPU would keep an array of them in local memory.
constexpr std::uint64_t in_one_word(std::initializer_list<std::string_view> recipes) {
  std::uint64_t word = 0;
  unsigned shift = 0;
  for (const std::string_view recipe : recipes) {
    word |= std::uint64_t{Recipe::of(recipe).code} << shift;
    shift += Recipe::bits;
  }
  return word;
}

LUXVEIL_INLINE int recipe_count(int eves) { return eves < 2 ? 0 : (eves < 4 ? 6 : 12); }

LUXVEIL_INLINE Recipe recipe_at(int index, int eves) {
  if (tuning::only_recipe > 0) return {static_cast<unsigned>(as_count(tuning::only_recipe) - 1)};
  constexpr std::uint64_t two = in_one_word({"n+ .-", ".+ .-", "n+ n+", ".+ n-", "n+ .+", ".+ n+"});
  constexpr std::uint64_t three =
      in_one_word({"n+ .- n-", ".+ .- .+", "n+ n+ .-", ".+ .- .-", "n+ n+ n+", "n+ .+ n-"});
  constexpr std::uint64_t four = in_one_word(
      {".+ n- .- n-", "n+ .- .+ .-", ".+ .- .+ .+", "n+ n- .- n+", ".+ .- .+ .-", "n+ n+ .+ .+"});
  constexpr std::uint64_t more_for_four = in_one_word(
      {".+ .+ n+ .-", "n+ .+ .+ n+", ".+ n+ n- n+", "n+ .+ n- n-", "n+ .+ .- .-", "n+ .- n- n-"});
  constexpr std::uint64_t five =
      in_one_word({".+ n- .+ n+ .+", "n+ .- n+ n+ n-", ".+ .- .- n- n+", "n+ .- .+ n- .-",
                   ".+ .- .+ .- .+", "n+ .- .- n- n-"});
  constexpr std::uint64_t more_for_five =
      in_one_word({"n+ n+ n- .+ .-", ".+ .+ .- .- .-", "n+ n- .- .+ n+", ".+ .+ .+ .- n-",
                   "n+ n+ .+ .- .-", ".+ .+ n- .- n+"});
  const std::uint64_t first = eves < 4 ? (eves == 2 ? two : three) : (eves == 4 ? four : five);
  const std::uint64_t word = index < 6 ? first : (eves == 4 ? more_for_four : more_for_five);
  return {static_cast<unsigned>(word >> (index % 6 * Recipe::bits)) % (1U << Recipe::bits)};
}

}  // namespace luxveil::kernels
