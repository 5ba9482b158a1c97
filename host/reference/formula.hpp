// A user's formulas, read straight from their syntax.
#pragma once

#include <optional>

#include "host/formula/syntax.hpp"
#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// The formulas have been checked.
class Stated {
 public:
  explicit Stated(const Instance& instance) : instance_(instance), formulas_(instance.model) {}

  /// With a weight in the point, the corners of maxima are rounded. With a `choice`, those that
  /// seem to help are replaced by a branch that it picks.
  struct Reading {
    const Point& at;
    std::optional<unsigned> choice{};
  };

  /// The objective, negated if it is to be minimised.
  [[nodiscard]] Smooth gain(const Reading& reading) const;
  /// For each constraint and Bob: positive where it holds.
  [[nodiscard]] std::vector<Smooth> margins(const Reading& reading) const;

  [[nodiscard]] double objective(const MatrixXd& design) const;
  /// As a share of the right-hand side, unless that is 0.
  [[nodiscard]] double violation(const MatrixXd& design) const;
  [[nodiscard]] double sign() const { return formulas_.maximizes ? 1 : -1; }

 private:
  const Instance& instance_;
  formula::Formulas formulas_;
};

}  // namespace luxveil::reference
