// The mean SEE over samples, of a zone or of the truth: minimise
//
//   f = ln P − ln mean [C_B − max_k C_E,k]⁺
//
// A sample without secrecy gives no gradient, so where few have any, each is a hill of its own. The
// coarse f of a start's first steps therefore rounds that corner. It also takes fewer samples.
// A floor on Bob's SINR is a penalty here, and the repair makes it exact.
#pragma once

#include "kernels/problems/sampled/samples.hpp"
#include "kernels/problems/sampled/starts.hpp"
#include "kernels/rates/scales.hpp"
#include "kernels/solvers/quasi_newton.hpp"

namespace luxveil::kernels {

/// Roughly the arithmetic of one evaluation.
inline double mean_secrecy_work(const Scaled& problem) {
  const int users = problem.sample_eves + (problem.bob_varies ? 1 : 0);
  return problem.samples * ((users + 1.0) * (problem.leds * (problem.columns + 2) + 12) + 30);
}

/// 2 ln2 [C_B − C_E]⁺, and its derivatives in 2 ln2 C_B and in −2 ln2 C_E.
template <class Lane>
struct SampleSecrecy {
  Lane value, of_bob, of_eve;
};

/// From each one's 2^(2 C) − 1.
template <class Lane>
LUXVEIL_INLINE SampleSecrecy<Lane> sample_secrecy(const Lane& bob, const Lane& eve) {
  const Lane secure = one_where<Lane>(bob > eve);
  return {log_one_plus(at_least(bob - eve, 0) * inverse(eve + 1.0F)), secure, secure};
}

/// The same with the larger of the two, x, taken as x (1 + t⁴ / 7), where t is the smaller over x.
/// That has no corner, and it does not depend on the SNR.
template <class Lane>
LUXVEIL_INLINE SampleSecrecy<Lane> rounded_secrecy(const Lane& bob, const Lane& eve) {
  const auto secure = bob > eve;
  const Lane larger = greater(bob, eve) + tiny;
  const Lane ratio = at_least(lesser(bob, eve), 0) * inverse(larger);
  const Lane cube = ratio * ratio * ratio * (1.0F / 7);
  const Lane added = larger * cube * ratio;
  const Lane over_whole = inverse(larger + added + 1.0F);
  const Lane in_larger = 1.0F - cube * ratio * 3.0F;
  const Lane in_smaller = cube * 4.0F;
  const Lane lead = at_least(bob - eve, 0) + added;
  return {
      log_one_plus(lead * inverse(eve + 1.0F)),
      choose(secure, in_larger, in_smaller) * (bob + 1.0F) * over_whole,
      (lead + choose(secure, 1.0F - in_smaller, cube * ratio * 3.0F) * (eve + 1.0F)) * over_whole};
}

template <class Samples, class Lane, class Shape>
class MeanSecrecy {
  using Links = SampledLinks<Samples, Lane, Shape>;
  using Precoder = typename Links::Precoder;

  /// What one user receives of a design.
  struct Receiver {
    LUXVEIL_INLINE Receiver(Scratch<Lane>& scratch, const Shape& shape)
        : heard(scratch, shape.columns()), gains(scratch, shape.leds()) {}

    template <class Bound>
    [[nodiscard]] LUXVEIL_INLINE Lane excess() const {
      return Bound::surplus(total, jamming) * Bound::jamming_derivative(jamming);
    }

    Array<Lane, Shape::fixed_columns> heard;
    Array<Lane, Shape::fixed_leds> gains;
    Lane jamming = Lane(0);
    Lane total = Lane(0);
  };

  /// What a pass over the samples works on. As a local it stays in registers.
  struct Pass {
    LUXVEIL_INLINE Pass(Scratch<Lane>& scratch, const Shape& shape)
        : gradient(scratch, shape.entries()),
          bob(scratch, shape),
          worst(scratch, shape),
          next(scratch, shape) {}

    Precoder gradient;  // Half that of the sum
    Receiver bob, worst, next;
    Lane secrecy = Lane(0);
    Lane bob_weight = Lane(0);
  };

 public:
  LUXVEIL_INLINE MeanSecrecy(Scratch<Lane>& scratch, const Scaled& problem)
      : links(scratch, problem), for_a_pass_(scratch) {
    [[maybe_unused]] const Pass reserved(scratch, links);
  }

