// The one table of what is supported with what.
#pragma once

#include <string>

#include "kernels/channels/model.hpp"

namespace luxveil {

/// Refuses the first pair of features that the table rules out.
void require_support(const Problem& problem, const kernels::Model& model, bool exact_rates = false);

/// The table as the manual prints it.
std::string support_table();

}  // namespace luxveil
