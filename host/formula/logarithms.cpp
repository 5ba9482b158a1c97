#include "host/formula/logarithms.hpp"

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"

namespace luxveil::formula {
namespace {

bool has_exponential(const Terms& terms, Term term) {
  return std::ranges::any_of(terms.within(term),
                             [&](Term own) { return terms[own].is(Atom::exp); });
}

Term expanded_logarithm(Terms& terms, Term term, std::map<Term, Term>& known) {
  if (const auto found = known.find(term); found != known.end()) return found->second;
  const Linear linear = linear_form(terms, term);
  const Term unit = term_of(terms, linear.times(1 / linear.scale()));
  const Terms::Node node = terms[unit];
  const auto keeps_sign = [&](Term part) { return terms.range(part).low >= 0; };
  const auto logarithms = [&](std::vector<Term> parts, double sign) {
    for (Term& part : parts) part = expanded_logarithm(terms, terms.scaled(part, sign), known);
    return parts;
  };
  const auto is_max = [&](Term part) { return terms[part].kind == Terms::Kind::max; };
  Term logarithm = node.is(Atom::exp) ? node.parts[0] : terms.log(unit);
  if (node.is(Atom::power) && keeps_sign(node.parts[0])) {
    logarithm = terms.scaled(expanded_logarithm(terms, node.parts[0], known), node.atom.exponent);
  } else if (node.kind == Terms::Kind::product && std::ranges::all_of(node.parts, keeps_sign)) {
    const std::vector<Term> both = logarithms(node.parts, 1);
    logarithm = terms.sum(both[0], both[1]);
  } else if (node.kind == Terms::Kind::product && node.parts[0] == terms.constant(-1) &&
             is_max(node.parts[1]) && keeps_sign(unit)) {
    logarithm = terms.min(logarithms(terms[node.parts[1]].parts, -1));
  } else if (is_max(unit) &&
             std::ranges::all_of(node.parts, [&](Term part) { return terms.is_positive(part); })) {
    logarithm = terms.max(logarithms(node.parts, 1));
  }
  return known[term] = terms.shifted(logarithm, std::log(linear.scale()));
}

}  // namespace

Term expanded_logarithm(Terms& terms, Term term) {
  std::map<Term, Term> known;
  return expanded_logarithm(terms, term, known);
}

std::vector<Term> exponents_of(Terms& terms, Term sum) {
  const Linear linear = linear_form(terms, sum);
  std::vector<Term> parts;
  for (const auto& [part, coefficient] : linear.parts) {
    if (coefficient < 0 || !terms.is_positive(part)) return {};
    parts.push_back(terms.scaled(part, coefficient));
  }
  if (linear.constant > 0) parts.push_back(terms.constant(linear.constant));
  if (linear.constant < 0 || parts.size() < 2 || !has_exponential(terms, sum)) return {};
  for (Term& part : parts) part = expanded_logarithm(terms, part);
  return parts;
}

bool is_clamped(const Terms& terms, Term term) {
  return std::ranges::any_of(terms.within(term), [&](Term own) {
    return terms[own].kind == Terms::Kind::max && terms.range(own).low >= 0 &&
           std::ranges::any_of(terms[own].parts,
                               [&](Term part) { return terms.range(part).low < 0; });
  });
}

Term conditioned_goal(Terms& terms, Term goal) {
  if (terms.is_constant(goal) || is_clamped(terms, goal)) return goal;
  if (terms.is_positive(goal) && has_exponential(terms, goal))
    return expanded_logarithm(terms, goal);
  const Term gain = terms.scaled(goal, -1);
  const bool is_a_sum =
      terms[gain].kind == Terms::Kind::sum || linear_form(terms, gain).parts.size() > 1;
  if (terms.range(gain).low < 0 || (is_a_sum && !has_exponential(terms, gain))) return goal;
  return terms.scaled(expanded_logarithm(terms, gain), -1);
}

ConditionedRow conditioned_row(Terms& terms, Term row) {
  Linear linear = linear_form(terms, row);
  linear = linear.times(1 / linear.scale());
  Linear over{std::max(linear.constant, 0.0)};
  Linear under{std::max(-linear.constant, 0.0)};
  bool has_signs = !is_clamped(terms, row);
  for (const auto& [part, coefficient] : linear.parts) {
    const int sign = terms.range(part).sign();
    has_signs = has_signs && sign != 0;
    (coefficient * sign > 0 ? over : under).parts[part] = std::abs(coefficient) * sign;
  }
  const Term positive = term_of(terms, over);
  const Term negative = term_of(terms, under);
  if (has_signs && terms.is_positive(positive) && negative != terms.constant(0) &&
      (!under.parts.empty() || has_exponential(terms, positive))) {
    const Term first = expanded_logarithm(terms, positive);
    return {terms.difference(first, expanded_logarithm(terms, negative)), 0};
  }
  if (has_signs && terms.is_positive(negative) && !under.parts.empty()) {
    const Term ratio = terms.ratio(term_of(terms, over.times(1 / over.scale())),
                                   term_of(terms, under.times(1 / under.scale())));
    linear = {-under.scale() / over.scale(), {{ratio, 1}}};
  }
  linear.constant = std::clamp(linear.constant, -largest_constant, largest_constant);
  return {term_of(terms, linear), std::abs(linear.constant)};
}

}  // namespace luxveil::formula
