#include "host/formula/monotone.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

namespace luxveil::formula {
namespace {

/// The highest term that lies on every path from this one to a leaf.
std::optional<Term> only_argument(const Terms& terms, Term term) {
  std::set<Term> frontier{term};
  do {
    const Term highest = frontier.extract(std::prev(frontier.end())).value();
    if (terms[highest].parts.empty()) return std::nullopt;
    for (const Term part : terms[highest].parts) {
      if (!terms.is_constant(part)) frontier.insert(part);
    }
  } while (frontier.size() > 1);
  return *frontier.begin();
}

/// (a u + b) / (c u + d) moves as a d − b c, though its two factors may move apart.
std::optional<int> direction_of_fraction(const Terms& terms, Term numerator, Term reciprocal,
                                         Term u) {
  const Terms::Node& node = terms[reciprocal];
  if (!node.is(Atom::power) || node.atom.exponent != -1 || terms.range(node.parts[0]).sign() == 0)
    return std::nullopt;
  const Term denominator = node.parts[0];
  const auto is_affine = [&](Term term) {
    while (term != u && terms[term].parts.size() == 2 && terms[term].kind != Terms::Kind::max &&
           terms.is_constant(terms[term].parts[0]))
      term = terms[term].parts[1];
    return term == u;
  };
  if (!is_affine(numerator) || !is_affine(denominator)) return std::nullopt;
  const auto at = [&](Term term, double x) { return terms.value(term, {{u, x}}); };
  const double determinant =
      at(numerator, 1) * at(denominator, 0) - at(numerator, 0) * at(denominator, 1);
  return determinant == 0 ? 0 : (determinant > 0 ? 1 : -1);
}

/// `directions` has those of the term's parts that depend on `u`.
std::optional<int> direction_of(const Terms& terms, Term term, Term u,
                                const std::map<Term, int>& directions) {
  const Terms::Node& node = terms[term];
  std::optional<int> whole;
  for (std::size_t i = 0; i < node.parts.size(); ++i) {
    const auto own = directions.find(node.parts[i]);
    if (own == directions.end()) continue;
    int direction = own->second;
    if (node.kind == Terms::Kind::atom)
      direction *= node.atom.monotonicity(terms.range(own->first));
    if (node.kind == Terms::Kind::product) {
      const Term other = node.parts[1 - i];
      if (const auto fraction = direction_of_fraction(terms, other, own->first, u)) return fraction;
      direction *= terms.range(other).sign();
    }
    whole = whole.value_or(direction) == direction ? direction : 0;
  }
  return whole;
}

/// An end that cancels to within its rounding is 0.
Range moved(Range range, double by) {
  const auto end = [by](double from) {
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * std::abs(by);
    return std::abs(from + by) > rounding ? from + by : 0;
  };
  return {end(range.low), end(range.high)};
}

/// Numbers the doubles in their order, so that 64 halvings find any of them.
std::int64_t rank_of(double x) {
  return (x < 0 ? -1 : 1) * std::bit_cast<std::int64_t>(std::abs(x));
}
double of_rank(std::int64_t rank) {
  return (rank < 0 ? -1 : 1) * std::bit_cast<double>(std::abs(rank));
}

/// The last number from `inside` towards `outside` that passes the test, which `inside` does.
template <class Test>
double last_passing(double inside, double outside, Test test) {
  std::int64_t passes = rank_of(inside);
  for (std::int64_t fails = rank_of(outside); std::midpoint(passes, fails) != passes;) {
    const std::int64_t middle = std::midpoint(passes, fails);
    (test(of_rank(middle)) ? passes : fails) = middle;
  }
  // So small a number is an underflow, as that of x² ≤ 0.
  return std::abs(of_rank(passes)) < std::pow(largest_constant, -3) ? 0 : of_rank(passes);
}

}  // namespace

int monotonicity(const Terms& terms, Term root, Term part) {
  std::map<Term, int> directions{{part, 1}};
  for (const Term term : terms.within(root)) {
    if (term <= part) continue;
    if (const std::optional<int> own = direction_of(terms, term, part, directions))
      directions[term] = *own;
  }
  return directions[root];
}

std::optional<Monotone> outer_function(const Terms& terms, Term term) {
  const std::optional<Term> argument = only_argument(terms, term);
  if (!argument) return std::nullopt;
  Monotone outer{term, *argument, monotonicity(terms, term, *argument), false, false};
  for (const Term own : terms.within(term)) {
    const Terms::Node& node = terms[own];
    if (own > *argument && node.kind == Terms::Kind::max) outer.may_be_flat = true;
    if (own <= *argument || node.kind != Terms::Kind::atom || !node.atom.needs_positive() ||
        terms.range(node.parts[0]).low >= 0)
      continue;
    if (node.parts[0] != *argument) return std::nullopt;
    outer.needs_positive = true;
  }
  return outer.direction != 0 ? std::optional(outer) : std::nullopt;
}

Range Monotone::preimage(const Terms& terms, Range bounds) const {
  if (const Terms::Node& node = terms[term]; node.kind != Terms::Kind::max &&
                                             node.parts.size() == 2 && node.parts[1] == argument &&
                                             terms.is_constant(node.parts[0])) {
    const double number = terms[node.parts[0]].number;
    if (node.kind == Terms::Kind::sum) return moved(bounds, -number);
    return number > 0 ? Range{bounds.low / number, bounds.high / number}
                      : Range{bounds.high / number, bounds.low / number};
  }
  constexpr double far = 1e100;  // Stands for ∞, where ∞ / ∞ would be undefined
  const Range all = terms.range(argument);
  const double first = std::max(all.low, needs_positive ? 0 : -far);
  const double last = std::min(all.high, far);
  if (direction < 0) bounds = {-bounds.high, -bounds.low};
  const auto rising = [&](double x) {
    // A zero keeps the sign of the side from which it is approached.
    return direction * terms.value(term, {{argument, x == 0 ? (last > 0 ? 0.0 : -0.0) : x}});
  };
  const auto reaches = [&](double x) { return rising(x) >= bounds.low; };
  const auto keeps = [&](double x) { return rising(x) <= bounds.high; };
  if (first > last || !reaches(last) || !keeps(first)) return {HUGE_VAL, -HUGE_VAL};
  const double lowest = needs_positive ? 0 : -HUGE_VAL;
  return {reaches(first) ? lowest : last_passing(last, first, reaches),
          keeps(last) ? HUGE_VAL : last_passing(first, last, keeps)};
}

std::optional<SharedFunction> shared_function(Terms& terms, const std::vector<Term>& all,
                                              bool one_to_one) {
  const Term placeholder = terms.leaf({});
  SharedFunction shared{placeholder, 1, all};
  for (;;) {
    std::vector<Term> arguments;
    std::set<std::pair<Term, int>> functions;
    for (const Term term : shared.arguments) {
      const std::optional<Monotone> outer = outer_function(terms, term);
      if (!outer || (one_to_one && (outer->needs_positive || outer->may_be_flat))) break;
      arguments.push_back(outer->argument);
      functions.emplace(terms.replaced(term, outer->argument, placeholder), outer->direction);
    }
    if (arguments.size() < all.size() || functions.size() != 1) break;
    const auto [function, direction] = *functions.begin();
    shared = {terms.replaced(shared.function, placeholder, function), shared.direction * direction,
              arguments};
  }
  return shared.function != placeholder ? std::optional(shared) : std::nullopt;
}

}  // namespace luxveil::formula
