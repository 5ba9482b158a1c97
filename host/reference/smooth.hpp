// A number that carries its gradient and Hessian, so that the formulas read as they are printed.
#pragma once

#include <Eigen/Core>
#include <cmath>
#include <utility>

namespace luxveil::reference {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The derivatives are empty where only the value is wanted.
struct Smooth {
  double value = 0;
  VectorXd gradient;
  MatrixXd hessian;
};

inline Smooth constant(double value, Eigen::Index variables) {
  return {value, VectorXd::Zero(variables), MatrixXd::Zero(variables, variables)};
}

/// f(x), given f, f′ and f″ there.
inline Smooth chain(Smooth x, double value, double derivative, double curvature) {
  x.value = value;
  x.hessian *= derivative;
  if (curvature != 0) x.hessian.noalias() += (curvature * x.gradient) * x.gradient.transpose();
  x.gradient *= derivative;
  return x;
}

inline Smooth operator+(Smooth x, double y) {
  x.value += y;
  return x;
}

inline Smooth operator*(Smooth x, double factor) {
  const double value = x.value * factor;
  return chain(std::move(x), value, factor, 0);
}

inline Smooth operator+(Smooth x, const Smooth& y) {
  x.value += y.value;
  x.gradient += y.gradient;
  x.hessian += y.hessian;
  return x;
}

inline Smooth operator-(Smooth x, const Smooth& y) {
  x.value -= y.value;
  x.gradient -= y.gradient;
  x.hessian -= y.hessian;
  return x;
}

inline Smooth operator*(Smooth x, const Smooth& y) {
  x.hessian = x.hessian * y.value + y.hessian * x.value;
  x.hessian.noalias() += x.gradient * y.gradient.transpose();
  x.hessian.noalias() += y.gradient * x.gradient.transpose();
  x.gradient = x.gradient * y.value + y.gradient * x.value;
  x.value *= y.value;
  return x;
}

inline Smooth operator/(Smooth x, const Smooth& y) {
  x.value /= y.value;
  x.gradient = (x.gradient - x.value * y.gradient) / y.value;
  x.hessian -= x.value * y.hessian;
  x.hessian.noalias() -= x.gradient * y.gradient.transpose();
  x.hessian.noalias() -= y.gradient * x.gradient.transpose();
  x.hessian /= y.value;
  return x;
}

inline Smooth square(Smooth x) {
  const double at = x.value;
  return chain(std::move(x), at * at, 2 * at, 2);
}

inline Smooth sqrt(Smooth x) {
  const double root = std::sqrt(x.value);
  return chain(std::move(x), root, 0.5 / root, -0.25 / (root * root * root));
}

inline Smooth log(Smooth x) {
  const double at = x.value;
  return chain(std::move(x), std::log(at), 1 / at, -1 / (at * at));
}

inline Smooth exp(Smooth x) {
  const double value = std::exp(x.value);
  return chain(std::move(x), value, value, value);
}

inline Smooth pow(Smooth x, double exponent) {
  const double at = x.value;
  const auto term = [&](double factor, double less) {
    return factor == 0 ? 0 : factor * std::pow(at, exponent - less);
  };
  return chain(std::move(x), term(1, 0), term(exponent, 1), term(exponent * (exponent - 1), 2));
}

/// ½ log2(1 + x); NaN outside its domain.
inline Smooth half_log2_one_plus(Smooth x) {
  const double unit = 0.5 / std::log(2.0);
  const double at = x.value;
  return chain(std::move(x), unit * std::log1p(at), unit / (1 + at), -unit / ((1 + at) * (1 + at)));
}

}  // namespace luxveil::reference
