// The peer for three stated problems: NLopt's SLSQP on MISO with one Bob, analytic gradients and
// one AN stream.
#pragma once

#include <cstdint>

#include "host/reference/instance.hpp"

namespace luxveil::bench {

enum class Stated {
  least_power,  // The least swing_power with secrecy_rate >= 1
  capped_sinr,  // The most sinr with eve_sinr <= 1
  shannon       // The most (log2(1 + sinr) - log2(1 + eve_sinr)) / power
};

/// In proportion to the objective, or to its inverse for a minimum. 0 if a constraint is broken by
/// more than 1e-6.
double merit(Stated stated, const reference::Instance& instance, const Eigen::MatrixXd& design);

double merit_by_slsqp(Stated stated, const reference::Instance& instance, int starts,
                      std::uint64_t seed);

}  // namespace luxveil::bench
