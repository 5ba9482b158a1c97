#include "host/formula/atoms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "host/formula/normal_tail.hpp"

namespace luxveil::formula {
namespace {

bool is_whole(double exponent) { return exponent == std::floor(exponent); }

Number raised(Number base, double exponent) {
  if (exponent < 0) return raised(inverse(base), -exponent);
  if (exponent == 0.5 || exponent == 1) return exponent == 1 ? base : root(base);
  if (!is_whole(exponent)) return exponential(logarithm(base) * exponent);
  const Number even = raised(base * base, std::floor(exponent / 2));
  return is_whole(exponent / 2) ? even : even * base;
}

int monotonicity_of_power(Range of, double exponent) {
  const int on_the_right = exponent > 0 ? 1 : -1;
  if (!is_whole(exponent)) return on_the_right;
  if (is_whole(exponent / 2)) return on_the_right * of.sign();
  return exponent > 0 || of.sign() != 0 ? on_the_right : 0;
}

/// Each rule is also given the exponent.
struct Rules {
  double (*value)(double, double);
  Number (*recorded)(Number, double);
  bool (*needs_positive)(double);
  int (*monotonicity)(Range, double);
};

const Rules& rules_of(Atom::Function function) {
  constexpr auto always = [](double) { return true; };
  constexpr auto never = [](double) { return false; };
  constexpr auto rises = [](Range, double) { return 1; };
  static constexpr std::array<Rules, 4> table{
      {{[](double x, double exponent) { return std::pow(x, exponent); }, raised,
        [](double exponent) { return !is_whole(exponent); }, monotonicity_of_power},
       {[](double x, double) { return std::log(x); }, [](Number x, double) { return logarithm(x); },
        always, rises},
       {[](double x, double) { return std::exp(x); },
        [](Number x, double) { return exponential(x); }, never, rises},
       {[](double x, double) { return log_normal_tail(x); },
        [](Number x, double) { return log_normal_tail(x); }, never,
        [](Range, double) { return -1; }}}};
  return table.at(function);
}

}  // namespace

double Atom::value(double x) const { return rules_of(function).value(x, exponent); }
Number Atom::recorded(Number x) const { return rules_of(function).recorded(x, exponent); }
bool Atom::needs_positive() const { return rules_of(function).needs_positive(exponent); }
int Atom::monotonicity(Range of) const { return rules_of(function).monotonicity(of, exponent); }
bool Atom::has_pole() const { return std::isinf(value(0)); }

Range Atom::range(Range of) const {
  if (needs_positive()) of = {std::max(of.low, 0.0), of.high > 0 ? of.high : HUGE_VAL};
  if (monotonicity(of) == 0) return {value(-1) < 0 ? -HUGE_VAL : 0, HUGE_VAL};
  // A zero keeps the sign of the side from which it is approached.
  const double first = value(of.low == 0 ? 0.0 : of.low);
  const double last = value(of.high == 0 ? -0.0 : of.high);
  constexpr double largest = std::numeric_limits<double>::max();
  return {std::min({first, last, largest}), std::max({first, last, -largest})};
}

}  // namespace luxveil::formula
