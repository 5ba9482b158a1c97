#include "host/formula/convexity.hpp"

#include <algorithm>

#include "host/formula/algebra.hpp"
#include "host/formula/monotone.hpp"

namespace luxveil::formula {
namespace {

/// With a single column nothing interferes, and a rate or a leak rises with one signal.
bool is_convex_row(const Terms& terms, Term row, bool single_column) {
  const Linear linear = linear_form(terms, row);
  int floors = 0;
  std::vector<std::pair<Quantity, double>> rates;
  for (const auto& [part, coefficient] : linear.parts) {
    if (terms[part].kind != Terms::Kind::leaf) return false;
    const auto [quantity, message, user, entry] = terms[part].leaf;
    if (quantity == Quantity::interference && single_column) continue;
    if (quantity == Quantity::rate || quantity == Quantity::leak ||
        quantity == Quantity::pooled_leak)
      rates.emplace_back(quantity, coefficient);
    if (coefficient > 0) continue;
    if (user != message || (quantity != Quantity::signal && quantity != Quantity::rate) ||
        linear.constant < 0)
      return false;
    ++floors;
  }
  if (rates.empty()) return floors <= 1;
  if (rates.size() < linear.parts.size()) return false;
  if (rates.size() == 1) return floors == 1 || single_column;
  return single_column && rates.size() == 2 && floors == 1 && rates[0].second == -rates[1].second;
}

bool is_quasi_convex(Terms& terms, Term goal, bool single_column) {
  return std::ranges::all_of(branches_of(terms, goal), [&](Term branch) {
    int sign = 1;
    while (const std::optional<Monotone> outer = outer_function(terms, branch)) {
      branch = outer->argument;
      sign *= outer->direction;
    }
    // A difference is left out: silence is stationary for it, and need not be best.
    const Range range = terms.range(branch);
    if (terms.is_constant(branch)) return true;
    if (range.low < 0 && terms[branch].kind != Terms::Kind::leaf && range.high > 0) return false;
    const Term row = excess_over(terms, branch, range.high > 0 ? 1 : -1);
    return is_convex_row(terms, terms.scaled(row, sign), single_column);
  });
}

}  // namespace

bool is_known_to_be_convex(Presolved& problem, int columns) {
  const auto& [goal, rows, nulls] = problem.formulations[0];
  return rows.equalities.empty() && is_quasi_convex(problem.terms, goal, columns == 1) &&
         std::ranges::all_of(rows.inequalities, [&](Term row) {
           return is_convex_row(problem.terms, row, columns == 1);
         });
}

}  // namespace luxveil::formula
