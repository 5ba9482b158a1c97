// The formula's share of an interior-point step, written as a tape. The LEDs' share, and the loop
// that runs these passes, are in kernels/solvers/interior_point.hpp.
#pragma once

#include "host/formula/powers.hpp"
#include "host/formula/presolve.hpp"

namespace luxveil::formula {

kernels::SearchTape write_search_tape(const Presolved& problem, const Formulation& formulation,
                                      const Setup& setup, std::vector<kernels::Instruction>& code);

}  // namespace luxveil::formula
