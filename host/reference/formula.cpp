#include "host/reference/formula.hpp"

#include <algorithm>

namespace luxveil::reference {

using formula::Syntax;

double scale_of(const Smooth& function, const MatrixXd& design) {
  const double scale = function.gradient.cwiseProduct(design.reshaped()).lpNorm<1>();
  return (std::isfinite(scale) ? scale : 0) + 1e-300;
}

Smooth Stated::gain(const Reading& reading) const {
  Reader reader(instance_, reading, doubt_);
  const formula::Formula& objective = formulas_.objective;
  const int sense = formulas_.maximizes ? 1 : -1;
  return (objective.speaks_of_uncertainty() ? reader.read(objective.root, sense)
                                            : reader.expected(objective.root, sense))[0] *
         sign();
}

std::vector<Smooth> Stated::margins(const Reading& reading) const {
  Reader reader(instance_, reading, doubt_);
  std::vector<Smooth> all;
  for (const formula::Formula& constraint : formulas_.constraints) {
    const bool is_equality = constraint.root.kind == Syntax::Kind::equal;
    const std::optional<Reader::Numbers> quantiles =
        is_equality ? std::nullopt : reader.as_a_quantile(constraint.root, 1);
    for (const Smooth& margin :
         quantiles ? *quantiles : reader.read(constraint.root, is_equality ? 0 : 1)) {
      all.push_back(margin);
      if (is_equality) all.push_back(margin * -1.0);
    }
  }
  return all;
}

std::vector<Smooth> Stated::denominators(const Point& at) const {
  Reader reader(instance_, {at});
  reader.read(formulas_.objective.root, 0);
  for (const formula::Formula& constraint : formulas_.constraints) reader.read(constraint.root, 0);
  return std::move(reader.denominators);
}

/// A reading shows which are wanted.
void Stated::find_worst_channels(const MatrixXd& design) const {
  if (doubt_ == nullptr || !formulas_.call("worst_case")) return;
  static_cast<void>(gain({{design, false}}));
  static_cast<void>(margins({{design, false}}));
  doubt_->add_worst(design);
}

double Stated::objective(const MatrixXd& design) const {
  find_worst_channels(design);
  return gain({.at = {design, false}, .checks = true}).value * sign();
}

std::pair<double, double> Stated::objective_range(const MatrixXd& design) const {
  find_worst_channels(design);
  const double first = gain({.at = {design, false}, .checks = true, .leniency = 1}).value * sign();
  const double last = gain({.at = {design, false}, .checks = true, .leniency = -1}).value * sign();
  return std::minmax(first, last);
}

double Stated::violation(const MatrixXd& design) const {
  const auto holds = [](const Smooth& margin) { return margin.value >= 0; };
  find_worst_channels(design);
  if (std::ranges::all_of(margins({.at = {design, false}, .checks = true, .leniency = 1}), holds))
    return 0;
  double worst = 0;
  for (const Smooth& margin : margins({.at = {design, true}, .checks = true, .leniency = 1})) {
    if (!(margin.value > -HUGE_VAL)) return INFINITY;
    if (!holds(margin))
      worst = std::max(worst, margin.value / (margin.value - scale_of(margin, design)));
  }
  return worst;
}

bool Stated::has_an_equality() const {
  return std::ranges::any_of(formulas_.constraints, [](const formula::Formula& constraint) {
    return constraint.root.kind == Syntax::Kind::equal;
  });
}

}  // namespace luxveil::reference
