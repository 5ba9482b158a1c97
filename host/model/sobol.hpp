// The tables that Sobol sampling needs, from Joe and Kuo's direction numbers in Boost.
#pragma once

#include <memory>
#include <vector>

namespace luxveil {

/// In the form of kernels::sobol_digits.
std::vector<double> sobol_directions(int dimensions);

/// Job::deviates. The users' steps take the first dimensions.
std::shared_ptr<const std::vector<double>> even_deviates(int users, int leds);

}  // namespace luxveil