  LUXVEIL_INLINE void start(const Cells<Lane>& cells, int index) {
    Scratch<Lane> scratch = for_a_pass_;
    Precoder spare(scratch, links.entries());
    make_sampled_start(links, cells, index, spare);
  }

  /// Sets `curvature` only where it `curves`.
  template <class Curvature>
  LUXVEIL_INLINE Evaluation<Lane> evaluate(const Precoder& at, bool coarse, Precoder& gradient,
                                           Curvature& curvature, bool curves) {
    Scratch<Lane> scratch = for_a_pass_;
    Pass pass(scratch, links);
    LUXVEIL_FOR (i, 0, links.entries()) {
      pass.gradient[i] = Lane(0);
    }
    LUXVEIL_FOR (i, 0, triangle(links.entries())) {
      if (curves) curvature[i] = Lane(0);
    }
    LUXVEIL_FOR (n, 0, links.leds()) {
      pass.bob.gains[n] = links.gains[n];
    }
    hear(pass.bob, at);
    Lane bob = pass.bob.template excess<BobBound>();
    // The first samples are spread as evenly as all are.
    const int samples = coarse ? links.problem.coarse_samples : links.problem.samples;
    LUXVEIL_KEEP_LOOP
    for (int sample = 0; sample < samples; ++sample) {
      if (links.bob_varies()) {
        hear(pass.bob, at, sample, -1);
        bob = pass.bob.template excess<BobBound>();
      }
      find_worst_eve(pass, at, sample);
      const Lane eve = pass.worst.template excess<EveBound>();
      const SampleSecrecy<Lane> own = coarse ? rounded_secrecy(bob, eve) : sample_secrecy(bob, eve);
      pass.secrecy += own.value;
      pass.bob_weight += own.of_bob;
      add_user<EveBound>(pass.worst, own.of_eve, links.columns(), pass.gradient, curvature, curves);
      if (links.bob_varies())
        add_user<BobBound>(pass.bob, -own.of_bob, links.columns(), pass.gradient, curvature,
                           curves);
    }
    return finish(pass, at, 1 / static_cast<float>(samples), gradient, curvature, curves);
  }

  /// Errors spread the Eves over more directions than one stream covers.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams() const {
    return links.column_norm(links.design, 0) < links.norm(links.design) * tuning::noisy_below;
  }

  Links links;

 private:
  LUXVEIL_INLINE void hear(Receiver& user, const Precoder& at) const {
    LUXVEIL_FOR (c, 0, links.columns()) {
      Lane sum = user.gains[0] * at[c * links.leds()];
      LUXVEIL_FOR (n, 1, links.leds()) {
        sum += user.gains[n] * at[c * links.leds() + n];
      }
      user.heard[c] = sum;
      user.jamming = c == 0 ? Lane(0) : (c == 1 ? sum * sum : user.jamming + sum * sum);
    }
    user.total = user.heard[0] * user.heard[0] + user.jamming;
  }

  LUXVEIL_INLINE void hear(Receiver& user, const Precoder& at, int sample, int eve) const {
    LUXVEIL_FOR (n, 0, links.leds()) {
      user.gains[n] = links.gain(sample, eve, n);
    }
    hear(user, at);
  }

  LUXVEIL_INLINE void find_worst_eve(Pass& pass, const Precoder& at, int sample) const {
    Receiver& worst = pass.worst;
    Receiver& next = pass.next;
    const auto against = [](const Receiver& own, const Receiver& other) {
      return EveBound::surplus(own.total, own.jamming) *
             (other.jamming + EveBound::jamming_noise<Lane>);
    };
    hear(worst, at, sample, 0);
    LUXVEIL_KEEP_LOOP
    for (int k = 1; k < links.problem.sample_eves; ++k) {
      hear(next, at, sample, k);
      const auto worse = against(next, worst) > against(worst, next);
      LUXVEIL_FOR (n, 0, links.leds()) {
        worst.gains[n] = choose(worse, next.gains[n], worst.gains[n]);
      }
      LUXVEIL_FOR (c, 0, links.columns()) {
        worst.heard[c] = choose(worse, next.heard[c], worst.heard[c]);
      }
      worst.jamming = choose(worse, next.jamming, worst.jamming);
      worst.total = choose(worse, next.total, worst.total);
    }
  }

