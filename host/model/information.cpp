#include "host/model/information.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>
#include <vector>

#include "host/model/feasibility.hpp"

namespace luxveil {
namespace {

/// A uniform part narrower than this acts as Gaussian noise of its variance, to about 1e-9 bit.
constexpr double narrow = 0.02;

double normal_below(double x) { return std::erfc(-x / std::numbers::sqrt2) / 2; }

/// The integral of `normal_below`.
double normal_ramp(double x) {
  if (std::abs(x) > 9) return std::max(x, 0.0);
  return x * normal_below(x) + std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
}

/// The density of a U + b U' + N at y ≥ 0, for a ≥ b.
double density(double a, double b, double y) {
  if (b == 0) return (normal_below(a - y) - normal_below(-a - y)) / (2 * a);
  return (normal_ramp(a + b - y) - normal_ramp(a - b - y) - normal_ramp(b - a - y) +
          normal_ramp(-a - b - y)) /
         (4 * a * b);
}

/// The entropy of a U + b U' + N, in nats.
double entropy(double first, double second) {
  double a = std::max(first, second);
  double b = std::min(first, second);
  if (a < narrow) {
    return std::log(2 * std::numbers::pi * std::numbers::e * (1 + (a * a + b * b) / 3)) / 2;
  }
  const double deviation = b < narrow ? std::sqrt(1 + b * b / 3) : 1;
  a /= deviation;
  b = b < narrow ? 0 : b;

  // The density bends only near its two corners, so the panels widen away from them.
  const double end = a + b + 8;
  std::vector<double> edges{0, a - b, a + b, end};
  for (int power = 0; 3 * std::pow(3, power) < end; ++power) {
    const double reach = 3 * std::pow(3, power);
    edges.insert(edges.end(), {a + b - reach, a + b + reach});
    if (b > 1 && power < 2) edges.insert(edges.end(), {a - b - reach, a - b + reach});
  }
  std::erase_if(edges, [&](double edge) { return edge < 0 || edge > end; });
  std::ranges::sort(edges);
  const auto surprise = [&](double y) {
    const double p = density(a, b, y);
    return p > 0 ? -p * std::log(p) : 0;
  };
  double half = 0;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    half += boost::math::quadrature::gauss<double, 15>::integrate(surprise, edges[i - 1], edges[i]);
  }
  return 2 * half + std::log(deviation);
}

double rate_at(const kernels::Model& model, const double* gains, const double* design,
               kernels::Hearer hearer = kernels::Hearer::bob) {
  // S and J are against σ̄², three times the true noise.
  const kernels::Reception heard = kernels::receive(model, gains, design, 0, hearer);
  return mutual_information(std::sqrt(3 * heard.signal), std::sqrt(3 * heard.jamming));
}

}  // namespace

double mutual_information(double signal_amplitude, double noise_amplitude) {
  const double nats = entropy(signal_amplitude, noise_amplitude) - entropy(0, noise_amplitude);
  return std::max(nats, 0.0) / std::numbers::ln2;
}

ExactRates exact_rates_of(const kernels::Model& model, const double* gains, const double* design) {
  if (!can_be_scored(model, gains, design)) return {NAN, NAN};
  const std::ptrdiff_t leds = model.leds;
  int streams_in_use = 0;
  for (int m = 1; m <= model.streams; ++m) {
    if (kernels::dot(design + m * leds, design + m * leds, model.leds) > 0) ++streams_in_use;
  }
  if (streams_in_use > 1) return {NAN, NAN};
  const double bob = rate_at(model, gains, design);
  double eve = 0;
  for (int k = 1; k <= model.eves; ++k)
    eve = std::max(eve, rate_at(model, model.user(gains, k), design, kernels::Hearer::eve));
  return {bob, model.eves > 0 ? std::max(bob - eve, 0.0) : NAN};
}

}  // namespace luxveil
