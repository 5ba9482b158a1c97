// Finds the constraints that leave an interior point no room, where algebra cannot show it.
#pragma once

#include "host/formula/terms.hpp"

namespace luxveil::formula {

/// Whether row ≤ 0 holds at thousands of random points of every scale, and with no room at some, as
/// `mean(rate) >= min(rate)` does. An interior point could not get inside such a row. Leaving it
/// out of the search is safe, since designs are judged by all the constraints.
bool seems_always_tight(const Terms& terms, Term row);

/// Whether all of these can be at most 0 only where row `index` is 0, because it cancels against a
/// sum of multiples of the others. `rate >= mean(rate)` makes such rows.
bool is_forced_tight(const Terms& terms, const std::vector<Term>& rows, std::size_t index);

}  // namespace luxveil::formula
