// The tape that gives a design's objective, as it was typed, and its miss of the constraints.
#pragma once

#include "host/formula/powers.hpp"
#include "host/formula/presolve.hpp"

namespace luxveil::formula {

kernels::JudgeTape write_judge_tape(const Presolved& problem, Setup setup,
                                    std::vector<kernels::Instruction>& code);

}  // namespace luxveil::formula
