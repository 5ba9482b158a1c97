// The words of formulas that are about uncertain channels. Each leaves terms that are certain, but
// for leaves which stand for an entry of `Statement::uncertain`.
#pragma once

#include "host/formula/expander.hpp"
#include "host/formula/limits.hpp"

namespace luxveil::formula {

/// The share of a tail, at least, that a sample of the truth can resolve.
inline constexpr double least_tail = 1e-3;

Value expected_value(Expander& in, const Syntax& syntax);
Value quantile_of(Expander& in, const Syntax& syntax);
Value probability_of(Expander& in, const Syntax& syntax);
Value worst_case_of(Expander& in, const Syntax& syntax);

/// The mean of a term over the truths.
Term mean_over_truths(Statement& statement, Term term);

/// A limit on probabilities as limits on quantiles, which have a gradient however far they are from
/// being met. Any other limit stays as it is.
std::vector<Limit> as_limits_on_quantiles(Statement& statement, const Limit& limit);

}  // namespace luxveil::formula
