// Finds the monotone functions that stand around a term, and inverts them.
#pragma once

#include <optional>
#include <vector>

#include "host/formula/terms.hpp"

namespace luxveil::formula {

/// 1 if `root` never falls as `part` rises and all else stays, -1 if it never rises, and 0 if
/// neither is known.
int monotonicity(const Terms& terms, Term root, Term part);

/// A term that depends on the design only through one argument, and is monotone in it.
struct Monotone {
  Term term;
  Term argument;
  int direction;
  bool needs_positive;  // It is undefined for a negative argument, which the argument may be
  bool may_be_flat;

  /// The arguments at which the term is defined, and lies within these bounds.
  [[nodiscard]] Range preimage(const Terms& terms, Range bounds) const;
};

/// The outermost function of the term, if it is monotone.
std::optional<Monotone> outer_function(const Terms& terms, Term term);

struct SharedFunction {
  Term function;  // Of the placeholder
  int direction;
  std::vector<Term> arguments;
};

/// The longest chain of monotone functions that all of these have around them, if there is any.
/// With `one_to_one`, of those that are defined throughout and nowhere flat.
std::optional<SharedFunction> shared_function(Terms& terms, const std::vector<Term>& all,
                                              bool one_to_one);

}  // namespace luxveil::formula
