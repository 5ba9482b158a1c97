// A number as the sum of two floats, which has about 14 digits and the range of a float. A
// workstation's GPU runs double precision at 1/64 of single, so this is several times as fast
// there. Even its conversions are dear, so those here work on the bits. See Dekker (1971).
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

template <class To, class From>
LUXVEIL_INLINE To same_bits(From value) {
  To result{};
  memcpy(&result, &value, sizeof result);
  return result;
}

/// a > b, for numbers that are not negative.
LUXVEIL_INLINE bool is_above(double a, double b) {
  return same_bits<std::int64_t>(a) > same_bits<std::int64_t>(b);
}

/// The leading 24 bits of a double that is within the range of a float, or below it.
LUXVEIL_INLINE float truncated(double value) {
  const auto bits = same_bits<std::uint64_t>(value);
  const auto high = static_cast<std::uint32_t>(bits >> 32U);
  constexpr std::uint32_t sign = 1U << 31U;
  constexpr std::uint32_t bias = (1023U - 127U) << 20U;
  const std::uint32_t size =
      ((high & ~sign) - bias) << 3U | static_cast<std::uint32_t>(bits) >> 29U;
  return same_bits<float>((high & ~sign) < bias + (1U << 20U) ? 0U : size | (high & sign));
}

/// Of a finite float.
LUXVEIL_INLINE double widened(float value) {
#ifdef __CUDA_ARCH__
  const auto bits = same_bits<std::uint32_t>(value);
  const std::uint64_t size =
      (std::uint64_t{bits & 0x7FFFFFFFU} << 29U) + (std::uint64_t{1023 - 127} << 52U);
  return same_bits<double>((value == 0 ? 0 : size) | std::uint64_t{bits >> 31U} << 63U);
#else
  return value;
#endif
}

class FloatPair {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): it stands in for a double
  LUXVEIL_INLINE FloatPair(double value = 0) : high_(truncated(value)) {
    // The next 23 bits, as the fraction of a float with the leading part's sign and exponent
    const std::uint32_t unit = same_bits<std::uint32_t>(high_) & 0xFF800000U;
    const std::uint32_t rest = static_cast<std::uint32_t>(same_bits<std::uint64_t>(value)) >> 6U &
                               (unit == 0 ? 0 : 0x7FFFFFU);
    low_ = (same_bits<float>(unit | rest) - same_bits<float>(unit)) * 0x1p-23F;
  }

  LUXVEIL_INLINE explicit operator double() const { return widened(high_) + widened(low_); }

  friend LUXVEIL_INLINE FloatPair operator+(FloatPair a, FloatPair b) {
    const float sum = a.high_ + b.high_;
    const float of_b = sum - a.high_;
    const float lost = (a.high_ - (sum - of_b)) + (b.high_ - of_b) + (a.low_ + b.low_);
    const float high = sum + lost;
    return {high, lost - (high - sum)};
  }

  friend LUXVEIL_INLINE FloatPair operator*(FloatPair a, FloatPair b) {
    const float high = unfused_product(a.high_, b.high_);
    return {high, fmaf(a.low_, b.high_, fmaf(a.high_, b.low_, fmaf(a.high_, b.high_, -high)))};
  }

  friend LUXVEIL_INLINE FloatPair operator/(FloatPair a, FloatPair b) {
    const float over = 1 / b.high_;
    const float high = unfused_product(a.high_, over);
    return {high,
            unfused_product(fmaf(-high, b.low_, fmaf(-high, b.high_, a.high_) + a.low_), over)};
  }

  LUXVEIL_INLINE FloatPair operator-() const { return {-high_, -low_}; }
  LUXVEIL_INLINE FloatPair& operator+=(FloatPair other) { return *this = *this + other; }
  friend LUXVEIL_INLINE FloatPair operator-(FloatPair a, FloatPair b) { return a + -b; }
  friend LUXVEIL_INLINE bool operator<=(FloatPair a, FloatPair b) {
    return a.high_ - b.high_ <= b.low_ - a.low_;
  }
  friend LUXVEIL_INLINE bool operator>=(FloatPair a, FloatPair b) { return b <= a; }
  friend LUXVEIL_INLINE bool operator>(FloatPair a, FloatPair b) { return !(a <= b); }
  friend LUXVEIL_INLINE FloatPair fabs(FloatPair a) { return a.high_ < 0 ? -a : a; }

  /// For a ≥ 0. With 1 + a = 2^e m and m in [0.75, 1.5), ln m = 2 atanh((m − 1) / (m + 1)).
  friend LUXVEIL_INLINE FloatPair log1p(FloatPair a) {
    const std::uint32_t shift = (same_bits<std::uint32_t>(a.high_ + 1) - 0x3F400000U) & 0xFF800000U;
    const FloatPair scale{same_bits<float>(0x3F800000U - shift), 0};
    const FloatPair above = a * scale + (scale - 1);
    const FloatPair ratio = above / (above + 2);
    const FloatPair square = ratio * ratio;
    const float s = square.high_;
    const FloatPair tail{((s * (2.0F / 15) + 2.0F / 13) * s + 2.0F / 11) * s + 2.0F / 9, 0};
    const FloatPair series =
        (((tail * square + 2.0 / 7) * square + 0.4) * square + 2.0 / 3) * square + 2;
    return FloatPair{static_cast<float>(shift >> 23U), 0} * 0.6931471805599453 + ratio * series;
  }

 private:
  LUXVEIL_INLINE FloatPair(float high, float low) : high_(high), low_(low) {}

  /// A sum that took the product in before it was rounded would no longer know its own error.
  static LUXVEIL_INLINE float unfused_product(float a, float b) {
#ifdef __CUDA_ARCH__
    return __fmul_rn(a, b);
#else
    return a * b;
#endif
  }

  float high_;
  float low_ = 0;
};

/// What stands in for a double where the range allows.
#ifdef __CUDA_ARCH__
using QuickDouble = FloatPair;
#else
using QuickDouble = double;
#endif

template <class Real>
LUXVEIL_INLINE Real as(double value) {
#ifdef __CUDA_ARCH__
  if constexpr (std::is_same_v<Real, float>) return truncated(value);
#endif
  return static_cast<Real>(value);
}

/// On a GPU, returns `work(Quick{})` for numbers of ordinary size. Otherwise `work(double{})`.
template <class Quick, class Work>
LUXVEIL_INLINE auto quickly_if([[maybe_unused]] bool ordinary, Work work) {
#ifdef __CUDA_ARCH__
  if (ordinary) return work(Quick{});
#endif
  return work(double{});
}

}  // namespace luxveil::kernels
