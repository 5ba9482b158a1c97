#include "host/formula/algebra.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>

#include "host/formula/monotone.hpp"

namespace luxveil::formula {
namespace {

/// Adds numbers, and takes a sum that is within their rounding for 0.
class CancellingSum {
 public:
  void add(double value) {
    sum_ += value;
    size_ += std::abs(value);
  }
  [[nodiscard]] double value() const {
    return std::abs(sum_) > 4 * std::numeric_limits<double>::epsilon() * size_ ? sum_ : 0;
  }

 private:
  double sum_ = 0;
  double size_ = 0;
};

class Simplifier {
  using Kind = Terms::Kind;

 public:
  explicit Simplifier(Terms& terms) : terms_(terms) {}

  Term of(Term term) {
    if (const auto found = known_.find(term); found != known_.end()) return found->second;
    const Linear linear = linear_form(terms_, term);
    Term sum = terms_.constant(linear.constant);
    for (const auto& [part, coefficient] : linear.parts)
      sum = terms_.sum(sum, terms_.scaled(of_part(part), coefficient));
    return known_[term] = term_of(terms_, linear_form(terms_, sum));
  }

 private:
  /// A positive factor, and a term whose largest coefficient is ±1.
  std::pair<double, Term> split(Term term) {
    const Linear linear = linear_form(terms_, term);
    return {linear.scale(), term_of(terms_, linear.times(1 / linear.scale()))};
  }

  Term of_part(Term term) {
    Terms::Node node = terms_[term];
    for (Term& part : node.parts) part = of(part);
    if (node.kind == Kind::max) return of_max(node.parts);
    if (node.kind == Kind::atom) return of_atom(node.atom, node.parts[0]);
    if (node.kind != Kind::product) return term;
    const auto [first_factor, first] = split(node.parts[0]);
    const auto [second_factor, second] = split(node.parts[1]);
    return terms_.scaled(terms_.product(first, second), first_factor * second_factor);
  }

  Term of_atom(Atom atom, Term argument) {
    const auto [factor, unit] = split(argument);
    const Terms::Node inner = terms_[unit];
    const bool of_a_power = inner.is(Atom::power) && terms_.range(inner.parts[0]).low >= 0;
    if (atom.function == Atom::power && std::isnormal(atom.value(factor))) {
      return terms_.scaled(of_a_power
                               ? terms_.power(inner.parts[0], inner.atom.exponent * atom.exponent)
                               : terms_.apply(atom, unit),
                           atom.value(factor));
    }
    if (atom.function != Atom::log) return terms_.apply(atom, argument);
    Term logarithm = inner.is(Atom::exp) ? inner.parts[0] : terms_.log(unit);
    if (of_a_power) logarithm = terms_.scaled(terms_.log(inner.parts[0]), inner.atom.exponent);
    return terms_.shifted(logarithm, std::log(factor));
  }

  Term of_max(const std::vector<Term>& given) {
    std::vector<Term> parts;
    for (const Term part : given) {
      const bool nested = terms_[part].kind == Kind::max;
      std::ranges::copy(nested ? terms_[part].parts : std::vector{part}, std::back_inserter(parts));
    }
    if (const std::optional<Term> outside = with_function_outside(parts)) return *outside;
    double scale = 0;
    for (const Term part : parts) {
      if (!terms_.is_constant(part)) scale = std::max(scale, linear_form(terms_, part).scale());
    }
    if (scale == 0) return terms_.max(parts);
    for (Term& part : parts) part = term_of(terms_, linear_form(terms_, part).times(1 / scale));
    // |a| is written as a and −a, by which its range is known.
    if (parts.size() == 2 && linear_form(terms_, terms_.sum(parts[0], parts[1])).parts.empty() &&
        terms_.value(terms_.sum(parts[0], parts[1]), {}) == 0)
      return terms_.scaled(terms_.abs(std::min(parts[0], parts[1])), scale);
    return terms_.scaled(terms_.max(parts), scale);
  }

  /// max g(a) = g(max a) where g rises, and g(min a) where it falls.
  std::optional<Term> with_function_outside(const std::vector<Term>& parts) {
    const std::optional<SharedFunction> shared = shared_function(terms_, parts, false);
    if (!shared) return std::nullopt;
    const Linear linear = linear_form(terms_, shared->function);
    if (linear.constant == 0 && linear.parts.size() == 1 && linear.parts.contains(terms_.leaf({})))
      return std::nullopt;
    const Term extreme =
        shared->direction > 0 ? terms_.max(shared->arguments) : terms_.min(shared->arguments);
    return terms_.replaced(shared->function, terms_.leaf({}), of(extreme));
  }

