// A GPU's arithmetic, where it differs from the host's.
#pragma once

#include <bit>
#include <cfloat>
#include <cmath>
#include <limits>
#include <type_traits>

#include "tests/simulator/machine.hpp"

namespace on_cpu {

template <class T>
constexpr bool is_real = std::is_floating_point_v<T>;

/// `tiny` is FLT_MIN under .ftz, and otherwise 0.
inline float flush(float x, float tiny) { return std::fabs(x) < tiny ? std::copysign(0.0F, x) : x; }

template <class T>
T from_bits(u64 bits, float tiny) {
  if constexpr (std::is_same_v<T, float>)
    return flush(std::bit_cast<float>(u32(bits)), tiny);
  else if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<double>(bits);
  else
    return T(bits);
}

template <class T>
u64 to_bits(T x, float tiny) {
  if constexpr (std::is_same_v<T, float>)
    return x != x ? 0x7FFFFFFFU : std::bit_cast<u32>(flush(x, tiny));
  else if constexpr (std::is_same_v<T, double>)
    return std::bit_cast<u64>(x);
  else
    return u64(x);
}

/// Hardware's approximate results are not correctly rounded, so these are up to `ulps` off too.
inline float roughen(float x, u32 ulps) {
  const u32 bits = std::bit_cast<u32>(x);
  const u32 step = (((bits * 2654435761U) >> 16U) * (2 * ulps + 1) >> 16U) - ulps;
  const bool exact =
      (bits & 0x7FFFFFU) == 0 || !(std::fabs(x) > FLT_MIN && std::fabs(x) < FLT_MAX / 2);
  return exact ? x : std::bit_cast<float>(bits + step);
}

inline float add_toward_zero(float a, float b) {
  const float sum = a + b, from_b = sum - a, error = (a - (sum - from_b)) + (b - from_b);
  const bool overflowed = std::isinf(sum) && std::isfinite(a) && std::isfinite(b);
  const bool too_far = overflowed || (sum > 0 ? error < 0 : error > 0);
  return std::bit_cast<float>(std::bit_cast<u32>(sum) - too_far);
}

template <class T>
T least(T a, T b) {
  return b != b || a < b || (a == b && std::copysign(T{1}, a) < 0) ? a : b;
}

template <class To, class From>
To saturate(From x) {
  using Limits = std::numeric_limits<To>;
  if (x != x) return sizeof(From) == 8 || sizeof(To) == 8 ? To(u64{1} << (8 * sizeof(To) - 1)) : 0;
  return x <= From(Limits::min())   ? Limits::min()
         : x >= From(Limits::max()) ? Limits::max()
                                    : To(x);
}

}  // namespace on_cpu
