#include "host/formula/tightness.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/formula/algebra.hpp"
#include "kernels/search/patterns.hpp"

namespace luxveil::formula {
namespace {

/// Every fourth point ties the quantities of one kind, and every eighth has no interference.
double value_at(int point, const Leaf& leaf, Term term) {
  const auto kind = static_cast<int>(leaf.quantity);
  const auto chance = [&](int purpose) -> double {
    return kernels::scatter(point, purpose + 4 * (point % 4 == 0 ? kind : 16 + term));
  };
  if (leaf.quantity == Quantity::presence) return chance(0) < 0.5 ? 0 : 1;
  if (leaf.quantity == Quantity::interference && point % 8 == 1) return 0;
  const bool in_bits = leaf.quantity == Quantity::rate || leaf.quantity == Quantity::leak ||
                       leaf.quantity == Quantity::pooled_leak;
  const double decades = (point % 3 == 0 ? 12 : 2) * (2 * chance(0) - 1);
  const double size = std::pow(10, in_bits ? std::min(decades, 1 + chance(1)) : decades);
  return leaf.quantity == Quantity::rate && chance(2) < 0.1 ? -size : size;
}

}  // namespace

bool seems_always_tight(const Terms& terms, Term row) {
  constexpr int points = 4096;
  const Linear linear = linear_form(terms, row);
  const std::vector<Term> all = terms.within(row);
  bool is_tight = false;
  for (int point = 0; point < points; ++point) {
    std::map<Term, double> leaves;
    for (const Term term : all) {
      if (terms[term].kind != Terms::Kind::leaf) continue;
      const Leaf& leaf = terms[term].leaf;
      leaves[term] = value_at(point, leaf, term);
      if (leaf.quantity == Quantity::uncertain && terms.range(term).low < 0 && point % 5 == 0)
        leaves[term] = -leaves[term];
      // The swing's power includes the AN's.
      if (leaf.quantity == Quantity::an_power)
        leaves[term] = value_at(point, {Quantity::swing_power}, 0) * std::min(leaves[term], 1.0);
      if (leaf.quantity == Quantity::swing_power) leaves[term] = value_at(point, leaf, 0);
    }
    double value = linear.constant;
    double rounding = std::abs(value);
    for (const auto& [part, coefficient] : linear.parts) {
      const double own = coefficient * terms.value(part, leaves);
      value += own;
      rounding += std::abs(own);
    }
    rounding *= 1e-13;
    if (!(value <= rounding) || value == HUGE_VAL) return false;
    is_tight = is_tight || (value >= -rounding && std::isfinite(value));
  }
  return is_tight;
}

// Non-negative least squares, a coordinate at a time. Term -1 stands for the constant.
bool is_forced_tight(const Terms& terms, const std::vector<Term>& rows, std::size_t index) {
  std::vector<std::map<Term, double>> forms;
  for (const Term row : rows) {
    const Linear linear = linear_form(terms, row);
    const Linear unit = linear.times(1 / linear.scale());
    forms.emplace_back(unit.parts)[-1] = unit.constant;
  }
  std::map<Term, double> sum = forms[index];
  std::vector<double> multiples(rows.size());
  for (double before = HUGE_VAL;;) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      double along = 0;
      double square = 0;
      for (const auto& [part, coefficient] : forms[i]) {
        along += coefficient * sum[part];
        square += coefficient * coefficient;
      }
      const double step = i == index ? 0 : std::max(-along / square, -multiples[i]);
      multiples[i] += step;
      for (const auto& [part, coefficient] : forms[i]) sum[part] += step * coefficient;
    }
    double left = 0;
    for (const auto& [part, coefficient] : sum) left += coefficient * coefficient;
    if (left < 1e-26) return sum[-1] == 0 || std::abs(sum[-1]) < 1e-9 * std::abs(forms[index][-1]);
    if (!(left < 0.99 * std::exchange(before, left))) return false;
  }
}

}  // namespace luxveil::formula
