// From a problem's formulas to the tapes that the back ends run.
#pragma once

#include <memory>

#include "kernels/channels/model.hpp"
#include "kernels/program/program.hpp"

namespace luxveil::formula {

/// Null for the paper's own problems. Refuses a bad formula, and one that the CSI does not support.
std::shared_ptr<const kernels::Program> compile_for_solving(const Problem& problem,
                                                            const kernels::Model& model);

/// Has only a judge, for designs with all the model's streams. Null without formulas.
std::shared_ptr<const kernels::Program> compile_for_scoring(const Problem& problem,
                                                            const kernels::Model& model);

}  // namespace luxveil::formula
