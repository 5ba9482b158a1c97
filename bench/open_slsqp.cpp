// Two columns are solved as their sum and difference, which makes the swing limits plain bounds.
// More are split into their positive and negative parts, with one linear constraint for each LED.
#include "bench/open_slsqp.hpp"

#include <Eigen/Dense>
#include <nlopt.hpp>
#include <random>

#include "kernels/rates/scores.hpp"

namespace luxveil::bench {
namespace {

/// On the stack, so that the peer is not slowed by allocations.
using Small = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 8, 8>;

/// ln det(I + Y Yᵀ / noise) for Y = G X without one column. Adds `sign` times its slope in X.
double log_volume(const Small& gains, Small design, Eigen::Index left_out, double noise,
                  double sign, Small& slope) {
  if (left_out >= 0) design.col(left_out).setZero();
  const Small heard = gains.lazyProduct(design);
  const Eigen::LLT<Small> factors(Small::Identity(gains.rows(), gains.rows()) +
                                  heard.lazyProduct(heard.transpose()) / noise);
  const Small whitened = factors.solve(heard);
  slope += 2 * sign / noise * gains.transpose().lazyProduct(whitened);
  return 2 * sign * std::log(factors.matrixLLT().diagonal().prod());
}

template <int Leds>
class OpenPeer {
 public:
  OpenPeer(const reference::Instance& instance, const std::vector<reference::Sample>& samples)
      : leds_(instance.model.leds),
        bobs_(instance.messages()),
        users_(bobs_ + std::ssize(instance.eves)),
        cost_(instance.model.swing_resistance * std::pow(instance.model.amplitude_limit, 2) /
              instance.model.static_power),
        gains_(users_, leds_),
        sampled_(std::ssize(samples) * users_, leds_),
        mixing_(bobs_ == 1 ? 2 : 2 * (bobs_ + 1), bobs_ + 1) {
    for (Eigen::Index u = 0; u < users_; ++u) {
      gains_.row(u) = u < bobs_ ? instance.bobs[u] : instance.eves[u - bobs_];
      for (Eigen::Index s = 0; s < std::ssize(samples); ++s)
        sampled_.row(s * users_ + u) = u == 0 ? samples[s].bobs[0] : samples[s].eves[u - 1];
    }
    if (bobs_ == 1) {
      mixing_ << 0.5, 0.5, 0.5, -0.5;
    } else {
      mixing_ << Eigen::MatrixXd::Identity(bobs_ + 1, bobs_ + 1),
          -Eigen::MatrixXd::Identity(bobs_ + 1, bobs_ + 1);
    }
  }

  Eigen::MatrixXd solve(int starts, std::uint64_t seed) {
    nlopt::opt solver(nlopt::LD_SLSQP, leds_ * mixing_.rows());
    solver.set_lower_bounds(bobs_ == 1 ? -1 : 0);
    solver.set_upper_bounds(1);
    solver.set_max_objective(
        [](unsigned /*size*/, const double* x, double* gradient, void* self) {
          return static_cast<OpenPeer*>(self)->objective(x, gradient);
        },
        this);
    if (bobs_ > 1) solver.add_inequality_mconstraint(swings, nullptr, std::vector(leds_, 1e-9));
    solver.set_ftol_rel(sampled_.size() > 0 ? 1e-5 : 1e-7);
    solver.set_maxeval(300);
    std::mt19937_64 random(seed);
    double best = 0;
    Eigen::MatrixXd design = Eigen::MatrixXd::Zero(leds_, bobs_ + 1);
    for (int start = 0; start < starts; ++start) {
      // The last starts serve one Bob each, and the others serve all.
      only_served_ = bobs_ > 1 && starts - start <= bobs_ ? starts - start - 1 : -1;
      std::vector<double> x = starting_point(start, random);
      double value = 0;
      try {
        solver.optimize(x, value);
      } catch (const std::runtime_error&) {
        value = objective(x.data(), nullptr);
      }
      if (value <= best) continue;
      best = value;
      design = design_at(x.data());
    }
    return design;
  }

 private:
  static void swings(unsigned leds, double* values, unsigned size, const double* x,
                     double* gradient, void* /*self*/) {
    std::fill_n(values, leds, -1);
    if (gradient != nullptr) std::fill_n(gradient, leds * size, 0);
    for (unsigned i = 0; i < size; ++i) {
      values[i % leds] += x[i];
      if (gradient != nullptr) gradient[i % leds * size + i] = 1;
    }
  }

  [[nodiscard]] Small design_at(const double* x) const {
    return Eigen::Map<const Eigen::MatrixXd>(x, leds_, mixing_.rows()).lazyProduct(mixing_);
  }

