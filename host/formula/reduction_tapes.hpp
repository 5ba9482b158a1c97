// Writes the functions that means and quantiles are taken of, and sizes their samples.
#pragma once

#include "host/formula/items.hpp"
#include "kernels/channels/model.hpp"

namespace luxveil::formula {

/// Gives the program its levels, reductions and counts. `is_judged` asks for the sample that a
/// design is checked on.
void add_uncertainty(const Items& items, const kernels::Model& model, bool is_judged,
                     kernels::Program& program);

}  // namespace luxveil::formula
