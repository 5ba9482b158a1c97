// A lane holds one number of one problem in a GPU thread, or of several problems in a SIMD pack.
// No operation mixes the problems of a pack, so a result never depends on its neighbours.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <numbers>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

template <class Lane>
struct LaneOps;

/// The searches run in float. Checks of their results run the same code in double.
template <std::floating_point Real>
struct LaneOps<Real> {
  using Mask = bool;
  static constexpr int run_length = 1;  // The neighbouring numbers that a lane best moves at once

  /// The realization that this thread works on.
  struct Items {
    int index;
    LUXVEIL_INLINE Real load(const float* row) const { return row[index]; }
    LUXVEIL_INLINE Real load_often(const float* row) const { return row[index]; }

    LUXVEIL_INLINE void store(float* row, Real value, bool where) const {
      if (where) row[index] = static_cast<float>(value);
    }
    LUXVEIL_INLINE void load_rows(const float* row, std::size_t /*stride*/, int /*count*/,
                                  Real* run) const {
      *run = load(row);
    }
    LUXVEIL_INLINE void store_rows(float* row, std::size_t /*stride*/, int /*count*/,
                                   const Real* run, bool where) const {
      store(row, *run, where);
    }
    LUXVEIL_INLINE void load_run(const float* first, Real* run) const { *run = first[index]; }
    LUXVEIL_INLINE void store_run(float* first, const Real* run) const { store(first, *run, true); }
    /// Multiplies each index, and moves it on by its lane's own number of blocks.
    [[nodiscard]] LUXVEIL_INLINE Items moved(int factor, Real blocks, int block_size) const {
      return {index * factor + static_cast<int>(blocks) * block_size};
    }
  };

  static LUXVEIL_INLINE Real min(Real a, Real b) { return std::fmin(a, b); }
  static LUXVEIL_INLINE Real max(Real a, Real b) { return std::fmax(a, b); }
  static LUXVEIL_INLINE Real multiply_add(Real a, Real b, Real c) { return a * b + c; }
  static LUXVEIL_INLINE Real abs(Real a) { return std::fabs(a); }
  static LUXVEIL_INLINE Real sqrt(Real a) { return std::sqrt(a); }
  static LUXVEIL_INLINE Real log1p(Real a) { return std::log1p(a); }
  static LUXVEIL_INLINE Real log(Real a) { return std::log(a); }
  static LUXVEIL_INLINE Real exp(Real a) {
    return std::is_same_v<Real, float> ? std::exp2(a * std::numbers::log2e_v<Real>) : std::exp(a);
  }
  static LUXVEIL_INLINE Real with_sign(Real size, Real sign) { return std::copysign(size, sign); }
  static LUXVEIL_INLINE Real select(bool mask, Real a, Real b) { return mask ? a : b; }
  static LUXVEIL_INLINE bool any(bool mask) { return mask; }
  static LUXVEIL_INLINE Real reciprocal(Real a) { return 1 / a; }
  static LUXVEIL_INLINE Real rough_reciprocal(Real a) { return 1 / a; }
};

/// What a constant is held in beside a Number.
template <class Number>
struct ScalarOf {
  using Type = float;
};
template <>
struct ScalarOf<double> {
  using Type = double;
};
class FloatPair;

template <>
struct ScalarOf<FloatPair> {
  using Type = double;
};

template <class Number>
using Scalar = typename ScalarOf<Number>::Type;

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
template <class Lane>
LUXVEIL_INLINE Lane logarithm(const Lane& a) {
  return LaneOps<Lane>::log(a);
}
template <class Lane>
LUXVEIL_INLINE Lane exponential(const Lane& a) {
  return LaneOps<Lane>::exp(a);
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
/// To four digits, for what only sets the length of a step.
template <class Lane>
LUXVEIL_INLINE Lane rough_inverse(const Lane& a) {
  return LaneOps<Lane>::rough_reciprocal(a);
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
/// The same for an amplitude, which is yet to be squared.
inline constexpr float negligible = 1e-13F;
/// A few roundings in single precision, as a share.
inline constexpr float rounding = 1e-6F;
/// The score of no design at all.
inline constexpr float worst_score = -1e30F;

}  // namespace luxveil::kernels
