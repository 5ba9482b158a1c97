#include "host/formula/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <stdexcept>

#include "kernels/rates/bounds.hpp"

namespace luxveil::formula {
namespace {

constexpr std::size_t most_terms = 400'000;

/// Of the values, where 0 × ∞ and the like count as 0.
Range range_over(std::initializer_list<double> values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values) {
    const double own = std::isnan(value) ? 0 : value;
    range = {std::min(range.low, own), std::max(range.high, own)};
  }
  return range;
}

Range range_of(Quantity quantity) {
  if (quantity == Quantity::placeholder) return {-HUGE_VAL, HUGE_VAL};
  if (quantity == Quantity::presence) return {0, 1};
  // Bob's bound falls no lower than ½ log2(6 / πe).
  return {quantity == Quantity::rate ? std::log2(3 / kernels::bound_noise) / 2 : 0, HUGE_VAL};
}

}  // namespace

Terms::Terms() {
  for (const double exact : {0, 1, -1}) constant(exact);
}

Term Terms::add(const Node& node, Range range, bool positive) {
  if (nodes_.size() > most_terms)
    throw std::domain_error(
        fmt::format("over all Bobs and listeners it has more than {} terms", most_terms));
  const auto [place, is_new] = known_.emplace(node, static_cast<Term>(nodes_.size()));
  if (is_new) {
    nodes_.push_back(node);
    ranges_.push_back(range);
    positive_.push_back(positive || range.low > 0);
  }
  return place->second;
}

// Numbers that differ only by their rounding are one, so that 3 × 0.1 × x is the term 0.3 × x.
Term Terms::constant(double value) {
  if (!std::isfinite(value)) throw std::domain_error("this is not a finite number");
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(value);
  const auto near = known_.lower_bound({.kind = Kind::constant, .number = value - rounding});
  if (near != known_.end() && near->first.kind == Kind::constant &&
      near->first.number <= value + rounding)
    return near->second;
  return add({.kind = Kind::constant, .number = value + 0.0}, {value, value});
}

Term Terms::leaf(Leaf leaf) { return this->leaf(leaf, range_of(leaf.quantity)); }

Term Terms::leaf(Leaf leaf, Range range) { return add({.kind = Kind::leaf, .leaf = leaf}, range); }

Term Terms::sum(Term a, Term b) {
  if (is_constant(b)) std::swap(a, b);
  if (is_constant(b)) return constant(nodes_[a].number + nodes_[b].number);
  if (is_constant(a) && nodes_[a].number == 0) return b;
  if (!is_constant(a) && b < a) std::swap(a, b);
  const Range x = range(a);
  const Range y = range(b);
  return add({Kind::sum, {a, b}}, {x.low + y.low, x.high + y.high},
             x.low >= 0 && y.low >= 0 && (is_positive(a) || is_positive(b)));
}

Term Terms::product(Term a, Term b) {
  if (is_constant(b)) std::swap(a, b);
  if (is_constant(a)) {
    const double factor = nodes_[a].number;
    const Node other = nodes_[b];
    if (other.kind == Kind::constant) return constant(factor * other.number);
    if (factor == 0 || factor == 1) return factor == 0 ? a : b;
    if (other.kind == Kind::product && is_constant(other.parts[0]))
      return scaled(other.parts[1], factor * nodes_[other.parts[0]].number);
  } else if (a == b) {
    return power(a, 2);
  } else if (b < a) {
    std::swap(a, b);
  }
  const Range x = range(a);
  const Range y = range(b);
  return add({Kind::product, {a, b}},
             range_over({x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high}),
             is_positive(a) && is_positive(b));
}

Term Terms::apply(Atom atom, Term a) {
  if (is_constant(a)) return constant(atom.value(nodes_[a].number));
  if (atom == Atom{Atom::power, 0}) return constant(1);
  if (atom == Atom{Atom::power, 1}) return a;
  const Range values = atom.range(range(a));
  const bool reaches_zero = atom.function == Atom::power && atom.exponent > 0 && !is_positive(a);
  return add({.kind = Kind::atom, .parts = {a}, .atom = atom}, values,
             values.low >= 0 && atom.function != Atom::log && !reaches_zero);
}

