#include "host/model/sobol.hpp"

#include <bit>
#include <boost/math/special_functions/erf.hpp>
#include <boost/random/sobol.hpp>

#include "kernels/channels/truths.hpp"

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

std::shared_ptr<const std::vector<double>> even_deviates(int users, int leds) {
  const std::vector<double> directions = sobol_directions(users * (2 + leds));
  auto deviates = std::make_shared<std::vector<double>>();
  for (kernels::Word sample = 0; sample < kernels::truth_samples; ++sample) {
    for (int user = 0; user < users; ++user) {
      for (int i = 0; i < 2 + leds; ++i) {
        const int dimension = i < 2 ? 2 * user + i : 2 * users + user * leds + i - 2;
        const double share =
            kernels::scrambled(kernels::sobol_digits(directions.data(), dimension, sample),
                               kernels::random_words(~0ULL, 0, dimension, 0).v[0]);
        deviates->push_back(std::numbers::sqrt2 * boost::math::erf_inv(2 * share - 1));
      }
    }
  }
  return deviates;
}

}  // namespace luxveil
