// The variables are v + w and v − w, in which the swing limits are plain bounds, and for Shannon's
// formula a bound on the Eves' rates.
#include "bench/stated_slsqp.hpp"

#include <algorithm>
#include <nlopt.hpp>
#include <numbers>

#include "bench/slsqp.hpp"

namespace luxveil::bench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double half_pi_e = std::numbers::pi * std::numbers::e / 2;
constexpr double one_bit = 2 * std::numbers::ln2;  // Of a secrecy rate, in the units of `Rate`

/// ln(1 + (S + J) / upper) − ln(1 + J / lower): the rate bounds, and Shannon's formula.
struct Rate {
  double upper, lower;

  [[nodiscard]] double at(double signal, double jamming) const {
    return std::log((1 + (signal + jamming) / upper) / (1 + jamming / lower));
  }
};

Rate rate_of(Stated stated, const reference::Instance& instance, bool of_bob) {
  if (stated != Stated::least_power) return {instance.model.sinr_noise, instance.model.sinr_noise};
  return of_bob ? Rate{half_pi_e, 3} : Rate{3, half_pi_e};
}

double swing_cost(const reference::Constants& model) {
  return model.swing_resistance * std::pow(model.amplitude_limit, 2) / model.static_power;
}

class StatedPeer {
 public:
  StatedPeer(Stated stated, const reference::Instance& instance)
      : stated_(stated),
        instance_(instance),
        leds_(instance.bob.size()),
        eves_(std::ssize(instance.eves)),
        size_(2 * leds_ + (stated == Stated::shannon ? 1 : 0)),
        gains_(leds_, 1 + eves_) {
    gains_.col(0) = instance.bob;
    for (Eigen::Index k = 0; k < eves_; ++k) gains_.col(1 + k) = instance.eves[k];
  }

