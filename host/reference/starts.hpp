// Random starting points.
#pragma once

#include <Eigen/Cholesky>
#include <algorithm>
#include <random>

#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// The same sequence for every realization, so that none depends on its neighbours.
class Starts {
 public:
  using Index = Eigen::Index;

  explicit Starts(const Instance& instance)
      : instance_(instance), swing_(instance.natural_swing()) {}

  /// Regularised zero-forcing beams that avoid some of these Eves, or all, and AN that misses Bob.
  MatrixXd next(Index columns, const std::vector<VectorXd>& eves, bool avoids_all = false) {
    const Index leds = instance_.model.leds;
    MatrixXd avoided = MatrixXd::Identity(leds, leds);
    const auto outer = [](const VectorXd& gains) -> MatrixXd {
      return gains.normalized() * gains.normalized().transpose();
    };
    for (const VectorXd& eve : eves)
      avoided += std::pow(10, avoids_all ? 9 : 1 + 2.5 * signed_unit()) * outer(eve);
    for (Index b = 0; b < instance_.messages() && instance_.messages() > 1; ++b)
      avoided += 30 * outer(instance_.bobs[b]);
    MatrixXd design(leds, columns);
    for (Index b = 0; b < instance_.messages(); ++b) {
      design.col(b) = instance_.model.scheme == Scheme::miso
                          ? avoided.llt().solve(instance_.bobs[b])
                          : instance_.carries(b);
      design.col(b) *=
          (0.55 + 0.35 * signed_unit()) / std::max(design.col(b).cwiseAbs().maxCoeff(), 1e-300);
    }
    const VectorXd leak = instance_.bob.cwiseProduct(instance_.carries_noise).normalized();
    for (Index m = instance_.messages(); m < columns; ++m) {
      VectorXd noise(leds);
      for (double& entry : noise) entry = signed_unit();
      noise = noise.cwiseProduct(instance_.carries_noise);
      design.col(m) = (noise - leak * leak.dot(noise)) * (0.55 + 0.45 * signed_unit());
    }
    return design * swing_;
  }

  /// Each bit marks a Bob who is served. Up to three Bobs, every set comes in turn.
  unsigned next_set(int start) {
    const unsigned sets = (1U << instance_.bobs.size()) - 1;
    return 1 + (instance_.messages() <= 3 ? start : random_() & random_()) % sets;
  }

  /// AN near a corner of its box, and a beam in the room that is left.
  MatrixXd next_corner() {
    MatrixXd design(instance_.model.leds, 2);
    for (Index n = 0; n < design.rows(); ++n) {
      const double draw = signed_unit();
      design(n, 1) = std::copysign(std::sqrt(std::abs(draw)), draw) * instance_.carries_noise[n];
      design(n, 0) = (1 - std::abs(design(n, 1))) * instance_.carries_signal[n];
    }
    return design * std::clamp(2 * std::sqrt(instance_.noise_floor()), swing_, 1.0);
  }

 private:
  double signed_unit() { return static_cast<double>(random_()) * 0x1p-31 - 1; }

  const Instance& instance_;
  double swing_;
  std::mt19937 random_{1};
};

}  // namespace luxveil::reference
