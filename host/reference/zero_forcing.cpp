#include "host/reference/zero_forcing.hpp"

#include <algorithm>
#include <numeric>

namespace luxveil::reference {
namespace {

using Eigen::Index;

constexpr Index most_listed_leds = 10;

/// The strongest signal of a given power is v = min(1, level × g). EE rises, then falls, along it.
VectorXd best_signal(const Instance& instance) {
  const VectorXd gains = instance.bob.cwiseProduct(instance.carries_signal);
  const auto signal_at = [&](double log_level) {
    return MatrixXd((gains * std::exp(log_level) / gains.maxCoeff()).cwiseMin(1));
  };
  const double noise_watts = instance.model.swing_resistance * instance.model.an_power_floor;
  double low = -40;
  double high = 40;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    const MatrixXd signal = signal_at(middle);
    const Point at{signal, true};
    const Smooth ee = bob_rate(at, instance.bob) / (instance.power(at) + noise_watts);
    const VectorXd growing = (signal.array() < 1).select(gains, 0);
    const bool rising = ee.gradient.dot(growing) > 0 || instance.sinr_margin(at).value < 0;
    (rising ? low : high) = middle;
  }
  return signal_at(high);
}

/// SISO, when the rule's AN is too weak. The first edge of the box that Bob's null space crosses
/// with enough power: one LED after another is the partial one, and the others' signs are listed.
std::optional<VectorXd> silent_edge(const Instance& instance) {
  const auto carriers = static_cast<Index>(instance.carries_noise.sum());
  const double least = std::sqrt(instance.noise_floor() - static_cast<double>(carriers - 1));
  for (Index partial = 0; partial < instance.model.leds; ++partial) {
    if (instance.carries_noise[partial] == 0) continue;
    for (Index pattern = 0; pattern < Index{1} << std::max<Index>(carriers - 2, 0); ++pattern) {
      VectorXd noise = instance.carries_noise;
      noise[partial] = 0;
      Index bit = 0;
      for (double& entry : noise) {
        if (entry != 0 && (pattern >> bit++) % 2 == 1) entry = -1;
      }
      const double heard = instance.bob.dot(noise);
      const double gain = instance.bob[partial];
      if (std::abs(heard) < least * gain || std::abs(heard) > gain) continue;
      noise[partial] = gain > 0 ? -heard / gain : least;
      return noise;
    }
  }
  return std::nullopt;
}

}  // namespace

bool floors_can_be_met(const Instance& instance) {
  const double loudest = instance.bob.dot(instance.carries_signal);
  return loudest * loudest >= instance.model.sinr_floor * instance.model.sinr_noise &&
         instance.noise_floor() <= instance.carries_noise.sum() * (1 + 1e-12);
}

VectorXd balanced_noise(const VectorXd& bob, const VectorXd& room) {
  const VectorXd loudness = bob.cwiseProduct(room);
  std::vector<Index> order(bob.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](Index n) { return loudness[n]; });
  VectorXd noise = room;
  double heard = 0;
  for (std::size_t place = 1; place < order.size(); ++place) {
    if (heard > 0) noise[order[place]] *= -1;
    heard += bob[order[place]] * noise[order[place]];
  }
  if (loudness[order[0]] > 0) noise[order[0]] = -heard / bob[order[0]];
  return noise;
}

std::optional<Answer> design_by_zero_forcing(const Instance& instance) {
  if (!floors_can_be_met(instance)) return Answer{Status::infeasible, {}};
  const double floor = instance.noise_floor();
  MatrixXd design = MatrixXd::Zero(instance.model.leds, 2);
  design.col(0) = best_signal(instance);
  if (floor == 0) return Answer{Status::optimal, design};

  const VectorXd room = instance.carries_noise.cwiseProduct((1 - design.col(0).array()).matrix());
  std::optional<VectorXd> noise = balanced_noise(instance.bob, room);
  if (noise->squaredNorm() < floor) {
    const bool listed =
        instance.model.scheme != Scheme::miso && instance.model.leds - 1 <= most_listed_leds;
    if (!listed) return std::nullopt;
    noise = silent_edge(instance);
    if (!noise && instance.model.an == ArtificialNoise::zf) return Answer{Status::infeasible, {}};
  }
  if (!noise) return std::nullopt;
  design.col(1) = noise->normalized() * std::sqrt(floor);
  return Answer{Status::optimal, design};
}

}  // namespace luxveil::reference
