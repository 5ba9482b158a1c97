// A lane that counts the arithmetic done on it.
#pragma once

#include "kernels/lanes/lane.hpp"

namespace luxveil::bench {

inline double operations = 0;

struct Counted {
  float value = 0;

  Counted() = default;
  Counted(float number) : value(number) {}  // Implicit, since it stands in for float
};

inline Counted counted(float result) {
  ++operations;
  return result;
}

inline Counted operator+(Counted a, Counted b) { return counted(a.value + b.value); }
inline Counted operator-(Counted a, Counted b) { return counted(a.value - b.value); }
inline Counted operator*(Counted a, Counted b) { return counted(a.value * b.value); }
inline Counted operator-(Counted a) { return -a.value; }
inline Counted& operator+=(Counted& a, Counted b) { return a = a + b; }
inline Counted& operator-=(Counted& a, Counted b) { return a = a - b; }
inline Counted& operator*=(Counted& a, Counted b) { return a = a * b; }
inline bool operator>(Counted a, Counted b) { return a.value > b.value; }
inline bool operator<(Counted a, Counted b) { return a.value < b.value; }

}  // namespace luxveil::bench

/// Signs and selections count as nothing, and a logarithm as one operation.
template <>
struct luxveil::kernels::LaneOps<luxveil::bench::Counted> {
  using Lane = bench::Counted;
  using Mask = bool;
  struct Items {};

  static Lane min(Lane a, Lane b) { return bench::counted(fminf(a.value, b.value)); }
  static Lane max(Lane a, Lane b) { return bench::counted(fmaxf(a.value, b.value)); }
  static Lane log1p(Lane a) { return bench::counted(log1pf(a.value)); }
  static Lane reciprocal(Lane a) { return bench::counted(1 / a.value); }
  static Lane abs(Lane a) { return fabsf(a.value); }
  static Lane with_sign(Lane size, Lane sign) { return copysignf(size.value, sign.value); }
  static Lane select(bool mask, Lane a, Lane b) { return mask ? a : b; }
};
