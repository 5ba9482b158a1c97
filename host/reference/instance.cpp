#include "host/reference/instance.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <numbers>

namespace luxveil::reference {

using Eigen::Index;

constexpr double pi_e = std::numbers::pi * std::numbers::e;

Smooth Point::heard(const VectorXd& gains, Index column) const {
  Smooth result = constant(gains.dot(design.col(column)), variables());
  if (derivatives) result.gradient.segment(column * gains.size(), gains.size()) = gains;
  return result;
}

Smooth Point::heard_power(const VectorXd& gains, Index first) const {
  const Index leds = gains.size();
  Smooth result = constant(0, variables());
  for (Index column = first; column < design.cols(); ++column) {
    const double amplitude = gains.dot(design.col(column));
    result.value += amplitude * amplitude;
    if (!derivatives) continue;
    result.gradient.segment(column * leds, leds) = 2 * amplitude * gains;
    result.hessian.block(column * leds, column * leds, leds, leds).noalias() =
        2 * gains * gains.transpose();
  }
  return result;
}

Smooth Point::swing(Index first) const {
  const Index count = (design.cols() - first) * design.rows();
  Smooth result = constant(design.reshaped().tail(count).squaredNorm(), variables());
  if (derivatives) {
    result.gradient.tail(count) = 2 * design.reshaped().tail(count);
    result.hessian.diagonal().tail(count).setConstant(2);
  }
  return result;
}

VectorXd normalised(const kernels::Model& model, const double* gains) {
  const Eigen::Map<const VectorXd> direct(gains, model.leds);
  const double noise = model.noise_floor + model.noise_per_gain * direct.sum();
  return direct * model.amplitude_limit / std::sqrt(noise / model.rate_snr_factor);
}

// C_B = ½ log2[(2(S + J) + πe) / (πe (J/3 + 1))]
Smooth bob_rate(const Point& at, const VectorXd& gains) {
  return half_log2_one_plus(at.heard_power(gains, 0) * (2 / pi_e)) -
         half_log2_one_plus(at.heard_power(gains, 1) * (1.0 / 3));
}

// C_E = ½ log2[πe ((S + J)/3 + 1) / (2J + πe)]
Smooth eve_rate(const Point& at, const VectorXd& gains) {
  return half_log2_one_plus(at.heard_power(gains, 0) * (1.0 / 3)) -
         half_log2_one_plus(at.heard_power(gains, 1) * (2 / pi_e));
}

Instance::Instance(const kernels::Model& constants, const double* gains)
    : model(constants),
      bob(normalised(model, gains)),
      carries_signal(VectorXd::Ones(model.leds)),
      carries_noise(VectorXd::Ones(model.leds)) {
  for (Index k = 1; k <= model.eves; ++k) eves.push_back(normalised(model, gains + k * model.leds));
  if (model.scheme != Scheme::miso) {
    const Index strongest = std::max_element(gains, gains + model.leds) - gains;
    carries_signal = VectorXd::Unit(model.leds, model.scheme == Scheme::fixed_siso ? 0 : strongest);
    carries_noise -= carries_signal;
  }
  if (model.an == ArtificialNoise::none) carries_noise.setZero();
}

Smooth Instance::power(const Point& at) const {
  return at.swing(0) * (model.swing_resistance * std::pow(model.amplitude_limit, 2)) +
         model.static_power;
}

// gᵀv ≥ √(δ_B (J + 1)), which is convex. The SINR keeps the paper's noise level.
Smooth Instance::sinr_margin(const Point& at) const {
  const Smooth least = sqrt((at.heard_power(bob, 1) + model.rate_snr_factor) * model.sinr_floor);
  return (at.heard(bob, 0) - least) * (1 / bob.dot(carries_signal));
}

double Instance::noise_floor() const {
  return model.an_power_floor / std::pow(model.amplitude_limit, 2);
}

double Instance::highest_rate() const { return bob_rate({carries_signal, false}, bob).value; }

MatrixXd Instance::allowed(Index columns) const {
  const Index leds = model.leds;
  MatrixXd keep = MatrixXd::Zero(leds * columns, leds * columns);
  keep.topLeftCorner(leds, leds) = carries_signal.asDiagonal();
  MatrixXd noise = carries_noise.asDiagonal();
  if (model.an == ArtificialNoise::zf) {
    const VectorXd leak = bob.cwiseProduct(carries_noise).normalized();
    noise -= leak * leak.transpose();
  }
  for (Index m = 1; m < columns; ++m) keep.block(m * leds, m * leds, leds, leds) = noise;
  // `keep` is a projection, so its trace is its rank.
  const MatrixXd basis = keep.colPivHouseholderQr().householderQ();
  return basis.leftCols(std::lround(keep.trace()));
}

Score Instance::score(const MatrixXd& design) const {
  const Point at{design, false};
  const auto sinr = [&](const VectorXd& gains) {
    return square(at.heard(gains, 0)).value /
           (at.heard_power(gains, 1).value + model.rate_snr_factor);
  };
  const double rate = bob_rate(at, bob).value;
  const double watts = power(at).value;
  Score result{rate / watts, NAN, NAN, rate, watts, sinr(bob), NAN};
  if (eves.empty()) return result;
  double leaked = 0;
  result.sinr_eve = 0;
  for (const VectorXd& eve : eves) {
    leaked = std::max(leaked, eve_rate(at, eve).value);
    result.sinr_eve = std::max(result.sinr_eve, sinr(eve));
  }
  result.secrecy_rate = std::max(0.0, rate - leaked);
  result.see = result.secrecy_rate / watts;
  return result;
}

double Instance::violation(const MatrixXd& design) const {
  const MatrixXd basis = allowed(design.cols());
  const VectorXd flat = design.reshaped();
  double worst = std::max(design.cwiseAbs().rowwise().sum().maxCoeff() - 1,
                          (flat - basis * (basis.transpose() * flat)).cwiseAbs().maxCoeff());
  if (model.sinr_floor > 0) worst = std::max(worst, 1 - score(design).sinr_bob / model.sinr_floor);
  if (noise_floor() > 0) {
    worst = std::max(worst, 1 - Point{design, false}.swing(1).value / noise_floor());
  }
  return worst;
}

}  // namespace luxveil::reference
