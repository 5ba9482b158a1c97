// A user's formulas, read straight from their syntax.
#pragma once

#include <optional>

#include "host/reference/reader.hpp"

namespace luxveil::reference {

/// The formulas have been checked.
class Stated {
 public:
  explicit Stated(const Instance& instance, Doubt* doubt = nullptr)
      : instance_(instance), doubt_(doubt), formulas_(instance.model) {}
  /// A doubt has an instance of its own.
  Stated(const Instance& instance, std::optional<Doubt>& doubt)
      : Stated(doubt ? doubt->instance : instance, doubt ? &*doubt : nullptr) {}

  /// The objective, negated if it is to be minimised.
  [[nodiscard]] Smooth gain(const Reading& reading) const;
  /// For each constraint and Bob: positive where it holds. An equality has one for each side.
  [[nodiscard]] std::vector<Smooth> margins(const Reading& reading) const;
  /// All that the formulas divide by.
  [[nodiscard]] std::vector<Smooth> denominators(const Point& at) const;

  [[nodiscard]] double objective(const MatrixXd& design) const;
  /// Where any right value of it lies, given how well we know the uncertain parts ourselves.
  [[nodiscard]] std::pair<double, double> objective_range(const MatrixXd& design) const;
  /// To first order, the share by which the design's entries must move to meet every constraint,
  /// with the benefit of that doubt.
  [[nodiscard]] double violation(const MatrixXd& design) const;
  [[nodiscard]] double sign() const { return formulas_.maximizes ? 1 : -1; }
  [[nodiscard]] bool has_an_equality() const;

 private:
  void find_worst_channels(const MatrixXd& design) const;

  const Instance& instance_;
  Doubt* doubt_;
  formula::Formulas formulas_;
};

/// How far a function moves when every entry of the design changes by its own size.
double scale_of(const Smooth& function, const MatrixXd& design);

}  // namespace luxveil::reference
