// How the search at its default effort does in a random scenario.
#pragma once

#include "tests/support/scenarios.hpp"

namespace luxveil {

struct Survey {
  static constexpr double least_share = 0.995;

  double share;            // Of the best mean that any search found. NaN if none found anything
  double reference_share;  // The same against the reference alone, on its rows
  int false_zeros;         // Rows with nothing, where another search has 2% of that mean
  double converged;        // The share of the rows that say so, or that they are optimal

  [[nodiscard]] bool is_empty() const { return share != share; }
  [[nodiscard]] bool passes() const { return share >= least_share && false_zeros == 0; }
};

/// Against six times the effort, and against the reference on the first `checked` rows.
Survey survey(const RandomScenario& drawn, std::size_t rows, std::size_t checked);

/// Rows in which a search with more freedom found less, out of those where the other had a design.
struct Losses {
  std::size_t rows = 0;
  std::size_t of = 0;

  Losses& operator+=(Losses other) { return *this = {rows + other.rows, of + other.of}; }
};

/// For a scenario with formulas. More effort may lose nothing but rounding, and the others 1%.
struct Orderings {
  Losses with_more_effort, when_relaxed, with_noise;
};

Orderings orderings(const RandomScenario& drawn, std::size_t rows);

}  // namespace luxveil
