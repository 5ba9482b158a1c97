#include "host/model/sobol.hpp"

#include <bit>
#include <boost/random/sobol.hpp>

#include "kernels/channels/sampling.hpp"

namespace luxveil {

std::vector<double> sobol_directions(int dimensions) {
  using kernels::sobol_bits;
  boost::random::sobol_engine<std::uint64_t, 64> engine(dimensions);
  std::vector<double> directions(static_cast<std::size_t>(dimensions) * sobol_bits);
  for (std::size_t bit = 0; bit < sobol_bits; ++bit) {
    // Boost skips point 0 and goes in Gray order, where point 2^(bit + 1) − 1 is one direction
    // alone.
    engine.seed((std::uint64_t{2} << bit) - 2);
    for (std::size_t first = 0; first < directions.size(); first += sobol_bits) {
      const std::uint64_t digits = kernels::reversed(static_cast<kernels::Word>(engine() >> 32U));
      directions[first + bit] = std::bit_cast<double>(digits);
    }
  }
  return directions;
}

SobolPoints::SobolPoints(int dimensions, int scrambling)
    : directions_(sobol_directions(dimensions)) {
  for (int dimension = 0; dimension < dimensions; ++dimension)
    keys_.push_back(kernels::random_words(~0ULL, scrambling, dimension, 0).v[0]);
}

double SobolPoints::operator()(int point, int dimension) const {
  return kernels::scrambled(kernels::sobol_digits(directions_.data(), dimension, point),
                            keys_[dimension]);
}

}  // namespace luxveil