  double objective(const double* x, double* gradient) {
    const Small design = design_at(x);
    Small slope = Small::Zero(leds_, bobs_ + 1);
    const double power = 1 + cost_ * design.squaredNorm();
    const double value =
        (sampled_.size() > 0 ? mean_secrecy(design, slope) : secrecy(design, slope)) / power;
    if (gradient != nullptr) {
      Eigen::Map<Eigen::MatrixXd>(gradient, leds_, mixing_.rows()) =
          ((slope - 2 * cost_ * value * design) / power).lazyProduct(mixing_.transpose());
    }
    return value;
  }

  double secrecy(const Small& design, Small& slope) const {
    const Small eves = gains_.bottomRows(users_ - bobs_);
    double sum = 0;
    for (Eigen::Index b = 0; b < bobs_; ++b) {
      if (only_served_ >= 0 && b != only_served_) continue;
      sum += log_volume(gains_.row(b), design, -1, kernels::bound_noise, 1, slope);
      sum += log_volume(gains_.row(b), design, b, 3, -1, slope);
      sum += log_volume(eves, design, -1, 3, -1, slope);
      sum += log_volume(eves, design, b, kernels::bound_noise, 1, slope);
    }
    return sum;
  }

  double mean_secrecy(const Small& design, Small& slope) {
    heard_.noalias() = sampled_.lazyProduct(design);
    const double weight = static_cast<double>(users_) / static_cast<double>(sampled_.rows());
    const auto ratio = [&](Eigen::Index row, double upper, double lower) {
      return (1 + heard_.row(row).squaredNorm() / upper) /
             (1 + std::pow(heard_(row, 1), 2) / lower);
    };
    const auto add_slope = [&](Eigen::Index row, double upper, double lower, double sign) {
      Eigen::RowVector2d by_amplitude = heard_.row(row) / (upper + heard_.row(row).squaredNorm());
      by_amplitude[1] -= heard_(row, 1) / (lower + std::pow(heard_(row, 1), 2));
      slope += sampled_.row(row).transpose().lazyProduct(2 * sign * weight * by_amplitude);
    };
    double sum = 0;
    for (Eigen::Index bob = 0; bob < sampled_.rows(); bob += users_) {
      std::pair<double, Eigen::Index> worst{0, 0};
      for (Eigen::Index eve = bob + 1; eve < bob + users_; ++eve)
        worst = std::max(worst, {ratio(eve, 3, kernels::bound_noise), eve});
      const double lead = ratio(bob, kernels::bound_noise, 3) / worst.first;
      if (lead <= 1) continue;
      sum += weight * std::log(lead);
      add_slope(bob, kernels::bound_noise, 3, 1);
      add_slope(worst.second, 3, kernels::bound_noise, -1);
    }
    return sum;
  }

  /// Regularised zero-forcing beams with random weights, and AN in the Bobs' null space.
  std::vector<double> starting_point(int start, std::mt19937_64& random) const {
    std::uniform_real_distribution<double> uniform(0, 1);
    Small design = Small::Zero(leds_, bobs_ + 1);
    for (Eigen::Index b = 0; b < bobs_; ++b) {
      if (only_served_ >= 0 && b != only_served_) continue;
      Small avoided = gains_;
      for (Eigen::Index u = 0; u < users_; ++u) {
        const bool ignored = u == b || (only_served_ >= 0 && u < bobs_);
        avoided.row(u) *= ignored ? 0 : std::pow(10, start == 0 ? 0 : -2.5 * uniform(random));
      }
      const Small system = Small::Identity(leds_, leds_) + avoided.transpose() * avoided;
      design.col(b) = system.llt().solve(gains_.row(b).transpose()).normalized();
    }
    const Small bobs = gains_.topRows(bobs_);
    const Small noise = Small::NullaryExpr(leds_, 1, [&] { return 2 * uniform(random) - 1; });
    const Small gram = bobs * bobs.transpose();
    design.col(bobs_) =
        0.6 * uniform(random) * (noise - bobs.transpose() * gram.ldlt().solve(bobs * noise));
    design *= 0.8 / (design.cwiseAbs().rowwise().sum().maxCoeff() + 1e-300);
    Eigen::MatrixXd x = design * mixing_.transpose();
    x = bobs_ == 1 ? (2 * x).eval() : x.cwiseMax(0).eval();
    return {x.data(), x.data() + x.size()};
  }

  Eigen::Index leds_, bobs_, users_;
  double cost_;
  Small gains_;
  Eigen::Matrix<double, Eigen::Dynamic, Leds, Eigen::RowMajor> sampled_;
  Eigen::Matrix<double, Eigen::Dynamic, 2, Eigen::RowMajor> heard_;
  Eigen::MatrixXd mixing_;  // From the variables' columns to the design's
  Eigen::Index only_served_ = -1;
};

}  // namespace

Eigen::MatrixXd design_by_slsqp(const reference::Instance& instance,
                                const std::vector<reference::Sample>& samples, int starts,
                                std::uint64_t seed) {
  return instance.model.leds == 4 ? OpenPeer<4>(instance, samples).solve(starts, seed)
                                  : OpenPeer<8>(instance, samples).solve(starts, seed);
}

}  // namespace luxveil::bench
