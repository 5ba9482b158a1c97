// Means and quantiles over sampled truths, with their derivatives in the design.
//
// With the derivatives W_p and D_p of a reduction R in the level ψ_p at each point (reducer.hpp),
//
//   ∇R = Σ W_p ∇ψ_p      ∇²R ≈ Σ W_p ∇²ψ_p + Σ D_p (∇ψ_p − m)(∇ψ_p − m)ᵀ + Σ H_kl ∇ψ_k ∇ψ_lᵀ
//
// where m is the mean of ∇ψ_p by D_p, and ∇ψ_k that by W_p. The last sum is over pairs of levels,
// with the mean H of F's Hessian. It would be exact for receivers who share no truths by chance,
// and it is left to the main tape, which sees R as a quadratic in the levels.
//
// Every corner is rounded over a share of its argument's spread, so that the curvature which many
// small corners add up to shows in the Hessian.
#pragma once

#include "kernels/receivers/clouds.hpp"
#include "kernels/receivers/reducer.hpp"
#include "kernels/solvers/dense_system.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class SampledReceivers : Shape {
  using Shape::columns, Shape::entries, Shape::leds;
  using Numbers = Array<Lane, 0>;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  using Points = Cloud<Lane, Shape>;

  /// As a local it takes a GPU's registers only during a pass over the points.
  struct Locals {
    LUXVEIL_INLINE Locals(Scratch<Lane>& scratch, const Scaled& problem)
        : cloud(scratch, problem),
          slope(scratch, Shape(problem).columns()),
          row(scratch, Shape(problem).entries()),
          middle(scratch, Shape(problem).entries()) {}

    Points cloud;
    typename Points::PerColumn slope;
    Precoder row, middle;
  };

 public:
  LUXVEIL_INLINE SampledReceivers(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        problem_(problem),
        doubt_(problem.uncertainty),
        over_weight_(scratch, doubt_.level_count),
        size_(scratch, doubt_.clouds),
        reducer_(scratch, problem),
        for_locals_(scratch) {
    [[maybe_unused]] const Locals reserved(scratch, problem);
  }

  /// Gives the main tape each reduction's model. `report(index, value, noise)` returns the value
  /// that the tape is to see. Returns the least share of a mean that is not owed to rounded
  /// corners.
  template <class Report>
  LUXVEIL_SHARED Lane evaluate(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                               const Precoder& design, const Resolution at, const Lane& softness,
                               bool to_score, Numbers& tape, Report report) {
    int first_cloud = 0;
    Lane exact_share(1);
    LUXVEIL_KEEP_LOOP
    for (int index = 0; index < doubt_.reduction_count; ++index) {
      const Reduction reduction = doubt_.reductions[index];
      const FunctionPorts own = reduction.ports();
      const FunctionPorts model =
          reduction.ports(problem_.tape.ports.exchanged(reduction.first_port));
      reducer_.block.run(problem_.tapes, reduction.constants);
      int end_cloud = first_cloud;
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < reduction.levels; ++i) {
        const Level& level = doubt_.levels[reduction.first_level + i];
        reducer_.block.set(own.width(i), listen(gains, data, design, level, at, end_cloud));
        end_cloud += level.clouds;
      }
      // A level that is next to nothing would have next to no width of its own.
      Lane largest(least_width);
      LUXVEIL_KEEP_LOOP
      for (int i = first_cloud; i < end_cloud; ++i) largest = greater(largest, size_[i]);
      LUXVEIL_KEEP_LOOP
      for (int i = reduction.levels; i < own.arguments; ++i)
        largest = greater(largest, at_most(tape[model.width(i)], 1));
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < reduction.levels; ++i)
        reducer_.block.set(own.width(i), reducer_.block(own.width(i), 0) + largest * softness);
      LUXVEIL_KEEP_LOOP
      for (int i = reduction.levels; i < own.arguments; ++i) {
        reducer_.block.set(own.argument(i), tape[model.argument(i)]);
        reducer_.block.set(own.width(i), tape[model.width(i)] * softness);
      }
      const auto result = reducer_.reduce(reduction, model, at, first_cloud,
                                          to_score && problem_.tape.in_logarithms, tape);
      exact_share = lesser(exact_share, result.exact_share);
      tape[model.value()] = report(index, result.value, result.noise);
      gather(reduction, model, at, first_cloud, tape);
      first_cloud = end_cloud;
    }
    return exact_share;
  }

  /// After the main tape has priced the levels.
  LUXVEIL_SHARED void linearise(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                                const Precoder& design, const Resolution at, const Numbers& tape,
                                KroneckerSums<Lane, Shape>& sums,
                                DenseSystem<Lane, Shape>& system) {
    Scratch<Lane> scratch = for_locals_.for_locals();
    Locals own(scratch, problem_);
    const Ports& ports = problem_.tape.ports;
    int cloud = 0;
    LUXVEIL_KEEP_LOOP
    for (int index = doubt_.extremes; index < doubt_.level_count; ++index) {
      const Level level = doubt_.levels[index];
      const Lane price = tape[ports.level_price(index)] * over_weight_[index];
      const Lane weight = tape[ports.level_weight(index)] * over_weight_[index];
      // A receiver who does not count now may do so after a long step.
      const Lane dormant = tape[ports.level_weight(index)] *
                           (tuning::dormant_share / static_cast<float>(level.clouds * at.points));
      Lane curvature(tiny);
      LUXVEIL_FOR (i, 0, entries()) {
        own.row[i] = own.middle[i] = Lane(0);
      }
      LUXVEIL_KEEP_LOOP
      for (int k = 0; k < level.clouds; ++k, ++cloud) {
        own.cloud.open(gains, data.shots, level.first_user + k);
        LUXVEIL_KEEP_LOOP
        for (int point = 0; point < at.points; ++point) {
          const int place = 2 * (cloud * at.points + point);
          const Lane first = reducer_.weights[place];
          const Lane second = at_least(reducer_.weights[place + 1] * price, 0);
          own.cloud.take(at, data.stored, point);
          own.cloud.listen(design, level);
          add_point(own, level, {first, first * price, magnitude(first) * weight + dormant, second},
                    sums);
          curvature += second;
        }
      }
      LUXVEIL_FOR (i, 0, entries()) {
        system.row(index, i) = own.row[i] * over_weight_[index];
      }
      const Lane unit = inverse(root(curvature));
      LUXVEIL_FOR (i, 0, entries()) {
        own.middle[i] *= unit;
      }
      system.add_outer(Lane(-1), own.middle);
    }
  }

 private:
  struct PointWeights {
    Lane own, priced, of_metric, second;
  };

  /// Finds the level at every point, and returns the width over which its corners are rounded. Of
  /// several receivers, those count most whose levels are highest.
  LUXVEIL_INLINE Lane listen(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                             const Precoder& design, const Level level, const Resolution& at,
                             int cloud) {
    Scratch<Lane> scratch = for_locals_.for_locals();
    Locals own(scratch, problem_);
    const float each = 1 / static_cast<float>(at.points);
    Lane width(0);
    Lane weights(tiny);
    LUXVEIL_KEEP_LOOP
    for (int k = 0; k < level.clouds; ++k, ++cloud) {
      own.cloud.open(gains, data.shots, level.first_user + k);
      Lane first(0);
      Lane sum(0);
      Lane squares(0);
      Lane signal(0);
      Lane jamming(0);
      Lane noise(0);
      LUXVEIL_KEEP_LOOP
      for (int point = 0; point < at.points; ++point) {
        own.cloud.take(at, data.stored, point);
        own.cloud.listen(design, level);
        const Lane value =
            log_one_plus(level.form.excess(own.cloud.signal, own.cloud.jamming, own.cloud.noise));
        const int place = cloud * at.points + point;
        reducer_.levels[place] = value;
        reducer_.weights[2 * place] = reducer_.weights[2 * place + 1] = Lane(0);
        first = point == 0 ? value : first;
        sum += value - first;
        squares += (value - first) * (value - first);
        signal += own.cloud.signal;
        jamming += own.cloud.jamming;
        noise += own.cloud.noise;
      }
      size_[cloud] = LevelSlopes<Lane>(level.form, signal, jamming, noise).size + tiny;
      const Lane spread = root(at_least(squares - sum * sum * each, 0) * each);
      const Lane weight = magnitude(first + sum * each) + spread + tiny;
      width += spread * weight;
      weights += weight;
    }
    return width * inverse(weights) * tuning::corner_width;
  }

  /// A level's variable moves by the mean of its points' steps, each with the sign of its weight.
  LUXVEIL_INLINE void gather(const Reduction& reduction, const FunctionPorts& model,
                             const Resolution& at, int cloud, Numbers& tape) {
    const Ports& ports = problem_.tape.ports;
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < reduction.levels; ++i) {
      const int index = reduction.first_level + i;
      Lane total(0);
      Lane size(0);
      LUXVEIL_KEEP_LOOP
      for (int k = 0; k < doubt_.levels[index].clouds; ++k, ++cloud) {
        Lane sum(0);
        LUXVEIL_KEEP_LOOP
        for (int point = 0; point < at.points; ++point)
          sum += magnitude(reducer_.weights[2 * (cloud * at.points + point)]);
        total += sum;
        size += sum * size_[cloud];
      }
      const Lane over_total = over_weight_[index] = inverse(total + tiny);
      const Lane sign = tape[model.gradient(i)] * over_total;
      tape[model.gradient(i)] = total;
      LUXVEIL_KEEP_LOOP
      for (int j = 0; j < model.arguments; ++j)
        tape[j <= i ? model.hessian(i, j) : model.hessian(j, i)] *= j == i ? sign * sign : sign;
      tape[Ports::value(ports.level(index))] = Lane(0);
      tape[ports.level_size(index)] = size * over_total;
    }
  }

  LUXVEIL_INLINE void add_point(Locals& own, const Level& level, const PointWeights& weights,
                                KroneckerSums<Lane, Shape>& sums) const {
    const Points& cloud = own.cloud;
    const LevelSlopes<Lane> slopes(level.form, cloud.signal, cloud.jamming, cloud.noise);
    const auto part = [&](int c) {
      return Points::is_message(level, c) ? slopes.of_signal : slopes.of_jamming;
    };
    sums.set_outer(cloud.gains);
    LUXVEIL_FOR (c, 0, columns()) {
      own.slope[c] = part(c).first * cloud.heard[c] * 2.0F;
      if (!Points::is_message(level, c) && !Points::jams(level, c)) continue;
      const Lane for_row = own.slope[c] * weights.own;
      const Lane for_middle = own.slope[c] * weights.second;
      LUXVEIL_FOR (n, 0, leds()) {
        own.row[c * leds() + n] += cloud.gains[n] * for_row;
        own.middle[c * leds() + n] += cloud.gains[n] * for_middle;
      }
      const Lane amplitude = cloud.heard[c] * weights.priced * 4.0F;
      LUXVEIL_FOR (d, 0, c + 1) {
        const Lane bend = part(c).bottom * part(d).bottom - part(c).top * part(d).top;
        const Lane entry = amplitude * cloud.heard[d] * bend + for_middle * own.slope[d];
        sums.add_hessian(c, d, c == d ? entry + part(c).first * weights.priced * 2.0F : entry);
      }
      sums.add_metric(c, magnitude(part(c).first) * weights.of_metric);
    }
  }

  const Scaled& problem_;
  const Uncertainty& doubt_;
  Numbers over_weight_;  // 1 / Σ |W_p|
  Numbers size_;         // For each cloud
  Reducer<Lane> reducer_;
  Scratch<Lane> for_locals_;
};

}  // namespace luxveil::kernels
