// Keeps each denominator on one side of 0. Across it a ratio such as power / secrecy_rate falls
// without bound, and means nothing.
#pragma once

#include "host/formula/statement.hpp"

namespace luxveil::formula {

/// Afterwards the formulas are undefined beyond their poles. Warns where the side is a guess.
void keep_denominators_on_their_sides(Statement& statement);

/// The same for one term, whose denominators all stay above 0.
Term with_positive_denominators(Terms& terms, Term root);

}  // namespace luxveil::formula
