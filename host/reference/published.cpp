#include "host/reference/published.hpp"

#include <algorithm>
#include <numbers>

#include "host/reference/zero_forcing.hpp"

namespace luxveil::reference {
namespace {

using Eigen::Index;

constexpr double pi_e = std::numbers::pi * std::numbers::e;
constexpr double tolerance = 1e-3;
/// Where the whole objective is small, this share of it counts instead.
constexpr double relative_tolerance = 0.02;
constexpr int ccp_limit = 50;
constexpr int outer_limit = 30;
/// The barrier lists 2^columns faces for each LED.
constexpr int most_streams = 5;

/// The tangent of Σ (gᵀx)² over the columns from `first`, which lies below it.
Smooth tangent_power(const Point& at, const MatrixXd& anchor, const VectorXd& gains, Index first) {
  Smooth sum = constant(0, at.variables());
  for (Index column = first; column < anchor.cols(); ++column) {
    const double then = gains.dot(anchor.col(column));
    sum = std::move(sum) + at.heard(gains, column) * (2 * then) + -(then * then);
  }
  return sum;
}

/// The tangent of ½ log2(1 + p/3) in the power p, which lies above it.
Smooth tangent_log(const Point& at, const MatrixXd& anchor, const VectorXd& gains, Index first) {
  const double then = Point{anchor, false}.heard_power(gains, first).value;
  return (at.heard_power(gains, first) + -then) * (0.5 / (std::numbers::ln2 * (then + 3))) +
         std::log2(1 + then / 3) / 2;
}

Smooth bob_lower_bound(const Point& at, const MatrixXd& anchor, const VectorXd& gains) {
  return half_log2_one_plus(tangent_power(at, anchor, gains, 0) * (2 / pi_e)) -
         tangent_log(at, anchor, gains, 1);
}

Smooth eve_upper_bound(const Point& at, const MatrixXd& anchor, const VectorXd& gains) {
  return tangent_log(at, anchor, gains, 0) -
         half_log2_one_plus(tangent_power(at, anchor, gains, 1) * (2 / pi_e));
}

/// Algorithm 2's test. Bob's AN power is taken against AN plus noise, since it is 0 at a ZF point.
double ccp_change(const Instance& instance, const MatrixXd& now, const MatrixXd& then) {
  const auto moved = [&](Index first, Index count) {
    return std::sqrt((now - then).middleCols(first, count).squaredNorm() /
                     (now.middleCols(first, count).squaredNorm() + 1e-8));
  };
  const double jamming = Point{now, false}.heard_power(instance.bob, 1).value;
  const double before = Point{then, false}.heard_power(instance.bob, 1).value;
  return std::max(
      {moved(0, 1), moved(1, now.cols() - 1), std::abs(jamming - before) / (jamming + 1)});
}

void record(Iterations& iterations, double change) {
  ++iterations.subproblems;
  if (iterations.outer_errors.size() == 1) iterations.ccp_errors.push_back(change);
}

VectorXd with_peak(const VectorXd& column, double peak) {
  return column * (peak / std::max(column.cwiseAbs().maxCoeff(), 1e-300));
}

MatrixXd blind_start(const Instance& instance, const std::optional<Answer>& exact) {
  MatrixXd design(instance.model.leds, 2);
  const VectorXd noise = exact && instance.model.scheme != Scheme::miso
                             ? VectorXd(exact->design.col(1))
                             : balanced_noise(instance.bob, instance.carries_noise);
  design.col(1) = noise.normalized() * std::min(noise.norm(), std::sqrt(instance.noise_floor()));
  design.col(0) = with_peak(instance.bob.cwiseProduct(instance.carries_signal), 0.5)
                      .cwiseProduct((1 - design.col(1).array().abs()).matrix());
  return design;
}

/// Algorithm 1 around Algorithm 2.
Answer dinkelbach(const Instance& instance, Iterations& iterations) {
  const std::optional<Answer> exact = design_by_zero_forcing(instance);
  const bool by_bisection =
      instance.model.scheme != Scheme::miso && instance.model.an == ArtificialNoise::zf;
  if (exact && (by_bisection || exact->status == Status::infeasible)) return *exact;
  MatrixXd design = blind_start(instance, exact);
  double level = 0;  // λ
  for (int outer = 0; outer < outer_limit; ++outer) {
    double change = 1;
    for (int inner = 0; inner < ccp_limit && change > tolerance; ++inner) {
      const std::optional<Optimum> next =
          maximise(blind_subproblem(instance, design, level), design);
      if (!next) return {Status::no_feasible_point, {}};
      change = ccp_change(instance, next->design, design);
      design = next->design;
      record(iterations, change);
    }
    const Score score = instance.score(design);
    iterations.outer_errors.push_back(score.rate_bob - level * score.power_w);
    if (iterations.outer_errors.back() <=
        std::min(tolerance, std::abs(score.rate_bob) * relative_tolerance))
      return {Status::converged, design};
    level = score.ee;
  }
  return {Status::iteration_limit, design};
}

/// Where the algorithm ends depends on where it starts, so every back end follows this rule: half
/// the swing, or about the swing at which Bob's EE peaks if that is less.
double starting_peak(const Instance& instance) {
  const auto& model = instance.model;
  const double cost = std::max(
      model.swing_resistance * std::pow(model.amplitude_limit, 2) / model.static_power, 1e-9);
  const double snr =
      std::pow(instance.bob.dot(instance.carries_signal), 2) * 2 / (pi_e * cost) + 1e-12;
  const double norm = (std::sqrt(2 / snr) + 1 / (2 + 0.45 * std::log1p(snr))) / cost;
  return std::min(std::sqrt(norm), 0.5);
}

MatrixXd known_start(const Instance& instance) {
  const bool quiet = instance.model.an == ArtificialNoise::none;
  const int streams = quiet ? 0 : std::min(static_cast<int>(instance.eves.size()), most_streams);
  const double peak = starting_peak(instance);
  MatrixXd design(instance.model.leds, 1 + streams);
  design.col(0) = with_peak(instance.bob.cwiseProduct(instance.carries_signal), peak);
  const VectorXd leak = instance.bob.cwiseProduct(instance.carries_noise).normalized();
  for (int m = 0; m < streams; ++m) {
    const VectorXd eve = instance.eves[m].cwiseProduct(instance.carries_noise);
    const VectorXd unheard = eve - leak * leak.dot(eve);
    design.col(1 + m) = with_peak(unheard, unheard.norm() > 1e-5 * eve.norm() ? peak / streams : 0);
  }
  return design;
}

/// Algorithm 3.
Answer bisect(const Instance& instance, Iterations& iterations) {
  MatrixXd incumbent = known_start(instance);
  if (instance.highest_rate() == 0) return {Status::optimal, incumbent * 0};
  double low = 0;
  double high = instance.highest_rate() / instance.model.static_power;
  const double enough = std::min(tolerance, high * relative_tolerance);
  do {
    const double level = (low + high) / 2;  // t
    MatrixXd design = incumbent;
    bool feasible = false;
    double change = 1;
    for (int inner = 0; inner < ccp_limit && change > tolerance && !feasible; ++inner) {
      const std::optional<Optimum> next =
          maximise(known_subproblem(instance, design, level), design);
      if (!next) break;
      change = ccp_change(instance, next->design, design);
      design = next->design;
      feasible = next->value >= 0;
      record(iterations, change);
    }
    if (feasible) incumbent = design;
    (feasible ? low : high) = level;
    iterations.outer_errors.push_back(high - low);
  } while (high - low > enough);
  const bool usable = instance.score(incumbent).see > 0;
  return {Status::converged, usable ? incumbent : incumbent * 0};
}

}  // namespace

Program blind_subproblem(const Instance& instance, const MatrixXd& anchor, double level) {
  const auto goal = [&instance, anchor, level](const Point& at) {
    return std::vector{bob_lower_bound(at, anchor, instance.bob) - instance.power(at) * level};
  };
  const auto limits = [&instance, anchor](const Point& at) {
    std::vector<Smooth> margins{instance.sinr_margin(at)};
    const double floor = instance.noise_floor();
    if (floor > 0) {
      // 2 w̄ᵀw − ‖w̄‖² ≥ P_th
      const VectorXd then = anchor.col(1);
      margins.push_back((at.heard(then, 1) * 2 + -then.squaredNorm()) * (1 / floor) + -1);
    }
    return margins;
  };
  return {instance.allowed(anchor.cols()), goal, limits};
}

Program known_subproblem(const Instance& instance, const MatrixXd& anchor, double level) {
  const auto goals = [&instance, anchor, level](const Point& at) {
    const Smooth kept = bob_lower_bound(at, anchor, instance.bob) - instance.power(at) * level;
    std::vector<Smooth> margins;
    margins.reserve(instance.eves.size());
    for (const VectorXd& eve : instance.eves)
      margins.push_back((kept - eve_upper_bound(at, anchor, eve)) *
                        (1 / std::min(instance.highest_rate(), 1.0)));
    return margins;
  };
  return {instance.allowed(anchor.cols()), goals};
}

Answer solve_as_published(const Instance& instance, Iterations& iterations) {
  return instance.model.csi != Csi::unknown ? bisect(instance, iterations)
                                            : dinkelbach(instance, iterations);
}

}  // namespace luxveil::reference