  double solve(int starts, std::uint64_t seed) {
    nlopt::opt solver(nlopt::LD_SLSQP, size_);
    std::vector<double> upper(size_, 1);
    if (stated_ == Stated::shannon) upper.back() = 100;
    solver.set_lower_bounds(-1);
    solver.set_upper_bounds(upper);
    solver.set_max_objective(
        [](unsigned /*size*/, const double* x, double* gradient, void* self) {
          return static_cast<StatedPeer*>(self)->objective(x, gradient);
        },
        this);
    solver.add_inequality_mconstraint(
        [](unsigned /*count*/, double* values, unsigned /*size*/, const double* x, double* gradient,
           void* self) { static_cast<StatedPeer*>(self)->constraints(values, x, gradient); },
        this, std::vector<double>(eves_, 1e-7));
    solver.set_ftol_rel(1e-7);
    solver.set_maxeval(300);
    std::mt19937_64 random(seed);
    double best = 0;
    for (int start = 0; start < starts; ++start) {
      const MatrixXd first = starting_design(gains_, -1, start, random);
      std::vector<double> x(size_);
      Eigen::Map<VectorXd>(x.data(), 2 * leds_) << first.col(0) + first.col(1),
          first.col(0) - first.col(1);
      for (Eigen::Index k = 1; k <= eves_ && stated_ == Stated::shannon; ++k)
        x.back() = std::max(x.back(), heard(k, x.data()).rate);
      try {
        double value = 0;
        solver.optimize(x, value);
      } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): x is still usable
      }
      MatrixXd design(leds_, 2);
      design << (sum(x.data()) + difference(x.data())) / 2,
          (sum(x.data()) - difference(x.data())) / 2;
      best = std::max(best, merit(stated_, instance_, design));
    }
    return best;
  }

 private:
  using Point = Eigen::Map<const VectorXd>;

  /// A user's rate, and its slopes in the amplitudes of v + w and v − w.
  struct Heard {
    Eigen::Index user;
    double rate, by_sum, by_difference;
  };

  [[nodiscard]] Point sum(const double* x) const { return {x, leds_}; }
  [[nodiscard]] Point difference(const double* x) const { return {x + leds_, leds_}; }

  [[nodiscard]] Heard heard(Eigen::Index user, const double* x) const {
    const double plus = gains_.col(user).dot(sum(x));
    const double minus = gains_.col(user).dot(difference(x));
    const double a = (plus + minus) / 2;
    const double b = (plus - minus) / 2;
    const Rate rate = rate_of(stated_, instance_, user == 0);
    const double total = rate.upper + a * a + b * b;
    const double by_noise = b / total - b / (rate.lower + b * b);
    return {user, rate.at(a * a, b * b), a / total + by_noise, a / total - by_noise};
  }

  void add_slope(const Heard& one, double factor, double* gradient) const {
    Eigen::Map<VectorXd>(gradient, leds_) += gains_.col(one.user) * (factor * one.by_sum);
    Eigen::Map<VectorXd>(gradient + leds_, leds_) +=
        gains_.col(one.user) * (factor * one.by_difference);
  }

  /// The SINR is maximised through ln(1 + SINR), which SLSQP finds easier.
  double objective(const double* x, double* gradient) const {
    const Point both(x, 2 * leds_);
    const double norm = both.squaredNorm() / 2;
    if (stated_ == Stated::least_power) {
      if (gradient != nullptr) Eigen::Map<VectorXd>(gradient, size_) = -both;
      return -norm;
    }
    const bool per_watt = stated_ == Stated::shannon;
    const double cost = per_watt ? swing_cost(instance_.model) : 0;
    const double power = 1 + cost * norm;
    const Heard bob = heard(0, x);
    const double value = (bob.rate - (per_watt ? x[size_ - 1] : 0)) / power;
    if (gradient == nullptr) return value;
    Eigen::Map<VectorXd>(gradient, 2 * leds_) = both * (-cost * value / power);
    add_slope(bob, 1 / power, gradient);
    if (per_watt) gradient[size_ - 1] = -1 / power;
    return value;
  }

  void constraints(double* values, const double* x, double* gradient) const {
    const Heard bob = heard(0, x);
    double most = std::numbers::ln2;
    if (stated_ == Stated::least_power) most = bob.rate - one_bit;
    if (stated_ == Stated::shannon) most = x[size_ - 1];
    for (Eigen::Index k = 0; k < eves_; ++k) {
      const Heard eve = heard(1 + k, x);
      values[k] = eve.rate - most;
      if (gradient == nullptr) continue;
      double* row = gradient + k * size_;
      std::fill_n(row, size_, 0);
      add_slope(eve, 1, row);
      if (stated_ == Stated::least_power) add_slope(bob, -1, row);
      if (stated_ == Stated::shannon) row[size_ - 1] = -1;
    }
  }

  Stated stated_;
  const reference::Instance& instance_;
  Eigen::Index leds_, eves_, size_;
  MatrixXd gains_;
};

}  // namespace

double merit(Stated stated, const reference::Instance& instance, const MatrixXd& design) {
  const auto rate = [&](const VectorXd& gains, bool of_bob) {
    const VectorXd powers = (design.transpose() * gains).array().square();
    return rate_of(stated, instance, of_bob).at(powers[0], powers.tail(powers.size() - 1).sum());
  };
  constexpr double tolerance = 1e-6;
  const double bob = rate(instance.bob, true);
  double eve = 0;
  for (const VectorXd& gains : instance.eves) eve = std::max(eve, rate(gains, false));
  if (stated == Stated::least_power)
    return bob - eve >= one_bit * (1 - tolerance) ? 1 / design.squaredNorm() : 0;
  if (stated == Stated::capped_sinr) return std::expm1(eve) <= 1 + tolerance ? std::expm1(bob) : 0;
  return std::max(0.0, bob - eve) / (1 + swing_cost(instance.model) * design.squaredNorm());
}

double merit_by_slsqp(Stated stated, const reference::Instance& instance, int starts,
                      std::uint64_t seed) {
  return StatedPeer(stated, instance).solve(starts, seed);
}

}  // namespace luxveil::bench
