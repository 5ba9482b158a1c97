// How the search at its default effort does in a random scenario.
#pragma once

#include "tests/support/scenarios.hpp"

namespace luxveil {

struct Survey {
  static constexpr double least_share = 0.995;

  double share;      // Of the best mean that any search found
  int false_zeros;   // Rows with nothing, where another search has 2% of that mean
  double converged;  // The share of the rows that say so, or that they are optimal

  [[nodiscard]] bool passes() const { return share >= least_share && false_zeros == 0; }
};

/// Against six times the effort, and against the reference on the first `checked` rows.
Survey survey(const RandomScenario& drawn, std::size_t rows, std::size_t checked);

}  // namespace luxveil