  Terms& terms_;
  std::map<Term, Term> known_;
};

bool is_sum_of_logarithms(const Terms& terms, Term term) {
  return std::ranges::all_of(linear_form(terms, term).parts,
                             [&](const auto& part) { return terms[part.first].is(Atom::log); });
}

/// a c + b c = (a + b) c.
Term with_common_factor_outside(Terms& terms, const Linear& linear) {
  const auto has = [&](Term part, Term factor) {
    return terms[part].kind == Terms::Kind::product &&
           std::ranges::count(terms[part].parts, factor) > 0;
  };
  for (const Term factor : std::vector(terms[linear.parts.begin()->first].parts)) {
    if (!std::ranges::all_of(linear.parts, [&](const auto& one) { return has(one.first, factor); }))
      continue;
    Term sum = terms.constant(0);
    for (const auto& [part, coefficient] : linear.parts) {
      const Term other = terms[part].parts[terms[part].parts[0] == factor ? 1 : 0];
      sum = terms.sum(sum, terms.scaled(other, coefficient));
    }
    return terms.shifted(terms.product(sum, factor), linear.constant);
  }
  return term_of(terms, linear);
}

}  // namespace

double Linear::scale() const {
  double largest = 0;
  for (const auto& [part, coefficient] : parts) largest = std::max(largest, std::abs(coefficient));
  return largest > 0 ? largest : 1;
}

Linear Linear::times(double factor) const {
  Linear result{constant * factor, parts};
  for (auto& [part, coefficient] : result.parts) coefficient *= factor;
  return result;
}

Linear linear_form(const Terms& terms, Term term) {
  std::map<Term, CancellingSum, std::greater<>> waiting;
  waiting[term].add(1);
  CancellingSum constant;
  Linear linear;
  for (const auto& [own, sum] : waiting) {
    const Terms::Node& node = terms[own];
    const double coefficient = sum.value();
    if (node.kind == Terms::Kind::constant) {
      constant.add(coefficient * node.number);
    } else if (node.kind == Terms::Kind::sum) {
      for (const Term part : node.parts) waiting[part].add(coefficient);
    } else if (node.kind == Terms::Kind::product && terms.is_constant(node.parts[0])) {
      waiting[node.parts[1]].add(coefficient * terms[node.parts[0]].number);
    } else if (coefficient != 0) {
      linear.parts[own] = coefficient;
    }
  }
  linear.constant = constant.value();
  return linear;
}

// In pairs, so that a long sum is not a deep one.
Term term_of(Terms& terms, const Linear& linear) {
  std::vector<Term> sums;
  sums.reserve(2 * linear.parts.size());
  for (const auto& [part, coefficient] : linear.parts)
    sums.push_back(terms.scaled(part, coefficient));
  for (std::size_t next = 0; next + 1 < sums.size(); next += 2)
    sums.push_back(terms.sum(sums[next], sums[next + 1]));
  return sums.empty() ? terms.constant(linear.constant)
                      : terms.shifted(sums.back(), linear.constant);
}

Monomial monomial_form(const Terms& terms, Term term) {
  std::map<Term, double, std::greater<>> waiting{{term, 1}};
  Monomial monomial;
  for (const auto& [own, exponent] : waiting) {
    const Terms::Node& node = terms[own];
    const auto can_split = [&terms, whole = exponent == std::floor(exponent)](Term part) {
      return whole || terms.range(part).low >= 0;
    };
    const bool splits = std::ranges::all_of(node.parts, can_split);
    if (node.kind == Terms::Kind::constant) {
      monomial.coefficient *= std::pow(node.number, exponent);
    } else if (node.kind == Terms::Kind::product && splits) {
      for (const Term part : node.parts) waiting[part] += exponent;
    } else if (node.is(Atom::power) && splits &&
               (terms.range(node.parts[0]).low >= 0 || !(node.atom.value(-1) > 0))) {
      waiting[node.parts[0]] += exponent * node.atom.exponent;
    } else if (node.is(Atom::exp) && is_sum_of_logarithms(terms, node.parts[0])) {
      const Linear linear = linear_form(terms, node.parts[0]);
      monomial.coefficient *= std::exp(exponent * linear.constant);
      for (const auto& [logarithm, coefficient] : linear.parts)
        waiting[terms[logarithm].parts[0]] += exponent * coefficient;
    } else if (exponent != 0) {
      monomial.factors[own] = exponent;
    }
  }
  return monomial;
}

Term simplified(Terms& terms, Term term) { return Simplifier(terms).of(term); }

Term contracted(Terms& terms, Term term) {
  const Terms::Node node = terms[term];
  if (node.is(Atom::power) && node.atom.value(-1) > 0 && terms.range(node.parts[0]).sign() == 0)
    return terms.apply(node.atom, terms.abs(node.parts[0]));
  const Linear linear = linear_form(terms, term);
  if (linear.parts.size() < 2) return term;
  if (linear.parts.size() > 2 || !is_sum_of_logarithms(terms, term))
    return with_common_factor_outside(terms, linear);
  auto [over, factor] = std::pair<Term, double>(*linear.parts.begin());
  auto [under, other] = std::pair<Term, double>(*linear.parts.rbegin());
  if (terms.range(terms[under].parts[0]).low < 0) {
    std::swap(over, under);
    std::swap(factor, other);
  }
  if (terms.constant(factor) != terms.constant(-other) ||
      terms.range(terms[under].parts[0]).low < 0)
    return term;
  const Term ratio = terms.ratio(terms[over].parts[0], terms[under].parts[0]);
  return terms.shifted(terms.scaled(terms.log(ratio), factor), linear.constant);
}

std::vector<Term> branches_of(Terms& terms, Term term, int most_maxima) {
  Linear rest = linear_form(terms, term);
  const auto is_maximum = [&](const auto& part) {
    return terms[part.first].kind == Terms::Kind::max && part.second > 0;
  };
  const auto maxima = std::ranges::count_if(rest.parts, is_maximum);
  if (maxima == 0 || maxima > most_maxima) return {term};
  const auto [maximum, factor] = *std::ranges::find_if(rest.parts, is_maximum);
  rest.parts.erase(maximum);
  std::vector<Term> all;
  for (const Term part : std::vector(terms[maximum].parts)) {
    const Term branch = terms.sum(term_of(terms, rest), terms.scaled(part, factor));
    std::ranges::copy(branches_of(terms, term_of(terms, linear_form(terms, branch))),
                      std::back_inserter(all));
  }
  return all;
}

}  // namespace luxveil::formula
