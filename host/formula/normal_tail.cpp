// Q(x) = φ(x) m(x) for the density φ. Mills's ratio m falls like 1 / x, so for x ≥ 0 it is a smooth
// function of t = 4 / (4 + x), and a short Chebyshev series gives m / t to double precision.
#include "host/formula/normal_tail.hpp"

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace luxveil::formula {
namespace {

constexpr int series_length = 24;
constexpr double series_knee = 4;
constexpr double log_root_two_pi = 0.9189385332046728;

/// Far out, by Laplace's continued fraction.
double mills_ratio(double x) {
  if (x < series_knee)
    return std::erfc(x / std::numbers::sqrt2) / 2 * std::exp(x * x / 2 + log_root_two_pi);
  double rest = x;
  for (int depth = 64; depth > 0; --depth) rest = x + depth / rest;
  return 1 / rest;
}

std::array<double, series_length> chebyshev_coefficients() {
  std::array<double, series_length> coefficients{};
  for (int node = 0; node < series_length; ++node) {
    const double angle = std::numbers::pi * (node + 0.5) / series_length;
    const double t = (1 + std::cos(angle)) / 2;
    const double value = mills_ratio(series_knee / t - series_knee) / t;
    for (int k = 0; k < series_length; ++k)
      coefficients.at(k) += value * std::cos(k * angle) * (k == 0 ? 1 : 2) / series_length;
  }
  return coefficients;
}

/// By Clenshaw's recurrence.
Number mills_ratio(Number x) {
  static const std::array<double, series_length> coefficients = chebyshev_coefficients();
  const Number t = inverse(x * (1 / series_knee) + 1);
  const Number twice = t * 4 - 2;
  Number last;
  Number before;
  for (int k = series_length - 1; k > 0; --k)
    before = std::exchange(last, twice * last + (coefficients.at(k) - before));
  return t * (twice * last * 0.5 + (coefficients[0] - before));
}

}  // namespace

double log_normal_tail(double x) {
  if (x < 0) return std::log1p(-std::erfc(-x / std::numbers::sqrt2) / 2);
  return std::log(mills_ratio(x)) - x * x / 2 - log_root_two_pi;
}

// With the hazard h = φ / Q, (ln Q)′ = −h and (ln Q)″ = −h (h − x).
Number log_normal_tail(Number x) {
  const Number right = is_above_zero(x);
  const Number left = 1 - right;
  const Number ratio = mills_ratio(magnitude(x));
  const Number log_density = x * x * -0.5 - log_root_two_pi;
  const Number beyond = exponential(log_density) * ratio;  // Q(|x|)
  const Number value = right * (log_density + logarithm(ratio)) + left * log_one_plus(-beyond);
  const Number hazard = right / ratio + left * exponential(log_density) / (1 - beyond);
  // Far out h − x has lost its digits, and the curvature lies between −1 and 0.
  return with_derivatives(x, value, -hazard, -smaller(larger(hazard * (hazard - x), 0), 1));
}

}  // namespace luxveil::formula
