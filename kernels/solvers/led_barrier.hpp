// The LEDs' limits inside an interior point. Σ_c |X_nc| ≤ 1 is written with r ≥ |X| as the slacks
//
//   a = r − X > 0      b = r + X > 0      e = 1 − Σ_c r > 0
//
// Eliminating r leaves, for each LED, a Hessian that is diagonal plus shared × tilt tiltᵀ.
#pragma once

#include "kernels/lanes/array.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

/// The largest shares of any slack, and of any multiplier, that the whole step would take.
template <class Lane>
struct StepRatios {
  Lane primal, dual;
};

/// Its arrays may be left to scratch memory even where the sizes are fixed.
template <class Lane, class Shape, bool InRegisters = true>
class LedBarrier : Shape {
  using Shape::columns, Shape::entries, Shape::leds;
  static constexpr int held_leds = InRegisters ? Shape::fixed_leds : 0;
  using Precoder = Array<Lane, Shape::fixed_columns * held_leds>;
  using PerSlack = Array<Lane, (2 * Shape::fixed_columns + 1) * held_leds>;

 public:
  LUXVEIL_INLINE LedBarrier(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        diagonal(scratch, entries()),
        tilt(scratch, entries()),
        shared(scratch, leds()),
        gradient(scratch, entries()),
        slack_(scratch, count()),
        multiplier_(scratch, count()),
        over_slack_(scratch, count()),
        slack_step_(scratch, count()),
        softness_(scratch, entries()),
        lean_(scratch, entries()) {}

  /// The a of every entry, then the b, and then each LED's e.
  [[nodiscard]] LUXVEIL_INLINE int count() const { return 2 * entries() + leds(); }

  /// Shares each LED's room evenly, with λ s = μ.
  template <class Design>
  LUXVEIL_INLINE void initialise(const Design& design, const Lane& mu) {
    LUXVEIL_FOR (n, 0, leds()) {
      Lane room(1);
      LUXVEIL_FOR (c, 0, columns()) {
        room -= magnitude(design[c * leds() + n]);
      }
      room *= 1.0F / static_cast<float>(columns() + 1);
      slack_[e(n)] = room;
      LUXVEIL_FOR (c, 0, columns()) {
        const int i = c * leds() + n;
        slack_[i] = magnitude(design[i]) + room - design[i];
        slack_[b(i)] = magnitude(design[i]) + room + design[i];
      }
    }
    LUXVEIL_FOR (i, 0, count()) {
      multiplier_[i] = mu * inverse(slack_[i]);
    }
  }

  // With D = λ / s and the barrier's derivatives μ / s:
  //   diagonal = 4 D_a D_b / (D_a + D_b)      tilt = (D_b − D_a) / (D_a + D_b)
  //   1 / shared = 1 / D_e + Σ_c 1 / (D_a + D_b)      lean = (μ/e − μ/a − μ/b) / (D_a + D_b)
  LUXVEIL_INLINE void linearise(const Lane& mu) {
    LUXVEIL_FOR (i, 0, count()) {
      over_slack_[i] = inverse(slack_[i]);
    }
    LUXVEIL_FOR (n, 0, leds()) {
      Lane inverse_curvature = slack_[e(n)] * inverse(multiplier_[e(n)]);
      Lane total_lean(0);
      LUXVEIL_FOR (c, 0, columns()) {
        const int i = c * leds() + n;
        const Lane below = multiplier_[i] * over_slack_[i];
        const Lane above = multiplier_[b(i)] * over_slack_[b(i)];
        softness_[i] = inverse(below + above);
        diagonal[i] = below * softness_[i] * above * 4.0F;
        tilt[i] = (above - below) * softness_[i];
        lean_[i] = (over_slack_[e(n)] - over_slack_[i] - over_slack_[b(i)]) * mu * softness_[i];
        gradient[i] = (over_slack_[i] - over_slack_[b(i)]) * mu - (above - below) * lean_[i];
        inverse_curvature += softness_[i];
        total_lean += lean_[i];
      }
      shared[n] = inverse(inverse_curvature);
      LUXVEIL_FOR (c, 0, columns()) {
        gradient[c * leds() + n] += shared[n] * total_lean * tilt[c * leds() + n];
      }
    }
  }

  /// Works out the slacks' steps that go with the design's.
  template <class Design>
  LUXVEIL_INLINE StepRatios<Lane> follow(const Design& step, const Lane& mu) {
    LUXVEIL_FOR (n, 0, leds()) {
      Lane push(0);
      LUXVEIL_FOR (c, 0, columns()) {
        push += tilt[c * leds() + n] * step[c * leds() + n] + lean_[c * leds() + n];
      }
      push *= shared[n];
      slack_step_[e(n)] = push * slack_[e(n)] * inverse(multiplier_[e(n)]);
      LUXVEIL_FOR (c, 0, columns()) {
        const int i = c * leds() + n;
        const Lane bound = push * softness_[i] - tilt[i] * step[i] - lean_[i];
        slack_step_[i] = bound - step[i];
        slack_step_[b(i)] = bound + step[i];
      }
    }
    // dλ / λ = (μ / λ − ds) / s − 1
    Lane primal(0);
    Lane dual(1);
    LUXVEIL_FOR (i, 0, count()) {
      primal = lesser(primal, slack_step_[i] * over_slack_[i]);
      dual = lesser(dual, (mu * inverse(multiplier_[i]) - slack_step_[i]) * over_slack_[i]);
    }
    return {-primal, 1.0F - dual};
  }

  /// Returns Σ λ s before the step.
  LUXVEIL_INLINE Lane update(const StepRatios<Lane>& length, const Lane& mu) {
    Lane gap(0);
    LUXVEIL_FOR (i, 0, count()) {
      const Lane multiplier = multiplier_[i];
      gap += multiplier * slack_[i];
      multiplier_[i] +=
          ((mu - multiplier * slack_step_[i]) * over_slack_[i] - multiplier) * length.dual;
      slack_[i] += slack_step_[i] * length.primal;
    }
    return gap;
  }

  /// What a unit of an LED's swing is worth.
  [[nodiscard]] LUXVEIL_INLINE Lane price(int led) const { return multiplier_[e(led)]; }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit_each(slack_, count(), visit);
    visit_each(multiplier_, count(), visit);
  }

  Precoder diagonal;
  Precoder tilt;
  Array<Lane, held_leds> shared;
  Precoder gradient;

 private:
  [[nodiscard]] LUXVEIL_INLINE int b(int entry) const { return entries() + entry; }
  [[nodiscard]] LUXVEIL_INLINE int e(int led) const { return 2 * entries() + led; }

  PerSlack slack_;
  PerSlack multiplier_;
  PerSlack over_slack_;
  PerSlack slack_step_;
  Precoder softness_;  // 1 / (D_a + D_b)
  Precoder lean_;
};

}  // namespace luxveil::kernels
