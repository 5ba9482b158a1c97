// Moves eight numbers of each lane's record to and from eight packs, far faster than gathers would.
#pragma once

#include <xsimd/xsimd.hpp>

#include "kernels/lanes/records.hpp"

namespace luxveil::kernels {

static_assert(longest_run == 8);

#if defined(__AVX512F__)

inline constexpr int transposed_width = 16;

/// Transposes the 4 × 4 block in each quarter.
LUXVEIL_INLINE void transpose_blocks(__m512* rows) {
  const __m512 low_ab = _mm512_unpacklo_ps(rows[0], rows[1]);
  const __m512 high_ab = _mm512_unpackhi_ps(rows[0], rows[1]);
  const __m512 low_cd = _mm512_unpacklo_ps(rows[2], rows[3]);
  const __m512 high_cd = _mm512_unpackhi_ps(rows[2], rows[3]);
  rows[0] = _mm512_shuffle_ps(low_ab, low_cd, 0x44);
  rows[1] = _mm512_shuffle_ps(low_ab, low_cd, 0xEE);
  rows[2] = _mm512_shuffle_ps(high_ab, high_cd, 0x44);
  rows[3] = _mm512_shuffle_ps(high_ab, high_cd, 0xEE);
}

template <class Pack>
LUXVEIL_INLINE void load_transposed(const float* first, const int* index, Pack* run) {
  const auto pair = [&](int lane) {
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(first + index[lane])),
                              _mm256_loadu_ps(first + index[lane + 4]), 1);
  };
  __m512 rows[8];
  for (int i = 0; i < 4; ++i) {
    const __m512 lower = pair(i);
    const __m512 upper = pair(i + 8);
    rows[i] = _mm512_shuffle_f32x4(lower, upper, 0x88);
    rows[i + 4] = _mm512_shuffle_f32x4(lower, upper, 0xDD);
  }
  transpose_blocks(rows);
  transpose_blocks(rows + 4);
  for (int i = 0; i < 8; ++i) run[i] = rows[i];
}

template <class Pack>
LUXVEIL_INLINE void store_transposed(float* first, const int* index, const Pack* run) {
  __m512 rows[8];
  for (int i = 0; i < 8; ++i) rows[i] = run[i];
  transpose_blocks(rows);
  transpose_blocks(rows + 4);
  const __m512i lower = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
  const __m512i upper = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);
  const auto store_pair = [&](int lane, __m512i order) {
    const __m512 pair = _mm512_castpd_ps(_mm512_permutex2var_pd(
        _mm512_castps_pd(rows[lane % 4]), order, _mm512_castps_pd(rows[lane % 4 + 4])));
    _mm256_storeu_ps(first + index[lane], _mm512_castps512_ps256(pair));
    _mm256_storeu_ps(first + index[lane + 4], _mm512_extractf32x8_ps(pair, 1));
  };
  for (int i = 0; i < 4; ++i) {
    store_pair(i, lower);
    store_pair(i + 8, upper);
  }
}

#elif defined(__AVX2__)

inline constexpr int transposed_width = 8;

/// Transposes the 4 × 4 block in each half.
LUXVEIL_INLINE void transpose_blocks(__m256* rows) {
  const __m256 low_ab = _mm256_unpacklo_ps(rows[0], rows[1]);
  const __m256 high_ab = _mm256_unpackhi_ps(rows[0], rows[1]);
  const __m256 low_cd = _mm256_unpacklo_ps(rows[2], rows[3]);
  const __m256 high_cd = _mm256_unpackhi_ps(rows[2], rows[3]);
  rows[0] = _mm256_shuffle_ps(low_ab, low_cd, 0x44);
  rows[1] = _mm256_shuffle_ps(low_ab, low_cd, 0xEE);
  rows[2] = _mm256_shuffle_ps(high_ab, high_cd, 0x44);
  rows[3] = _mm256_shuffle_ps(high_ab, high_cd, 0xEE);
}

template <class Pack>
LUXVEIL_INLINE void load_transposed(const float* first, const int* index, Pack* run) {
  for (int half = 0; half < 8; half += 4) {
    __m256 rows[4];
    for (int i = 0; i < 4; ++i) {
      rows[i] = _mm256_loadu2_m128(first + index[i + 4] + half, first + index[i] + half);
    }
    transpose_blocks(rows);
    for (int i = 0; i < 4; ++i) run[half + i] = rows[i];
  }
}

template <class Pack>
LUXVEIL_INLINE void store_transposed(float* first, const int* index, const Pack* run) {
  for (int half = 0; half < 8; half += 4) {
    __m256 rows[4] = {run[half], run[half + 1], run[half + 2], run[half + 3]};
    transpose_blocks(rows);
    for (int i = 0; i < 4; ++i) {
      _mm256_storeu2_m128(first + index[i + 4] + half, first + index[i] + half, rows[i]);
    }
  }
}

#else

inline constexpr int transposed_width = 0;

#endif

}  // namespace luxveil::kernels
