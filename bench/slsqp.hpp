// The peer: NLopt's SLSQP on the exact problem, with analytic gradients and one AN stream.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <random>

#include "kernels/channels/model.hpp"

namespace luxveil::bench {

/// [v w]: a regularised zero-forcing beam with random weights, and AN in Bob's null space. The
/// gains have a column for Bob and each Eve. In MISO the signal's LED is -1.
Eigen::MatrixXd starting_design(const Eigen::MatrixXd& gains, int signal_led, int start,
                                std::mt19937_64& random);

/// The best objective from this many starts: SEE with known CSI, else Bob's EE (0 if infeasible).
double solve_by_slsqp(const kernels::Model& model, const double* gains, int starts,
                      std::uint64_t seed, double tolerance = 1e-7);

}  // namespace luxveil::bench
