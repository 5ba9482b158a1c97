#include "host/formula/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace luxveil::formula {
namespace {

/// Leaves single precision room to square it.
constexpr double largest_constant = 1e18;
constexpr std::size_t most_terms = 100'000;

/// Of the values, where 0 × ∞ and the like count as 0.
Range range_over(std::initializer_list<double> values) {
  Range range{HUGE_VAL, -HUGE_VAL};
  for (const double value : values) {
    const double own = std::isnan(value) ? 0 : value;
    range = {std::min(range.low, own), std::max(range.high, own)};
  }
  return range;
}

}  // namespace

Term Terms::add(const Node& node, Range range) {
  if (nodes_.size() > most_terms)
    throw std::domain_error(
        fmt::format("over all Bobs and listeners it has more than {} terms", most_terms));
  const auto [place, is_new] = known_.emplace(node, static_cast<Term>(nodes_.size()));
  if (is_new) {
    nodes_.push_back(node);
    ranges_.push_back(range);
  }
  return place->second;
}

bool Terms::has_a_pole() const {
  return std::ranges::any_of(nodes_, [&](const Node& node) {
    return (node.kind == Kind::log || (node.kind == Kind::power && node.number < 0)) &&
           range(node.parts[0]).low <= 0;
  });
}

Term Terms::constant(double value) {
  if (!std::isfinite(value)) throw std::domain_error("this is not a finite number");
  if (value != 0 &&
      (std::abs(value) > largest_constant || std::abs(value) < 1 / largest_constant)) {
    throw std::domain_error(
        fmt::format("this comes to {:g}, and a number must be 0 or from {:g} to {:g} in size",
                    value, 1 / largest_constant, largest_constant));
  }
  return add({.kind = Kind::constant, .number = value + 0.0}, {value, value});
}

Term Terms::leaf(Leaf leaf) {
  const double least = leaf.quantity == Quantity::static_power ? 1 / largest_constant : 0;
  // Bob's bound falls no lower than ½ log2(6 / πe).
  return add({.kind = Kind::leaf, .leaf = leaf},
             {leaf.quantity == Quantity::rate ? -0.26 : least, INFINITY});
}

Term Terms::sum(Term a, Term b) {
  if (is_constant(b)) std::swap(a, b);
  if (is_constant(b)) return constant(nodes_[a].number + nodes_[b].number);
  if (is_constant(a) && nodes_[a].number == 0) return b;
  if (!is_constant(a) && b < a) std::swap(a, b);
  return add({Kind::sum, {a, b}}, {range(a).low + range(b).low, range(a).high + range(b).high});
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
             range_over({x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high}));
}

Term Terms::power(Term base, double exponent) {
  if (is_constant(base)) return constant(std::pow(nodes_[base].number, exponent));
  if (exponent == 0 || exponent == 1) return exponent == 0 ? constant(1) : base;
  const Range of = range(base);
  const bool odd = std::abs(std::fmod(exponent, 2)) == 1;
  Range result{odd ? -HUGE_VAL : 0, HUGE_VAL};
  if (of.low >= 0)
    result = range_over({std::pow(of.low + 0.0, exponent), std::pow(of.high, exponent)});
  return add({Kind::power, {base}, exponent}, result);
}

Term Terms::log(Term a) {
  if (is_constant(a)) return constant(std::log(nodes_[a].number));
  const Range of = range(a);
  return add({Kind::log, {a}},
             {std::log(std::max(of.low, 0.0)), of.high > 0 ? std::log(of.high) : INFINITY});
}

Term Terms::exp(Term a) {
  if (is_constant(a)) return constant(std::exp(nodes_[a].number));
  return add({Kind::exp, {a}}, {std::exp(std::min(range(a).low, 700.0)), std::exp(range(a).high)});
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
  for (const Term part : parts) whole.high = std::max(whole.high, range(part).high);
  return parts.size() == 1 ? parts[0] : add({Kind::max, parts}, whole);
}

Term Terms::min(std::vector<Term> parts) {
  for (Term& part : parts) part = scaled(part, -1);
  return scaled(max(std::move(parts)), -1);
}

std::vector<Term> Terms::branches(Term term, double factor) {
  const Node node = nodes_[term];
  if (node.kind == Kind::product && is_constant(node.parts[0]))
    return branches(node.parts[1], factor * nodes_[node.parts[0]].number);
  std::vector<Term> all;
  if (node.kind == Kind::max && factor > 0) {
    for (const Term part : node.parts)
      std::ranges::copy(branches(part, factor), std::back_inserter(all));
    return all;
  }
  if (node.kind == Kind::sum) {
    std::vector<Term> first = branches(node.parts[0], factor);
    all = branches(node.parts[1], factor);
    if (first.size() > 1) std::swap(first, all);
    if (first.size() == 1 && all.size() > 1) {
      for (Term& branch : all) branch = sum(first[0], branch);
      return all;
    }
  }
  return {scaled(term, factor)};
}

}  // namespace luxveil::formula
