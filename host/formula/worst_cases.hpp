// Receivers err independently, so the worst case of a formula that is monotone in their levels is
// the same formula of each level's own extreme.
#pragma once

#include "host/formula/statement.hpp"

namespace luxveil::formula {

/// Writes each `worst_case` so, in the direction that hurts where it stands. Refuses what is not
/// monotone, and warns where one receiver would have to be in two places.
void resolve_worst_cases(Statement& statement);

}  // namespace luxveil::formula
