// The formula's share of an interior-point step, written as a tape. The LEDs' share, and the method
// as a whole, are in kernels/solvers/interior_point.hpp.
#pragma once

#include "host/formula/powers.hpp"

namespace luxveil::formula {

kernels::SearchTape write_search_tape(const Statement& statement, const Setup& setup,
                                      std::vector<kernels::Instruction>& code);

}  // namespace luxveil::formula
