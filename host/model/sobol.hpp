// The tables that Sobol sampling needs, from Joe and Kuo's direction numbers in Boost.
#pragma once

#include <cstdint>
#include <vector>

namespace luxveil {

/// In the form of kernels::sobol_digits.
std::vector<double> sobol_directions(int dimensions);

/// One fixed scrambling of the points, each number in (0, 1).
class SobolPoints {
 public:
  SobolPoints(int dimensions, int scrambling);
  double operator()(int point, int dimension) const;

 private:
  std::vector<double> directions_;
  std::vector<std::uint32_t> keys_;
};

}  // namespace luxveil
