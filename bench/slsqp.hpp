// The peer: NLopt's SLSQP on the exact problem, with analytic gradients and one AN stream.
#pragma once

#include <cstdint>

#include "kernels/channels/model.hpp"

namespace luxveil::bench {

/// The best objective from this many starts: SEE with known CSI, else Bob's EE (0 if infeasible).
double solve_by_slsqp(const kernels::Model& model, const double* gains, int starts,
                      std::uint64_t seed);

}  // namespace luxveil::bench
