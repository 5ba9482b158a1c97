#include "host/reference/search.hpp"

#include <algorithm>

#include <bit>
#include "host/reference/barrier.hpp"
#include "host/reference/starts.hpp"
#include "host/reference/zero_forcing.hpp"

namespace luxveil::reference {
namespace {

using Eigen::Index;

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

/// P8 for the Bobs whose bits are set.
Program secrecy_program(const Instance& instance, Index columns, unsigned served) {
  const auto goals = [&instance, served](const Point& at) {
    std::vector<Smooth> margins;
    for (Index b = 0; b < instance.messages(); ++b) {
      if ((served >> b & 1U) == 0) continue;
      const Smooth bob = bob_rate(at, instance.bobs[b], b);
      for (const Smooth& leak : instance.leaks(at, b))
        margins.push_back(efficiency(instance, at, bob - leak));
    }
    return margins;
  };
  return {.allowed = instance.allowed(columns),
          .goals = goals,
          .groups = std::popcount(served),
          .scale = instance.natural_swing()};
}

Smooth mean_secrecy(const std::vector<Sample>& samples, const Point& at) {
  const Point value_only{at.design, false};
  Smooth sum = constant(0, at.variables());
  for (const auto& [bobs, eves] : samples) {
    const VectorXd& bob = bobs[0];
    const auto rate = [&](const VectorXd& eve) { return eve_rate(value_only, eve).value; };
    const VectorXd& worst = *std::ranges::max_element(eves, {}, rate);
    if (rate(worst) < bob_rate(value_only, bob).value)
      sum = std::move(sum) + bob_rate(at, bob) - eve_rate(at, worst);
  }
  return std::move(sum) * (1 / static_cast<double>(samples.size()));
}

Functions blind_limits(const Instance& instance) {
  return [&instance](const Point& at) {
    std::vector<Smooth> limits;
    if (instance.model.sinr_floor > 0) limits.push_back(instance.sinr_margin(at));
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
  const Index bobs = instance.messages();
  const MatrixXd idle = MatrixXd::Zero(instance.model.leds, bobs);
  if (instance.highest_rate() == 0) return {Status::optimal, idle};
  const auto eves = static_cast<int>(instance.eves.size());
  const int streams = instance.model.an == ArtificialNoise::none ? 0 : std::min(eves, 2);
  const int sets = std::min((1 << bobs) - 1, 7);
  Starts starts(instance);
  std::optional<Optimum> best;
  for (Index used = 0; used <= streams; ++used) {
    const int count = effort * (bobs > 1 ? 4 * sets : (used == 1 ? 8 + 4 * std::min(eves, 5) : 6));
    for (int start = 0; start < count; ++start) {
      const unsigned served = starts.next_set(start);
      const bool nulls = start < sets && used == 0;
      MatrixXd design = starts.next(bobs + used, instance.eves, nulls);
      for (Index b = 0; b < bobs; ++b) design.col(b) *= (served >> b & 1U) != 0 ? 1 : 0.1;
      // A beam that nulls the Eves may have so little secrecy that the first barriers would drown
      // it.
      keep_better(best, maximise(secrecy_program(instance, bobs + used, served), design,
                                 nulls ? Start::near_an_optimum : Start::anywhere));
    }
  }
  return {Status::converged, best && best->value > 0 ? best->design : idle};
}

MatrixXd polish(const Instance& instance, const MatrixXd& design) {
  unsigned served = 0;
  for (Index b = 0; b < instance.messages(); ++b)
    served |= instance.rates(design, b).secrecy_rate > 0 ? 1U << b : 0U;
  if (served == 0) return design;
  return maximise(secrecy_program(instance, design.cols(), served), design, Start::near_an_optimum)
      .value()
      .design;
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

double mean_see(const Instance& instance, const std::vector<Sample>& samples,
                const MatrixXd& design) {
  return mean_secrecy(samples, {design, false}).value / instance.power({design, false}).value;
}

Answer design_for_samples(const Instance& instance, const std::vector<Sample>& samples,
                          int effort) {
  if (!floors_can_be_met(instance)) return {Status::infeasible, {}};
  if (instance.highest_rate() == 0)
    return {Status::converged, MatrixXd::Zero(instance.model.leds, 1)};
  const auto goal = [&](const Point& at) {
    return std::vector{efficiency(instance, at, mean_secrecy(samples, at))};
  };
  const Index columns = instance.model.an == ArtificialNoise::none ? 1 : 2;
  const Program program{instance.allowed(columns), goal, blind_limits(instance), 1,
                        instance.natural_swing()};
  Starts starts(instance);
  std::optional<Optimum> best;
  for (int start = 0; start < 4 * columns * effort; ++start) {
    const std::vector<VectorXd>& eves = instance.model.csi == Csi::zone
                                            ? samples[start * std::size_t{37} % samples.size()].eves
                                            : instance.eves;
    keep_better(best, maximise(program, starts.next(columns, eves)));
  }
  return best ? Answer{Status::converged, best->design} : Answer{Status::no_feasible_point, {}};
}

}  // namespace luxveil::reference
