// The peer for the least power that keeps 1 bit of secrecy under uncertainty: NLopt's SLSQP, with
// analytic gradients and one AN stream. It is compiled for 4 LEDs and 3 Eves.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

#include "host/reference/instance.hpp"

namespace luxveil::bench {

/// A row for each user of each truth, Bob first.
using TrueGains = Eigen::Matrix<double, Eigen::Dynamic, 4, Eigen::RowMajor>;
TrueGains stacked(const std::vector<reference::Sample>& truths);

/// The share of the truths in which the design leaves less than 1 bit.
double outage_of(const TrueGains& truths, const Eigen::MatrixXd& design);

// Each returns a design in units of the swing limit, or nothing.

/// Whatever the gains are, within a box.
Eigen::MatrixXd worst_case_by_slsqp(const reference::Instance& instance,
                                    const ChannelErrors& errors, int starts, std::uint64_t seed);

/// In 95% of the truths. It plans on a few, and moves its target until many others bear it out.
Eigen::MatrixXd outage_by_slsqp(const reference::Instance& instance, const TrueGains& few,
                                const TrueGains& many, int starts, std::uint64_t seed);

}  // namespace luxveil::bench
