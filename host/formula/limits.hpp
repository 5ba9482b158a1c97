// Constraints in their plainest form, whatever their spelling.
#pragma once

#include <vector>

#include "host/formula/statement.hpp"

namespace luxveil::formula {

/// It holds where the term lies within the bounds.
struct Limit {
  Term term;
  Range bounds;
};

/// The same set of designs, with every monotone function and constant moved into the bounds. An end
/// that every design keeps is infinite.
Limit reduced(Terms& terms, Limit limit);
Limit limit_of(Terms& terms, const Comparison& comparison);

/// What is left to search under. None of the inequalities bounds a maximum from above.
struct Rows {
  std::vector<Term> inequalities;  // Each at most 0
  std::vector<Term> equalities;    // Each 0
  bool impossible = false;
};

/// Joins the limits on one term, splits those on a maximum, clears fractions, and drops what always
/// holds.
Rows rows_of(Terms& terms, std::vector<Limit> limits);

/// term − bound, times the term's denominator if it has one that is never negative.
Term excess_over(Terms& terms, Term term, double bound);

}  // namespace luxveil::formula
