#include "host/formula/limits.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "host/formula/algebra.hpp"
#include "host/formula/monotone.hpp"
#include "kernels/program/judge.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::formula {
namespace {

/// Rewrites settle long before this. It only keeps two of them from undoing each other for ever.
constexpr int most_rewrites = 200;

/// Scaled so that a − b and 2 b − 2 a are one term.
Limit normalised(Terms& terms, const Limit& limit) {
  Linear linear = linear_form(terms, simplified(terms, limit.term));
  if (linear.parts.empty()) return {terms.constant(linear.constant), limit.bounds};
  const double factor = std::copysign(linear.scale(), linear.parts.begin()->second);
  const double shift = std::exchange(linear.constant, 0);
  const double first = (limit.bounds.low - shift) / factor;
  const double last = (limit.bounds.high - shift) / factor;
  return {term_of(terms, linear.times(1 / factor)),
          factor > 0 ? Range{first, last} : Range{last, first}};
}

bool is_about_sign(Range bounds) {
  return (bounds.low == 0 || std::isinf(bounds.low)) &&
         (bounds.high == 0 || std::isinf(bounds.high));
}

/// A factor that is always positive does not change a sign.
bool is_idle(const Terms& terms, Term factor) {
  return terms.is_positive(factor) && terms.is_always_defined(factor) && !terms.has_a_pole(factor);
}

Term without_positive_factor(const Terms& terms, Term term) {
  const Terms::Node& node = terms[term];
  if (node.kind != Terms::Kind::product) return term;
  if (is_idle(terms, node.parts[0])) return node.parts[1];
  return is_idle(terms, node.parts[1]) ? node.parts[0] : term;
}

/// c (a + b) against 0 is c a against −c b.
std::vector<Term> as_two_sides(Terms& terms, const std::vector<Term>& sides) {
  const Term zero = terms.constant(0);
  if (sides[0] != zero && sides[1] != zero) return sides;
  const Monomial whole = monomial_form(terms, terms.difference(sides[0], sides[1]));
  if (whole.factors.size() != 1 || whole.factors.begin()->second != 1) return sides;
  const Terms::Node sum = terms[whole.factors.begin()->first];
  if (sum.kind != Terms::Kind::sum) return sides;
  const double sign = std::copysign(1, whole.coefficient);
  return {terms.scaled(sum.parts[0], sign), terms.scaled(sum.parts[1], -sign)};
}

std::vector<Term> without_common_factors(Terms& terms, std::vector<Term> sides) {
  const Monomial right = monomial_form(terms, sides[1]);
  for (const auto& [factor, exponent] : monomial_form(terms, sides[0]).factors) {
    const auto other = right.factors.find(factor);
    if (other == right.factors.end() || other->second != exponent || !is_idle(terms, factor))
      continue;
    for (Term& side : sides) {
      const Monomial own = monomial_form(terms, side);
      side = terms.constant(own.coefficient);
      for (const auto& [part, power] : own.factors) {
        if (part != factor) side = terms.product(side, terms.power(part, power));
      }
    }
  }
  return sides;
}

/// Too narrow for the margins that the search keeps inside an inequality.
bool is_a_point(Range bounds) {
  const double width = bounds.high - bounds.low;
  const double size = std::abs(bounds.low + bounds.high);
  return std::isfinite(width) && width <= size * kernels::tuning::tied_within / 2 &&
         width >= -size * kernels::stated_allowance / 10;
}

/// Limits that together say that `row` is at most 0, in simpler terms if there are any.
std::vector<Limit> pieces_of(Terms& terms, Term row) {
  const Linear linear = linear_form(terms, row);
  // One maximum against another may leave no room, which only their branches show.
  const bool is_a_pair = linear.constant == 0 && linear.parts.size() == 2;
  std::vector<Term> pieces = branches_of(terms, row, is_a_pair ? 2 : 1);
  if (pieces.size() == 1 && linear.constant == 0 && linear.parts.size() > 1 &&
      std::ranges::all_of(linear.parts, [&](const auto& part) {
        return part.second * terms.range(part.first).sign() > 0;
      })) {
    pieces.clear();
    for (const auto& [part, coefficient] : linear.parts)
      pieces.push_back(terms.scaled(part, coefficient));
  }
  std::vector<Limit> limits;
  limits.reserve(pieces.size());
  for (const Term piece : pieces) limits.push_back(reduced(terms, {piece, {-HUGE_VAL, 0}}));
  return limits;
}

/// A maximum that must reach a floor has no use for a branch that cannot.
Term without_hopeless_branches(Terms& terms, Term term, double floor) {
  if (terms[term].kind != Terms::Kind::max) return term;
  std::vector<Term> parts = terms[term].parts;
  std::erase_if(parts, [&](Term part) { return terms.range(part).high < floor; });
  return parts.empty() ? term : terms.max(parts);
}

std::map<Term, Range> joined(const std::vector<Limit>& limits) {
  std::map<Term, Range> all;
  for (const auto& [term, bounds] : limits) {
    Range& both = all.try_emplace(term, bounds).first->second;
    both = {std::max(both.low, bounds.low), std::min(both.high, bounds.high)};
  }
  return all;
}

/// Adds a limit's rows, and the limits that they come to.
void add_rows(Terms& terms, const Limit& limit, Rows& rows, std::vector<Limit>& next) {
  const auto [term, bounds] = limit;
  const Range range = terms.range(term);
  const bool is_equality = is_a_point(bounds);
  if ((bounds.low > bounds.high && !is_equality) || bounds.low > range.high ||
      bounds.high < range.low || (bounds.high == 0 && terms.is_positive(term))) {
    rows.impossible = true;
  } else if (is_equality) {
    const double middle = (bounds.low + bounds.high) / 2;
    rows.equalities.push_back(
        excess_over(terms, without_hopeless_branches(terms, term, middle), middle));
    next.push_back(reduced(terms, {rows.equalities.back(), {0, 0}}));
  } else {
    std::vector<Term> sides;
    if (std::isfinite(bounds.high)) sides.push_back(excess_over(terms, term, bounds.high));
    if (std::isfinite(bounds.low)) {
      const Term hopeful = without_hopeless_branches(terms, term, bounds.low);
      sides.push_back(terms.scaled(excess_over(terms, hopeful, bounds.low), -1));
    }
    for (const Term side : sides) {
      rows.inequalities.push_back(side);
      std::ranges::copy(pieces_of(terms, side), std::back_inserter(next));
    }
  }
}

}  // namespace

