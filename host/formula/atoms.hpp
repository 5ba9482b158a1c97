// The smooth functions of one number that every formula is built from. All that is known of each
// stands in its row of the table in atoms.cpp.
#pragma once

#include <compare>
#include <cstdint>

#include "host/formula/graph.hpp"

namespace luxveil::formula {

/// An interval, with its ends.
struct Range {
  double low, high;

  /// 1 or -1 if the values keep one sign, and otherwise 0.
  [[nodiscard]] int sign() const { return low >= 0 ? 1 : (high <= 0 ? -1 : 0); }
  [[nodiscard]] bool holds(Range other) const { return low <= other.low && other.high <= high; }
};

struct Atom {
  enum Function : std::uint8_t {
    power,
    log,
    exp,
    log_tail  // ln Q, where Q is the tail of the standard normal
  };

  Function function = power;
  double exponent = 0;

  auto operator<=>(const Atom&) const = default;

  [[nodiscard]] double value(double x) const;
  /// The same, as arithmetic that a tape can hold and differentiate.
  [[nodiscard]] Number recorded(Number x) const;
  /// Whether it is undefined below 0.
  [[nodiscard]] bool needs_positive() const;
  /// 1 if it rises over the part of this range where it is defined, -1 if it falls, and else 0.
  [[nodiscard]] int monotonicity(Range of) const;
  [[nodiscard]] Range range(Range of) const;
  /// Whether it is infinite at 0.
  [[nodiscard]] bool has_pole() const;
};

}  // namespace luxveil::formula
