// A pack's realizations are in rising order, and mostly lie near each other. With AVX-512, whole
// loads and a permutation then move a row several times faster than a gather or a scatter.
#pragma once

#include <immintrin.h>

#include <cstdint>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

class Window {
 public:
  static constexpr int width = 16;
  static constexpr int span = 4 * width;

  /// The first `count` indices rise, and the others repeat the last.
  LUXVEIL_INLINE void open(const int* index, int count) {
    if (index[width - 1] - index[0] >= span) return;
    for (int lane = 0; lane < count; ++lane) {
      cells_ |= std::uint64_t{1} << static_cast<unsigned>(index[lane] - index[0]);
      lane_of_[index[lane] - index[0]] = static_cast<std::uint8_t>(lane);
    }
  }

  [[nodiscard]] LUXVEIL_INLINE bool is_open() const { return cells_ != 0; }

  LUXVEIL_INLINE __m512 load(const float* row, const int* index) const {
    const __m512i places = _mm512_sub_epi32(_mm512_load_si512(index), _mm512_set1_epi32(index[0]));
    const auto half = [&](int first) {
      return _mm512_permutex2var_ps(
          _mm512_maskz_loadu_ps(part(cells_, first), row + index[0] + first), places,
          _mm512_maskz_loadu_ps(part(cells_, first + width), row + index[0] + first + width));
    };
    if (cells_ >> (span / 2U) == 0) return half(0);
    return _mm512_mask_blend_ps(_mm512_test_epi32_mask(places, _mm512_set1_epi32(span / 2)),
                                half(0), half(span / 2));
  }

  LUXVEIL_INLINE void store(float* row, const int* index, __m512 value, unsigned where) const {
    const std::uint64_t chosen = _pdep_u64(where, cells_);
    for (int first = 0; first < span && cells_ >> static_cast<unsigned>(first) != 0;
         first += width) {
      const __m512i lanes =
          _mm512_cvtepu8_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(lane_of_ + first)));
      _mm512_mask_storeu_ps(row + index[0] + first, part(chosen, first),
                            _mm512_permutexvar_ps(lanes, value));
    }
  }

 private:
  static LUXVEIL_INLINE __mmask16 part(std::uint64_t cells, int first) {
    return static_cast<__mmask16>(cells >> static_cast<unsigned>(first));
  }

  std::uint64_t cells_ = 0;  // A bit for each that the pack has, from its first
  std::uint8_t lane_of_[span]{};
};

}  // namespace luxveil::kernels
