#include "host/reference/instance.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <numbers>

#include "host/formula/syntax.hpp"

namespace luxveil::reference {

using Eigen::Index;

constexpr double pi_e = std::numbers::pi * std::numbers::e;

Smooth Point::heard(const VectorXd& gains, Index column) const {
  Smooth result = constant(gains.dot(design.col(column)), variables());
  if (derivatives) result.gradient.segment(column * gains.size(), gains.size()) = gains;
  return result;
}

Smooth Point::heard_power(const VectorXd& gains, Index first, Index left_out) const {
  const Index leds = gains.size();
  Smooth result = constant(0, variables());
  for (Index column = first; column < design.cols(); ++column) {
    if (column == left_out) continue;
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

Constants::Constants(const Leds& lamp, const Receiver& photodiode, const Problem& problem,
                     int led_count, int bobs)
    : Problem(problem),
      leds(led_count),
      bob_receiver(photodiode),
      eve_receiver(photodiode),
      conversion(lamp.conversion),
      bias(std::pow(10, (power_dbm - 30) / 10) / conversion),
      amplitude_limit(
          std::min(bias - lamp.min_current, lamp.max_current.value_or(INFINITY) - bias)),
      static_power(lamp.circuit_power + leds * lamp.forward_voltage * bias),
      swing_resistance(lamp.swing_resistance),
      sinr_noise(rate_noise == RateNoise::physical ? 3 : 1) {
  if (csi == Csi::unknown ||
      (csi == Csi::zone && bobs == 1 && !formula::speaks_of_uncertainty(problem)))
    sinr_floor = std::pow(10, sinr_floor_db / 10);
  if (csi == Csi::unknown && an != ArtificialNoise::none)
    an_power_floor = (leds - 1) * rho * rho * bias * bias;
}

VectorXd Constants::normalised(const VectorXd& gains, bool eve) const {
  const Receiver& receiver = eve ? eve_receiver : bob_receiver;
  constexpr double charge = 1.602176634e-19;
  const double solid_angle =
      2 * std::numbers::pi * (1 - std::cos(receiver.field_of_view_deg * std::numbers::pi / 180));
  const double photocurrent =
      receiver.responsivity * (conversion * bias * gains.sum() +
                               receiver.area * receiver.ambient_photocurrent * solid_angle);
  const double variance =
      (2 * charge * photocurrent + std::pow(receiver.amplifier_noise, 2)) * receiver.bandwidth;
  return gains * (receiver.responsivity * conversion * amplitude_limit /
                  std::sqrt(variance * 3 / sinr_noise));
}

// C_B = ½ log2[(2(S + J) + πe) / (πe (J/3 + 1))]
Smooth bob_rate(const Point& at, const VectorXd& gains, Index message) {
  return half_log2_one_plus(at.heard_power(gains, 0) * (2 / pi_e)) -
         half_log2_one_plus(at.heard_power(gains, 0, message) * (1.0 / 3));
}

Smooth bob_rate(const Instance::Heard& heard) {
  return half_log2_one_plus((heard.signal + heard.interference) * (2 / pi_e)) -
         half_log2_one_plus(heard.interference * (1.0 / 3));
}

// C_E = ½ log2[πe ((S + J)/3 + 1) / (2J + πe)]
static Smooth leak_rate(Smooth total, Smooth interference) {
  return half_log2_one_plus(std::move(total) * (1.0 / 3)) -
         half_log2_one_plus(std::move(interference) * (2 / pi_e));
}

Smooth leak_rate(const Instance::Heard& heard) {
  return leak_rate(heard.signal + heard.interference, heard.interference);
}

Smooth eve_rate(const Point& at, const VectorXd& gains, Index message) {
  return leak_rate(at.heard_power(gains, 0), at.heard_power(gains, 0, message));
}

/// ½ log2 det(I + c YᵀY), by elimination. It equals that of I + c YYᵀ.
static Smooth log_determinant(const Point& at, const std::vector<VectorXd>& listeners,
                              double factor, const std::vector<Index>& columns) {
  std::vector<std::vector<Smooth>> heard;
  std::vector<std::vector<Smooth>> lower;
  for (const Index column : columns) {
    heard.emplace_back();
    for (const VectorXd& gains : listeners)
      heard.back().push_back(at.heard(gains, column) * std::sqrt(factor));
    lower.emplace_back();
    for (const std::vector<Smooth>& other : heard) {
      Smooth sum = constant(0, at.variables());
      for (std::size_t k = 0; k < other.size(); ++k)
        sum = std::move(sum) + other[k] * heard.back()[k];
      lower.back().push_back(std::move(sum));
    }
  }
  Smooth total = constant(0, at.variables());
  for (std::size_t k = 0; k < lower.size(); ++k) {
    total = std::move(total) + half_log2_one_plus(lower[k][k]);
    for (std::size_t i = k + 1; i < lower.size(); ++i) {
      const Smooth ratio = lower[i][k] / (lower[k][k] + 1);
      for (std::size_t j = k + 1; j <= i; ++j)
        lower[i][j] = std::move(lower[i][j]) - ratio * lower[j][k];
    }
  }
  return total;
}

Instance::Instance(const Constants& constants, const MatrixXd& bob_gains, const MatrixXd& eve_gains)
    : model(constants),
      valid(bob_gains.allFinite() && eve_gains.allFinite() && (bob_gains.array() >= 0).all() &&
            (eve_gains.array() >= 0).all()),
      carries_noise(VectorXd::Constant(model.leds, model.an == ArtificialNoise::none ? 0 : 1)) {
  for (Index k = 0; k < eve_gains.cols(); ++k)
    eves.push_back(model.normalised(eve_gains.col(k), true));
  for (Index b = 0; b < bob_gains.cols(); ++b) {
    const VectorXd gains = bob_gains.col(b);
    const Index led = model.scheme == Scheme::fixed_siso
                          ? b
                          : std::max_element(gains.begin(), gains.end()) - gains.begin();
    bobs.push_back(model.normalised(gains));
    signal_leds.emplace_back(VectorXd::Ones(model.leds));
    if (model.scheme == Scheme::miso) continue;
    signal_leds.back() = VectorXd::Unit(model.leds, led);
    carries_noise[led] = 0;
  }
  bob = bobs[0];
  carries_signal = signal_leds[0];
}

Instance::Heard Instance::heard_by_bob(const Point& at, Index message) const {
  return {square(at.heard(bobs[message], message)), at.heard_power(bobs[message], 0, message)};
}

// A Bob who listens is taken to know every other message, so only the AN stands in his way.
std::vector<Instance::Heard> Instance::heard_by_listeners(const Point& at, Index message) const {
  std::vector<Heard> each;
  each.reserve(listeners());
  for (const VectorXd& eve : eves)
    each.push_back({square(at.heard(eve, message)), at.heard_power(eve, 0, message)});
  for (Index b = 0; b < messages() && model.other_bobs == OtherBobs::untrusted; ++b) {
    if (b != message)
      each.push_back({square(at.heard(bobs[b], message)), at.heard_power(bobs[b], messages())});
  }
  return each;
}

std::vector<Smooth> Instance::leaks(const Point& at, Index message) const {
  std::vector<Smooth> each;
  if (model.eve_model == EveModel::separate) {
    for (const Heard& heard : heard_by_listeners(at, message)) each.push_back(leak_rate(heard));
    return each;
  }
  std::vector<VectorXd> pool = eves;
  std::vector<Index> unknown;
  for (Index column = 0; column < at.design.cols(); ++column) {
    const bool insider = column < messages() && model.other_bobs == OtherBobs::untrusted;
    if (column != message && insider) pool.push_back(bobs[column]);
    if (column != message && !insider) unknown.push_back(column);
  }
  const Smooth without = log_determinant(at, pool, 2 / pi_e, unknown);
  unknown.push_back(message);
  return {log_determinant(at, pool, 1.0 / 3, unknown) - without};
}

double Instance::natural_swing() const {
  double best = 1;
  double highest = 0;
  for (int step = 0; step < 40; ++step) {
    const MatrixXd beam = carries_signal * std::pow(0.7, step);
    const double efficiency = bob_rate({beam, false}, bob).value / power({beam, false}).value;
    if (efficiency > highest) std::tie(best, highest) = std::pair(std::pow(0.7, step), efficiency);
  }
  return best;
}

Smooth Instance::power(const Point& at) const {
  return at.swing(0) * (model.swing_resistance * std::pow(model.amplitude_limit, 2)) +
         model.static_power;
}

// gᵀv ≥ √(δ_B (J + 1)), which is convex. The SINR keeps the paper's noise level.
Smooth Instance::sinr_margin(const Point& at) const {
  const Smooth least = sqrt((at.heard_power(bob, 1) + model.sinr_noise) * model.sinr_floor);
  return (at.heard(bob, 0) - least) * (1 / bob.dot(carries_signal));
}

double Instance::noise_floor() const {
  return model.an_power_floor / std::pow(model.amplitude_limit, 2);
}

double Instance::highest_rate() const {
  double sum = 0;
  for (Index b = 0; b < messages(); ++b) sum += bob_rate({signal_leds[b], false}, bobs[b]).value;
  return sum;
}

MatrixXd Instance::allowed(Index columns) const {
  const Index leds = model.leds;
  MatrixXd keep = MatrixXd::Zero(leds * columns, leds * columns);
  MatrixXd noise = carries_noise.asDiagonal();
  for (Index b = 0; b < messages() && model.an == ArtificialNoise::zf; ++b) {
    const VectorXd leak = noise * (noise * bobs[b]);
    if (leak.norm() > 1e-10 * bobs[b].norm())
      noise -= leak.normalized() * leak.normalized().transpose();
  }
  for (Index c = 0; c < columns; ++c) {
    keep.block(c * leds, c * leds, leds, leds) =
        c < messages() ? MatrixXd(signal_leds[c].asDiagonal()) : noise;
  }
  // `keep` is a projection, so its trace is its rank.
  const MatrixXd basis = keep.colPivHouseholderQr().householderQ();
  return basis.leftCols(std::lround(keep.trace()));
}

BobRates Instance::rates(const MatrixXd& design, Index message) const {
  const Point at{design, false};
  const double rate = bob_rate(at, bobs[message], message).value;
  double leaked = 0;
  for (const Smooth& leak : leaks(at, message)) leaked = std::max(leaked, leak.value);
  return {rate <= 0 ? 0 : rate, listeners() == 0 ? NAN : std::max(0.0, rate - leaked)};
}

Score Instance::score(const MatrixXd& design) const {
  const Point at{design, false};
  Score result{0, 0, 0, 0, power(at).value, 0, NAN};
  for (Index b = 0; b < messages(); ++b) {
    const auto sinr = [&](const Heard& heard) {
      return heard.signal.value / (heard.interference.value + model.sinr_noise);
    };
    const BobRates own = rates(design, b);
    result.rate_bob += own.rate;
    result.secrecy_rate += own.secrecy_rate;
    result.sinr_bob = std::max(result.sinr_bob, sinr(heard_by_bob(at, b)));
    for (const Heard& eve : heard_by_listeners(at, b))
      result.sinr_eve = std::fmax(result.sinr_eve, sinr(eve));
  }
  result.ee = result.rate_bob / result.power_w;
  result.see = result.secrecy_rate / result.power_w;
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
