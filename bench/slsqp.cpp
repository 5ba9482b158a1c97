// The variables are v and w in units of Δ and, with several Eves, a bound r on their rates. Then
// |v_n| + |w_n| ≤ 1 is a box in v_n + w_n and v_n − w_n, which SLSQP takes as plain bounds.
#include "bench/slsqp.hpp"

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>
#include <nlopt.hpp>
#include <random>
#include <vector>

#include "kernels/rates/scores.hpp"

namespace luxveil::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

class Peer {
 public:
  Peer(const kernels::Model& model, const double* gains)
      : model_(model),
        leds_(model.leds),
        eves_(model.csi == Csi::known ? model.eves : 0),
        signal_(model.siso() ? kernels::signal_led(model, gains) : -1),
        precoder_size_(model.siso() ? leds_ : 2 * leds_),
        size_(precoder_size_ + (eves_ > 1 ? 1 : 0)),
        cost_(model.swing_resistance * std::pow(model.amplitude_limit, 2) / model.static_power),
        gains_(leds_, 1 + eves_),
        to_signal_(MatrixXd::Zero(leds_, precoder_size_)),
        to_noise_(MatrixXd::Zero(leds_, precoder_size_)) {
    for (int u = 0; u <= eves_; ++u) {
      const double* user = gains + std::ptrdiff_t{u} * leds_;
      gains_.col(u) = Eigen::Map<const VectorXd>(user, leds_) * model.amplitude_limit /
                      std::sqrt(kernels::noise_variance(model, user));
    }
    for (int n = 0; n < leds_; ++n) {
      if (model.siso()) {
        (n == signal_ ? to_signal_ : to_noise_)(n, n) = 1;
      } else {
        to_signal_(n, n) = to_signal_(n, leds_ + n) = to_noise_(n, n) = 0.5;
        to_noise_(n, leds_ + n) = -0.5;
      }
    }
    hears_signal_ = to_signal_.transpose() * gains_;
    hears_noise_ = to_noise_.transpose() * gains_;
  }

