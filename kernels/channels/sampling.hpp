// Random and Sobol numbers. Each depends on the seed, the realization and its source alone.
#pragma once

#include <Random123/philox.h>

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "kernels/channels/site_layout.hpp"
#include "kernels/lanes/float_pair.hpp"
#include "kernels/lanes/portable.hpp"
#include "luxveil/problem.hpp"

namespace luxveil::kernels {

/// Realization i is point i / 16 of scrambling i % 16. The scramblings are independent.
inline constexpr int scramblings = 16;
inline constexpr int sobol_bits = 32;

/// The sources of a realization's numbers: Bob 1 is 0 and Eve k is k, so that none of them moves
/// when others join.
namespace source {
LUXVEIL_INLINE constexpr int bob(int index) { return index == 0 ? 0 : max_eves + index; }
LUXVEIL_INLINE constexpr int eve(int index) { return 1 + index; }
inline constexpr int receivers = max_bobs + max_eves;
inline constexpr int crowd = 999;  // How many Eves there are
inline constexpr int first_blocker = 1000;
}  // namespace source

/// Sobol's first dimensions are his best, so they go to the positions, and the next to the
/// blockers' and to the orientations in turn.
namespace dimension {
LUXVEIL_INLINE constexpr int position(int receiver) { return 2 * receiver; }
LUXVEIL_INLINE constexpr int orientation(int receiver) {
  return 2 * source::receivers + 5 * receiver;
}
LUXVEIL_INLINE constexpr int blocker(int index) { return orientation(index) + 3; }
}  // namespace dimension

struct Uniforms {
  double first, second, third, fourth;
};

using Word = std::uint32_t;

LUXVEIL_INLINE r123::Philox4x32::ctr_type random_words(std::uint64_t seed, std::uint64_t index,
                                                       int source, Word attempt) {
  return r123::Philox4x32()({{Word(index), Word(index >> 32U), Word(source), attempt}},
                            {{Word(seed), Word(seed >> 32U)}});
}

/// (word + ½) / 2³², without a conversion.
LUXVEIL_INLINE double unit_of(Word word) {
  return same_bits<double>(std::uint64_t{0x3FF} << 52U | std::uint64_t{word} << 20U | 1U << 19U) -
         1;
}

/// Four random numbers in (0, 1), whatever the key's sampling.
LUXVEIL_INLINE Uniforms uniforms(DrawKey key, int source, Word attempt = 0) {
  const auto words = random_words(key.seed, key.realization, source, attempt);
  return {unit_of(words.v[0]), unit_of(words.v[1]), unit_of(words.v[2]), unit_of(words.v[3])};
}

LUXVEIL_INLINE Word reversed(Word bits) {
  bits = (bits & 0x55555555U) << 1U | (bits >> 1U & 0x55555555U);
  bits = (bits & 0x33333333U) << 2U | (bits >> 2U & 0x33333333U);
  bits = (bits & 0x0F0F0F0FU) << 4U | (bits >> 4U & 0x0F0F0F0FU);
  bits = (bits & 0x00FF00FFU) << 8U | (bits >> 8U & 0x00FF00FFU);
  return bits << 16U | bits >> 16U;
}

/// Owen's nested scrambling, by a hash as Laine and Karras proposed: with the digits reversed, sums
/// and products let each digit depend only on those before it. Each result is uniform.
LUXVEIL_INLINE double scrambled(Word reversed_digits, Word key) {
  Word bits = reversed_digits + key;
  for (int round = 0; round < 3; ++round) {
    key = (key ^ key >> 15U) * 0x2C1B3C6DU + 0x9E3779B9U;
    bits ^= bits * 0x6A09E666U;
    bits = bits * (key >> 7U | 1U) + (key ^ key >> 16U);
  }
  return unit_of(reversed(bits));
}

/// A point's reversed digits in one dimension. Each direction number is the bits of a double.
LUXVEIL_INLINE Word sobol_digits(const double* directions, int dimension, Word index) {
  Word digits = 0;
  for (const double* next = directions + std::ptrdiff_t{dimension} * sobol_bits; index != 0;
       index >>= 1U, ++next) {
    std::uint64_t bits = 0;
    memcpy(&bits, next, sizeof bits);
    digits ^= Word(bits) & (0U - (index & 1U));
  }
  return digits;
}

/// Up to three numbers from consecutive dimensions. After 2^32 points a scrambling starts anew.
LUXVEIL_INLINE Uniforms sobol_uniforms(const double* directions, DrawKey key, int dimension,
                                       int count) {
  const std::uint64_t point = key.realization / scramblings;
  const std::uint64_t scrambling = (point >> 32U) * scramblings + key.realization % scramblings;
  const auto keys = random_words(key.seed, scrambling, dimension, ~Word{0});
  const auto number = [&](int i, Word own_key) {
    return i < count ? scrambled(sobol_digits(directions, dimension + i, Word(point)), own_key)
                     : 0.5;
  };
  return {number(0, keys.v[0]), number(1, keys.v[1]), number(2, keys.v[2]), 0.5};
}

// The device's cos() keeps a path for huge angles in local memory; cospi() does not.
LUXVEIL_INLINE double cosine(double angle) {
#ifdef __CUDA_ARCH__
  return cospi(angle * (1 / pi));
#else
  return cos(angle);
#endif
}
LUXVEIL_INLINE double sine(double angle) { return cosine(angle - pi / 2); }

/// Box and Muller's standard normal number.
LUXVEIL_INLINE double normal_of(double radial, double angular) {
  return sqrt(-2 * log(radial)) * cosine(2 * pi * angular);
}

}  // namespace luxveil::kernels