Limit reduced(Terms& terms, Limit limit) {
  for (int rewrite = 0; rewrite < most_rewrites; ++rewrite) {
    if (const std::optional<Monotone> outer = outer_function(terms, limit.term)) {
      limit = {outer->argument, outer->preimage(terms, limit.bounds)};
      continue;
    }
    const Term before = limit.term;
    limit = normalised(terms, limit);
    if (limit.term == before) limit.term = contracted(terms, before);
    if (limit.term == before && is_about_sign(limit.bounds))
      limit.term = without_positive_factor(terms, before);
    if (limit.term == before) break;
  }
  if (!terms.is_always_defined(limit.term)) return limit;
  const Range range = terms.range(limit.term);
  if (limit.bounds.low <= range.low) limit.bounds.low = -HUGE_VAL;
  if (limit.bounds.high >= range.high) limit.bounds.high = HUGE_VAL;
  return limit;
}

Limit limit_of(Terms& terms, const Comparison& comparison) {
  std::vector<Term> sides{comparison.left, comparison.right};
  int direction = 1;
  for (int rewrite = 0; rewrite < most_rewrites; ++rewrite) {
    const std::vector<Term> before = sides;
    sides = without_common_factors(terms, as_two_sides(terms, sides));
    if (const std::optional<SharedFunction> shared = shared_function(terms, sides, true)) {
      sides = shared->arguments;
      direction *= shared->direction;
    }
    if (sides == before) break;
  }
  const Term difference = terms.difference(sides[0], sides[1]);
  return reduced(terms, {terms.scaled(difference, direction), comparison.bounds});
}

Rows rows_of(Terms& terms, std::vector<Limit> limits) {
  for (int rewrite = 0;; ++rewrite) {
    const std::map<Term, Range> all = joined(limits);
    Rows rows;
    limits.clear();
    for (const auto& [term, bounds] : all) {
      if (!bounds.holds({-HUGE_VAL, HUGE_VAL})) add_rows(terms, {term, bounds}, rows, limits);
    }
    const auto is_settled = [&](const Limit& limit) { return all.contains(limit.term); };
    const std::map<Term, Range> next = joined(limits);
    const bool same =
        std::ranges::all_of(limits, is_settled) && std::ranges::all_of(all, [&](const auto& one) {
          return next.contains(one.first) || one.second.holds({-HUGE_VAL, HUGE_VAL});
        });
    if (same || rows.impossible || rewrite == most_rewrites) return rows;
  }
}

Term excess_over(Terms& terms, Term term, double bound) {
  const Terms::Node node = terms[term];
  for (std::size_t i = 0; i < 2 && node.kind == Terms::Kind::product; ++i) {
    const Terms::Node factor = terms[node.parts[i]];
    if (factor.atom == Atom{Atom::power, -1} && terms.range(factor.parts[0]).low >= 0)
      return terms.difference(node.parts[1 - i], terms.scaled(factor.parts[0], bound));
  }
  return terms.shifted(term, -bound);
}

}  // namespace luxveil::formula
