// A user's formulas, read straight from their syntax.
#pragma once

#include "host/reference/reader.hpp"

namespace luxveil::reference {

/// The formulas have been checked.
class Stated {
 public:
  explicit Stated(const Instance& instance) : instance_(instance), formulas_(instance.model) {}

  /// The objective, negated if it is to be minimised.
  [[nodiscard]] Smooth gain(const Reading& reading) const;
  /// For each constraint and Bob: positive where it holds. An equality has one for each side.
  [[nodiscard]] std::vector<Smooth> margins(const Reading& reading) const;
  /// All that the formulas divide by.
  [[nodiscard]] std::vector<Smooth> denominators(const Point& at) const;

  [[nodiscard]] double objective(const MatrixXd& design) const;
  /// To first order, the share by which the design's entries must move to meet every constraint.
  [[nodiscard]] double violation(const MatrixXd& design) const;
  [[nodiscard]] double sign() const { return formulas_.maximizes ? 1 : -1; }
  [[nodiscard]] bool has_an_equality() const;

 private:
  const Instance& instance_;
  formula::Formulas formulas_;
};

/// How far a function moves when every entry of the design changes by its own size.
double scale_of(const Smooth& function, const MatrixXd& design);

}  // namespace luxveil::reference
