#include "host/formula/exact_form.hpp"

#include <cmath>

#include "host/formula/logarithms.hpp"

namespace luxveil::formula {

Number ExactForm::of(Term term) {
  using Kind = Terms::Kind;
  if (const auto found = known_.find(term); found != known_.end()) return found->second;
  const Terms::Node node = terms_[term];
  if (node.is(Atom::log)) return known_[term] = logarithm_of(node.parts[0]);
  if (node.parts.empty()) return node.kind == Kind::leaf ? of_leaf_(term) : node.number;
  Number value = of(node.parts[0]);
  if (node.kind == Kind::atom) value = node.atom.recorded(value);
  for (std::size_t i = 1; i < node.parts.size(); ++i) {
    const Number next = of(node.parts[i]);
    if (node.kind == Kind::sum) value += next;
    if (node.kind == Kind::product) value = value * next;
    if (node.kind == Kind::max) value = larger(value, next);
  }
  return known_[term] = value;
}

// ln(e^a + e^b) = max(a, b) + ln(1 + e^−|a − b|) never overflows.
Number ExactForm::logarithm_of(Term argument) {
  if (terms_[argument].is(Atom::exp)) return of(terms_[argument].parts[0]);
  const std::vector<Term> exponents = exponents_of(terms_, argument);
  if (exponents.empty())
    return precise_logarithm(terms_, argument, [&](Term part) { return of(part); });
  Number value = of(exponents[0]);
  for (std::size_t i = 1; i < exponents.size(); ++i) {
    const Number next = of(exponents[i]);
    value = larger(value, next) + log_one_plus(exponential(-magnitude(value - next)));
  }
  return value;
}

Number precise_logarithm(const Terms& terms, Term argument,
                         const std::function<Number(Term)>& value_of) {
  const std::vector<Term> parts =
      terms[argument].kind == Terms::Kind::sum ? terms[argument].parts : std::vector<Term>();
  const double offset = parts.empty() ? 0 : terms[parts[0]].number;
  if (offset < kernels::rounding || terms.range(argument).low <= 0)
    return logarithm(value_of(argument));
  return log_one_plus(value_of(parts[1]) * (1 / offset)) + std::log(offset);
}

}  // namespace luxveil::formula
