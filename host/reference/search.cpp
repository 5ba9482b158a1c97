#include "host/reference/search.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <random>

#include "host/reference/barrier.hpp"
#include "host/reference/zero_forcing.hpp"

namespace luxveil::reference {
namespace {

using Eigen::Index;

/// The same sequence for every realization, so that none depends on its neighbours.
class Starts {
 public:
  explicit Starts(const Instance& instance) : instance_(instance) {}

  /// A regularised zero-forcing beam that avoids some of these Eves, and AN that misses Bob.
  MatrixXd next(Index columns, const std::vector<VectorXd>& eves) {
    const Index leds = instance_.model.leds;
    MatrixXd avoided = MatrixXd::Identity(leds, leds);
    for (const VectorXd& eve : eves) {
      const VectorXd direction = eve.normalized();
      avoided += std::pow(10, 1 + 2.5 * signed_unit()) * direction * direction.transpose();
    }
    MatrixXd design(leds, columns);
    design.col(0) = instance_.model.scheme == Scheme::miso ? avoided.llt().solve(instance_.bob)
                                                           : instance_.carries_signal;
    design.col(0) *= (0.55 + 0.35 * signed_unit()) / design.col(0).cwiseAbs().maxCoeff();
    const VectorXd leak = instance_.bob.cwiseProduct(instance_.carries_noise).normalized();
    for (Index m = 1; m < columns; ++m) {
      VectorXd noise(leds);
      for (double& entry : noise) entry = signed_unit();
      noise = noise.cwiseProduct(instance_.carries_noise);
      design.col(m) = (noise - leak * leak.dot(noise)) * (0.55 + 0.45 * signed_unit());
    }
    return design;
  }

  /// AN near a corner of its box, and a beam in the room that is left.
  MatrixXd next_corner() {
    MatrixXd design(instance_.model.leds, 2);
    for (Index n = 0; n < design.rows(); ++n) {
      const double draw = signed_unit();
      design(n, 1) = std::copysign(std::sqrt(std::abs(draw)), draw) * instance_.carries_noise[n];
      design(n, 0) = (1 - std::abs(design(n, 1))) * instance_.carries_signal[n];
    }
    return design;
  }

 private:
  double signed_unit() { return static_cast<double>(random_()) * 0x1p-31 - 1; }

  const Instance& instance_;
  std::mt19937 random_{1};
};

void keep_better(std::optional<Optimum>& best, std::optional<Optimum> found) {
  // A later candidate must win clearly, so that a second stream is kept only where it helps.
  if (found && (!best || found->value > best->value + 1e-6 * std::abs(best->value))) {
    best = std::move(found);
  }
}

/// Rate over power, against the best that the rate and the power could each be.
Smooth efficiency(const Instance& instance, const Point& at, Smooth rate) {
  return std::move(rate) / instance.power(at) *
         (instance.model.static_power / instance.highest_rate());
}

Functions blind_limits(const Instance& instance) {
  return [&instance](const Point& at) {
    std::vector<Smooth> limits{instance.sinr_margin(at)};
    const double floor = instance.noise_floor();
    if (floor > 0) limits.push_back(at.swing(1) * (1 / floor) + -1);
    return limits;
  };
}

/// Bob's EE leaves these signs open: the LED that he hears loudest goes negative, and those that he
/// does not see go positive.
void settle_signs(const Instance& instance, MatrixXd& design) {
  double loudest = 0;
  for (Index n = 0; n < design.rows(); ++n) {
    const double heard = instance.bob[n] * design(n, 1);
    if (std::abs(heard) > 1.001 * std::abs(loudest)) loudest = heard;
  }
  if (loudest > 0) design.col(1) *= -1;
  design.col(1) = (instance.bob.array() == 0).select(design.col(1).cwiseAbs(), design.col(1));
}

}  // namespace

Answer design_for_known_eves(const Instance& instance, int effort) {
  const MatrixXd idle = MatrixXd::Zero(instance.model.leds, 1);
  if (instance.highest_rate() == 0) return {Status::optimal, idle};
  const auto secrecy = [&](const Point& at) {
    const Smooth bob = bob_rate(at, instance.bob);
    std::vector<Smooth> goals;
    goals.reserve(instance.eves.size());
    for (const VectorXd& eve : instance.eves) {
      goals.push_back(efficiency(instance, at, bob - eve_rate(at, eve)));
    }
    return goals;
  };
  const int streams =
      instance.model.an == ArtificialNoise::none ? 0 : std::min(instance.model.eves, 2);
  Starts starts(instance);
  std::optional<Optimum> best;
  for (Index columns = 1; columns <= 1 + streams; ++columns) {
    const Program program{instance.allowed(columns), secrecy};
    const int count = effort * (columns == 2 ? 8 + 4 * std::min(instance.model.eves, 5) : 6);
    for (int start = 0; start < count; ++start) {
      keep_better(best, maximise(program, starts.next(columns, instance.eves)));
    }
  }
  return {Status::converged, best && best->value > 0 ? best->design : idle};
}

Answer design_for_unknown_eves(const Instance& instance, int effort) {
  if (std::optional<Answer> exact = design_by_zero_forcing(instance)) return *exact;
  const auto goal = [&](const Point& at) {
    return std::vector{efficiency(instance, at, bob_rate(at, instance.bob))};
  };
  const Program program{instance.allowed(2), goal, blind_limits(instance)};
  Starts starts(instance);
  std::optional<Optimum> best;
  for (int start = 0; start < 32 * effort; ++start) {
    keep_better(best, maximise(program, starts.next_corner()));
  }
  if (!best) return {Status::no_feasible_point, {}};
  settle_signs(instance, best->design);
  return {Status::converged, best->design};
}

Answer design_for_zone(const Instance& instance, const std::vector<std::vector<VectorXd>>& samples,
                       int effort) {
  if (!floors_can_be_met(instance)) return {Status::infeasible, {}};
  const auto mean_secrecy = [&](const Point& at) {
    const Point value_only{at.design, false};
    const Smooth bob = bob_rate(at, instance.bob);
    Smooth leaked = constant(0, at.variables());
    double secure = 0;
    for (const std::vector<VectorXd>& eves : samples) {
      const auto rate = [&](const VectorXd& eve) { return eve_rate(value_only, eve).value; };
      const VectorXd& worst = *std::ranges::max_element(eves, {}, rate);
      if (rate(worst) >= bob.value) continue;
      leaked = std::move(leaked) + eve_rate(at, worst);
      ++secure;
    }
    const double share = 1 / static_cast<double>(samples.size());
    return std::vector{efficiency(instance, at, (bob * secure - leaked) * share)};
  };
  const Index columns = instance.model.an == ArtificialNoise::none ? 1 : 2;
  const Program program{instance.allowed(columns), mean_secrecy, blind_limits(instance)};
  Starts starts(instance);
  std::optional<Optimum> best;
  for (int start = 0; start < 4 * columns * effort; ++start) {
    keep_better(
        best,
        maximise(program, starts.next(columns, samples[start * std::size_t{37} % samples.size()])));
  }
  return best ? Answer{Status::converged, best->design} : Answer{Status::no_feasible_point, {}};
}

}  // namespace luxveil::reference
