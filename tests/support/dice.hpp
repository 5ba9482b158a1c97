// Seeded choices for random scenarios and formulas.
#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>

#include "kernels/channels/sampling.hpp"

namespace luxveil {

/// The standard distributions differ between libraries, and a seed's scenario must not.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : seed_(seed) {}

  double between(double low, double high) {
    return std::lerp(low, high, kernels::uniforms({seed_, thrown_++}, -1).first);
  }
  double spread(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  bool chance(double share) { return between(0, 1) < share; }

  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return std::data(choices)[static_cast<int>(between(0, static_cast<double>(choices.size())))];
  }

 private:
  std::uint64_t seed_;
  std::uint64_t thrown_ = 0;
};

}  // namespace luxveil