  double solve(int starts, std::uint64_t seed, double tolerance) {
    nlopt::opt solver(nlopt::LD_SLSQP, size_);
    std::vector<double> lower(size_, -1);
    std::vector<double> upper(size_, 1);
    if (eves_ > 1) upper.back() = 100;
    solver.set_lower_bounds(lower);
    solver.set_upper_bounds(upper);
    solver.set_max_objective(
        [](unsigned /*size*/, const double* x, double* gradient, void* self) {
          return static_cast<Peer*>(self)->objective(x, gradient);
        },
        this);
    if (eves_ != 1) {
      solver.add_inequality_mconstraint(
          [](unsigned /*count*/, double* values, unsigned /*size*/, const double* x,
             double* gradient,
             void* self) { static_cast<Peer*>(self)->constraints(values, x, gradient); },
          this, std::vector<double>(eves_ > 0 ? eves_ : 2, 1e-7));
    }
    solver.set_ftol_rel(tolerance);
    solver.set_maxeval(300);
    std::mt19937_64 random(seed);
    double best = 0;
    for (int start = 0; start < starts; ++start) {
      std::vector<double> x = starting_point(start, random);
      try {
        double value = 0;
        solver.optimize(x, value);
      } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): x is still usable
      }
      best = std::max(best, achieved(x.data()));
    }
    return best * kernels::bits_per_double_nat / model_.static_power;
  }

 private:
  using Point = Eigen::Map<const VectorXd>;

  struct Rate {
    double value, by_signal, by_noise;
  };

  /// 2 ln2 × the user's rate, and its slopes in the two amplitudes that reach them.
  [[nodiscard]] Rate rate(int user, const Point& x) const {
    const double a = hears_signal_.col(user).dot(x);
    const double b = hears_noise_.col(user).dot(x);
    const double upper = user == 0 ? kernels::bound_noise : 3;
    const double lower = user == 0 ? 3 : kernels::bound_noise;
    const double total = upper + a * a + b * b;
    const double jammed = lower + b * b;
    return {std::log(total * lower / (jammed * upper)), 2 * a / total,
            2 * b * (1 / total - 1 / jammed)};
  }

  [[nodiscard]] auto slope(int user, const Rate& at) const {
    return hears_signal_.col(user) * at.by_signal + hears_noise_.col(user) * at.by_noise;
  }
  [[nodiscard]] double norm_factor() const { return model_.siso() ? 1 : 0.5; }
  [[nodiscard]] double power(const Point& x) const {
    return 1 + cost_ * norm_factor() * x.squaredNorm();
  }

  double objective(const double* point, double* gradient) const {
    const Point x(point, precoder_size_);
    const Rate bob = rate(0, x);
    const Rate eve = eves_ == 1 ? rate(1, x) : Rate{eves_ > 1 ? point[size_ - 1] : 0, 0, 0};
    const double used = power(x);
    const double value = (bob.value - eve.value) / used;
    if (gradient != nullptr) {
      Eigen::Map<VectorXd>(gradient, precoder_size_) =
          (slope(0, bob) - slope(eves_, eve) - 2 * cost_ * norm_factor() * value * x) / used;
      if (eves_ > 1) gradient[size_ - 1] = -1 / used;
    }
    return value;
  }

  void constraints(double* values, const double* point, double* gradient) const {
    const Point x(point, precoder_size_);
    for (int k = 0; k < eves_; ++k) {
      const Rate eve = rate(k + 1, x);
      values[k] = eve.value - point[size_ - 1];
      if (gradient == nullptr) continue;
      Eigen::Map<VectorXd> row(gradient + std::ptrdiff_t{k} * size_, size_);
      row.head(precoder_size_) = slope(k + 1, eve);
      row[size_ - 1] = -1;
    }
    if (eves_ > 0) return;
    const double leak = hears_noise_.col(0).dot(x);
    const double least = std::sqrt(model_.sinr_floor * (leak * leak + 1));
    const double floor = model_.an_power_floor / std::pow(model_.amplitude_limit, 2);
    const VectorXd noise = to_noise_.lazyProduct(x);
    values[0] = least - hears_signal_.col(0).dot(x);
    values[1] = floor - noise.squaredNorm();
    if (gradient == nullptr) return;
    Eigen::Map<MatrixXd> rows(gradient, size_, 2);
    rows.col(0) = hears_noise_.col(0) * (model_.sinr_floor * leak / least) - hears_signal_.col(0);
    rows.col(1) = -2 * to_noise_.transpose().lazyProduct(noise);
  }

  [[nodiscard]] double achieved(const double* point) const {
    const Point x(point, precoder_size_);
    double eve = 0;
    for (int k = 1; k <= eves_; ++k) eve = std::max(eve, rate(k, x).value);
    if (eves_ == 0) {
      std::array<double, 2> misses{};
      constraints(misses.data(), point, nullptr);
      if (std::max(misses[0], misses[1]) > 1e-6) return 0;
    }
    return (rate(0, x).value - eve) / power(x);
  }

  std::vector<double> starting_point(int start, std::mt19937_64& random) const {
    const MatrixXd design = starting_design(gains_, signal_, start, random);
    std::vector<double> x(size_);
    Eigen::Map<VectorXd>(x.data(), precoder_size_) =
        (to_signal_.transpose() * design.col(0) + to_noise_.transpose() * design.col(1)) /
        norm_factor();
    for (int k = 1; k <= eves_ && eves_ > 1; ++k) {
      x.back() = std::max(x.back(), rate(k, Point(x.data(), precoder_size_)).value);
    }
    return x;
  }

  const kernels::Model& model_;
  int leds_, eves_, signal_, precoder_size_, size_;
  double cost_;
  MatrixXd gains_, to_signal_, to_noise_, hears_signal_, hears_noise_;
};

}  // namespace

MatrixXd starting_design(const MatrixXd& gains, int signal_led, int start,
                         std::mt19937_64& random) {
  std::uniform_real_distribution<double> uniform(0, 1);
  const Eigen::Index leds = gains.rows();
  const Eigen::Index eves = gains.cols() - 1;
  MatrixXd avoided = gains.rightCols(eves);
  for (Eigen::Index k = 0; k < eves; ++k)
    avoided.col(k) *= start == 0 ? 1 : std::pow(10, -2.5 * uniform(random));
  const MatrixXd small = MatrixXd::Identity(eves, eves) + avoided.transpose() * avoided;
  VectorXd bob = gains.col(0);
  VectorXd v = bob - avoided * small.llt().solve(avoided.transpose() * bob);
  VectorXd w = VectorXd::NullaryExpr(leds, [&] { return 2 * uniform(random) - 1; });
  if (signal_led >= 0) {
    v = VectorXd::Unit(leds, signal_led);
    w[signal_led] = bob[signal_led] = 0;
  }
  w -= bob * (bob.dot(w) / (bob.squaredNorm() + 1e-300));
  const double share = 0.1 + 0.5 * uniform(random);
  MatrixXd design(leds, 2);
  design << v * ((signal_led >= 0 ? 0.8 : 1 - share) / (v.lpNorm<Eigen::Infinity>() + 1e-300)),
      w * (share / (w.lpNorm<Eigen::Infinity>() + 1e-300));
  return design * 0.999;
}

double solve_by_slsqp(const kernels::Model& model, const double* gains, int starts,
                      std::uint64_t seed, double tolerance) {
  return Peer(model, gains).solve(starts, seed, tolerance);
}

}  // namespace luxveil::bench
