#include "host/reference/formula.hpp"

#include <algorithm>

namespace luxveil::reference {

using formula::Syntax;

double scale_of(const Smooth& function, const MatrixXd& design) {
  const double scale = function.gradient.cwiseProduct(design.reshaped()).lpNorm<1>();
  return (std::isfinite(scale) ? scale : 0) + 1e-300;
}

Smooth Stated::gain(const Reading& reading) const {
  return Reader(instance_, reading)
             .read(formulas_.objective.root, formulas_.maximizes ? 1 : -1)[0] *
         sign();
}

std::vector<Smooth> Stated::margins(const Reading& reading) const {
  Reader reader(instance_, reading);
  std::vector<Smooth> all;
  for (const formula::Formula& constraint : formulas_.constraints) {
    const bool is_equality = constraint.root.kind == Syntax::Kind::equal;
    for (const Smooth& margin : reader.read(constraint.root, is_equality ? 0 : 1)) {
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

double Stated::objective(const MatrixXd& design) const {
  return gain({{design, false}}).value * sign();
}

double Stated::violation(const MatrixXd& design) const {
  const auto holds = [](const Smooth& margin) { return margin.value >= 0; };
  if (std::ranges::all_of(margins({{design, false}}), holds)) return 0;
  double worst = 0;
  for (const Smooth& margin : margins({{design, true}})) {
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
