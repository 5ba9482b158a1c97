// A lane holds one number of one problem in a GPU thread, or of several problems in a SIMD pack.
// No operation mixes the problems of a pack, so a result never depends on its neighbours.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

template <class Lane>
struct LaneOps;

template <>
struct LaneOps<float> {
  using Mask = bool;
  static constexpr int run_length = 1;  // The neighbouring numbers that a lane best moves at once

  /// The realization that this thread works on.
  struct Items {
    int index;
    LUXVEIL_INLINE float load(const float* row) const { return row[index]; }
    LUXVEIL_INLINE float load_often(const float* row) const { return row[index]; }
    LUXVEIL_INLINE float load_adjacent(const float* row) const { return row[index]; }
    LUXVEIL_INLINE void store(float* row, float value, bool where) const {
      if (where) row[index] = value;
    }
    LUXVEIL_INLINE void load_rows(const float* row, std::size_t /*stride*/, int /*count*/,
                                  float* run) const {
      *run = load(row);
    }
    LUXVEIL_INLINE void store_rows(float* row, std::size_t /*stride*/, int /*count*/,
                                   const float* run, bool where) const {
      store(row, *run, where);
    }
    LUXVEIL_INLINE void load_run(const float* first, float* run) const { *run = first[index]; }
    LUXVEIL_INLINE void store_run(float* first, const float* run) const { first[index] = *run; }
    /// Multiplies each index, and moves it on by its lane's own number of blocks.
    [[nodiscard]] LUXVEIL_INLINE Items moved(int factor, float blocks, int block_size) const {
      return {index * factor + static_cast<int>(blocks) * block_size};
    }
  };

  static LUXVEIL_INLINE float min(float a, float b) { return fminf(a, b); }
  static LUXVEIL_INLINE float max(float a, float b) { return fmaxf(a, b); }
  static LUXVEIL_INLINE float abs(float a) { return fabsf(a); }
  static LUXVEIL_INLINE float sqrt(float a) { return sqrtf(a); }
  static LUXVEIL_INLINE float log1p(float a) { return log1pf(a); }
  static LUXVEIL_INLINE float with_sign(float size, float sign) { return copysignf(size, sign); }
  static LUXVEIL_INLINE float select(bool mask, float a, float b) { return mask ? a : b; }
  static LUXVEIL_INLINE bool any(bool mask) { return mask; }
  static LUXVEIL_INLINE float reciprocal(float a) { return 1.0F / a; }
};

template <class Lane>
using Items = typename LaneOps<Lane>::Items;
template <class Lane>
using Mask = typename LaneOps<Lane>::Mask;

template <class Lane>
LUXVEIL_INLINE Lane lesser(const Lane& a, const Lane& b) {
  return LaneOps<Lane>::min(a, b);
}
template <class Lane>
LUXVEIL_INLINE Lane greater(const Lane& a, const Lane& b) {
  return LaneOps<Lane>::max(a, b);
}
template <class Lane>
LUXVEIL_INLINE Lane at_least(const Lane& a, float floor) {
  return LaneOps<Lane>::max(a, Lane(floor));
}
template <class Lane>
LUXVEIL_INLINE Lane at_most(const Lane& a, float ceiling) {
  return LaneOps<Lane>::min(a, Lane(ceiling));
}
template <class Lane>
LUXVEIL_INLINE Lane magnitude(const Lane& a) {
  return LaneOps<Lane>::abs(a);
}
template <class Lane>
LUXVEIL_INLINE Lane root(const Lane& a) {
  return LaneOps<Lane>::sqrt(a);
}
template <class Lane>
LUXVEIL_INLINE Lane log_one_plus(const Lane& a) {
  return LaneOps<Lane>::log1p(a);
}
/// `size` must not be negative.
template <class Lane>
LUXVEIL_INLINE Lane with_sign(const Lane& size, const Lane& sign) {
  return LaneOps<Lane>::with_sign(size, sign);
}
template <class Lane>
LUXVEIL_INLINE Lane inverse(const Lane& a) {
  return LaneOps<Lane>::reciprocal(a);
}
template <class Lane>
LUXVEIL_INLINE Lane choose(const Mask<Lane>& mask, const Lane& a, const Lane& b) {
  return LaneOps<Lane>::select(mask, a, b);
}

template <class Lane>
LUXVEIL_INLINE Lane one_where(const Mask<Lane>& mask) {
  return choose(mask, Lane(1), Lane(0));
}
template <class Lane>
LUXVEIL_INLINE bool any_lane(const Mask<Lane>& mask) {
  return LaneOps<Lane>::any(mask);
}
template <class Lane>
LUXVEIL_INLINE Mask<Lane> every_lane() {
  return Lane(0) < Lane(1);
}
template <class Lane>
LUXVEIL_INLINE Lane lane_of(int number) {
  return Lane(static_cast<float>(number));
}

/// Keeps divisions finite without mattering otherwise.
inline constexpr float tiny = 1e-25F;
/// The score of no design at all.
inline constexpr float worst_score = -1e30F;

}  // namespace luxveil::kernels