  /// Adds half the gradient of `weight` × 2 ln2 C in the first columns. Its curvature is taken as
  /// that of the tangents to its logarithms, without their signs.
  template <class Bound, class Curvature>
  LUXVEIL_INLINE void add_user(const Receiver& user, const Lane& weight, int columns,
                               Precoder& gradient, Curvature& curvature, bool curves) const {
    const Lane in_signal = Bound::total_derivative(user.total) * weight;
    const Lane in_noise = in_signal - Bound::jamming_derivative(user.jamming) * weight;
    LUXVEIL_FOR (c, 0, columns) {
      const Lane in_amplitude = user.heard[c] * (c == 0 ? in_signal : in_noise);
      LUXVEIL_FOR (n, 0, links.leds()) {
        gradient[c * links.leds() + n] += user.gains[n] * in_amplitude;
      }
    }
    if (!curves) return;
    LUXVEIL_FOR (c, 0, columns) {
      const int first = c * links.leds();
      LUXVEIL_FOR (n, 0, links.leds()) {
        const Lane entry = user.gains[n] * magnitude(c == 0 ? in_signal : in_noise);
        LUXVEIL_FOR (m, 0, n + 1) {
          curvature[triangle(first + n) + first + m] += entry * user.gains[m];
        }
      }
    }
  }

  /// From the sums to f. Where Bob varies, his terms are already among them.
  template <class Curvature>
  LUXVEIL_INLINE Evaluation<Lane> finish(Pass& pass, const Precoder& at, float share,
                                         Precoder& gradient, Curvature& curvature,
                                         bool curves) const {
    const Receiver& bob = pass.bob;
    const Lane over_sum = inverse(pass.secrecy + tiny) * 2.0F;
    Lane leak_curvature(0);
    if (!links.bob_varies()) {
      add_user<BobBound>(bob, -pass.bob_weight, 1, pass.gradient, curvature, curves);
      leak_curvature =
          (BobBound::jamming_derivative(bob.jamming) - BobBound::total_derivative(bob.total)) *
          pass.bob_weight * over_sum;
    }
    Lane penalty(0);
    Lane lift(0);  // Its derivative in Bob's signal
    if constexpr (Samples::has_floor) {
      const Lane noise = bob.jamming + links.problem.sinr_noise;
      const Lane over_least = inverse(root(noise * links.problem.sinr_floor) + tiny);
      const Lane miss = at_least(1.0F - bob.heard[0] * over_least, 0);
      penalty = miss * miss * tuning::floor_weight;
      lift = miss * over_least * (2 * tuning::floor_weight);
      leak_curvature += lift * magnitude(bob.heard[0]) * inverse(noise);
    }
    const Lane norm = links.norm(at);
    const Lane over_power = inverse(norm * links.problem.swing_cost + 1.0F);
    const Lane price = over_power * (2 * links.problem.swing_cost);
    const Lane regularisation = price + inverse(norm + tiny) * tuning::first_curvature;
    LUXVEIL_FOR (i, 0, links.entries()) {
      gradient[i] = pass.gradient[i] * over_sum + at[i] * price;
      if (i < links.leds()) gradient[i] -= links.gains[i % links.leds()] * lift;
      gradient[i] *= links.is_used(i);
    }
    LUXVEIL_FOR (i, 0, links.entries()) {
      LUXVEIL_FOR (j, 0, i + 1) {
        if (!curves) continue;
        Lane& entry = curvature[triangle(i) + j];
        entry = entry * over_sum * tuning::first_curvature * links.is_used(i) * links.is_used(j) +
                (i == j ? regularisation : Lane(0));
      }
    }
    const Lane efficiency = pass.secrecy * share * over_power;
    // To first order, meeting the floor costs twice the penalty.
    return {penalty - logarithm(efficiency + tiny), leak_curvature,
            efficiency * inverse(penalty * 2.0F + 1.0F), pass.bob_weight * share};
  }

  Scratch<Lane> for_a_pass_;
};

}  // namespace luxveil::kernels