Term Terms::max(std::vector<Term> parts) {
  std::ranges::sort(parts);
  parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
  const Term surest = std::ranges::max(
      parts, {}, [&](Term part) { return std::pair(range(part).low, !is_constant(part)); });
  Range whole = range(surest);
  // Only a constant can go, since any other term may be undefined.
  std::erase_if(parts, [&](Term part) {
    return part != surest && is_constant(part) && range(part).high <= whole.low;
  });
  if (parts.size() == 1) return parts[0];
  for (const Term part : parts) {
    whole.high = std::max(whole.high, range(part).high);
    const Node& node = nodes_[part];
    const bool negates = node.kind == Kind::product && node.parts[0] == constant(-1) &&
                         std::ranges::binary_search(parts, node.parts[1]);
    if (negates) whole.low = std::max(whole.low, 0.0);
  }
  return add({Kind::max, parts}, whole,
             std::ranges::any_of(parts, [&](Term part) { return is_positive(part); }));
}

Term Terms::min(std::vector<Term> parts) {
  for (Term& part : parts) part = scaled(part, -1);
  return scaled(max(std::move(parts)), -1);
}

Term Terms::with_parts(Term term, const std::vector<Term>& parts) {
  const Kind kind = nodes_[term].kind;
  if (kind == Kind::sum) return sum(parts[0], parts[1]);
  if (kind == Kind::product) return product(parts[0], parts[1]);
  if (kind == Kind::atom) return apply(nodes_[term].atom, parts[0]);
  return kind == Kind::max ? max(parts) : term;
}

Term Terms::replaced(Term root, Term part, Term by) {
  std::map<Term, Term> changed{{part, by}};
  for (const Term term : within(root)) {
    if (term <= part) continue;
    std::vector<Term> parts = nodes_[term].parts;
    for (Term& own : parts) own = changed.contains(own) ? changed.at(own) : own;
    if (parts != nodes_[term].parts) changed[term] = with_parts(term, parts);
  }
  return changed.contains(root) ? changed.at(root) : root;
}

Term Terms::rebuilt(Term root, const std::function<Term(Term)>& change) {
  std::map<Term, Term> changed;
  for (const Term term : within(root)) {
    std::vector<Term> parts = nodes_[term].parts;
    for (Term& own : parts) own = changed.at(own);
    changed[term] = change(parts == nodes_[term].parts ? term : with_parts(term, parts));
  }
  return changed.at(root);
}

std::vector<Term> Terms::within(Term root) const {
  std::set<Term> found{root};
  for (auto term = found.rbegin(); term != found.rend(); ++term)
    found.insert(nodes_[*term].parts.begin(), nodes_[*term].parts.end());
  return {found.begin(), found.end()};
}

double Terms::value(Term root, std::map<Term, double> known) const {
  return value_within(root, known);
}

double Terms::value_within(Term term, std::map<Term, double>& known) const {
  if (const auto found = known.find(term); found != known.end()) return found->second;
  const Node& node = nodes_[term];
  if (node.parts.empty()) return node.number;
  double value = value_within(node.parts[0], known);
  if (node.kind == Kind::atom) value = node.atom.value(value);
  for (std::size_t i = 1; i < node.parts.size(); ++i) {
    const double next = value_within(node.parts[i], known);
    if (node.kind == Kind::sum) value += next;
    if (node.kind == Kind::product) value *= next;
    if (node.kind == Kind::max && (next > value || std::isnan(next))) value = next;
  }
  return known[term] = value;
}

bool Terms::is_always_defined(Term root) const {
  return std::ranges::none_of(within(root), [&](Term term) {
    const Node& node = nodes_[term];
    return node.kind == Kind::atom && node.atom.needs_positive() && range(node.parts[0]).low < 0;
  });
}

bool Terms::has_a_pole(Term root) const {
  return std::ranges::any_of(within(root), [&](Term term) {
    const Node& node = nodes_[term];
    return node.kind == Kind::atom && node.atom.has_pole() && range(node.parts[0]).low <= 0;
  });
}

}  // namespace luxveil::formula
