// Positive quantities may span decades, and Newton's method then follows their logarithms far
// better. These rewrites keep the best designs, and which designs are feasible.
#pragma once

#include <vector>

#include "host/formula/terms.hpp"

namespace luxveil::formula {

/// Of a term that cannot be negative, taken inside its products, powers and minima.
Term expanded_logarithm(Terms& terms, Term term);

/// For a sum of positive parts with an exponential among them, which would overflow: the logarithm
/// of each part. Otherwise nothing.
std::vector<Term> exponents_of(Terms& terms, Term sum);

/// Whether it keeps its sign only by a maximum, as max(0, a) does. A case that follows a does not.
bool is_clamped(const Terms& terms, Term term);

Term conditioned_goal(Terms& terms, Term goal);

struct ConditionedRow {
  Term term;
  double bound;  // The size of the constant that it compares with
};

/// P − N, for sums of positive parts, becomes ln P − ln N where P cannot vanish, and else P / N − 1
/// where N cannot.
ConditionedRow conditioned_row(Terms& terms, Term row);

}  // namespace luxveil::formula
