// The expected secrecy rate over a zone, and its gradient, from a fixed sample of Eves.
#pragma once

#include "kernels/lanes/array.hpp"
#include "kernels/rates/scales.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class ZoneTerm {
  using Precoder = Array<Lane, Shape::fixed_columns * Shape::fixed_leds>;

 public:
  LUXVEIL_INLINE ZoneTerm(Scratch<Lane>& scratch, const Scaled& problem)
      : at(scratch, problem.columns * problem.leds),
        gradient(scratch, problem.columns * problem.leds),
        shape_(problem),
        problem_(problem),
        worst_gains_(scratch, problem.leds) {
    // Only a zone's are read, which the compiler does not see.
    LUXVEIL_FOR (i, 0, Shape::fixed_columns * Shape::fixed_leds) {
      at[i] = gradient[i] = Lane(0);
    }
  }

  /// Evaluates the design `at`, given Bob's 2^(2 C_B) − 1. Eves who leave no secrecy count by
  /// `leak`, so that a design which has none anywhere still has a slope.
  LUXVEIL_INLINE void evaluate(const Lane& bob, float leak) {
    const int leds = shape_.leds();
    const float share = 1.0F / static_cast<float>(problem_.samples);
    secrecy = secure_share = curvature = Lane(0);
    LUXVEIL_FOR (i, 0, shape_.columns() * leds) {
      gradient[i] = Lane(0);
    }
    LUXVEIL_KEEP_LOOP
    for (int sample = 0; sample < problem_.samples; ++sample) {
      const Heard eve = worst_eve(sample);
      const Lane margin = secrecy_of(bob, eve.excess);
      const Lane weight = choose(margin > Lane(0), Lane(share), Lane(share * leak));
      secrecy += margin * weight;
      secure_share += weight;
      const Lane jamming = eve.noise * eve.noise;
      const Lane tangent = EveBound::total_slope(eve.signal * eve.signal + jamming) * weight * 2.0F;
      const Lane barrier = EveBound::jamming_slope(jamming) * weight * 2.0F;
      Lane reach(0);
      LUXVEIL_FOR (n, 0, leds) {
        reach += worst_gains_[n] * worst_gains_[n];
        gradient[n] += worst_gains_[n] * (eve.signal * tangent);
        if (shape_.columns() > 1) {
          gradient[(shape_.columns() - 1) * leds + n] +=
              worst_gains_[n] * (eve.noise * (tangent - barrier));
        }
      }
      curvature += reach * tangent;
    }
  }

  Precoder at;
  Precoder gradient;  // Of the Eves' mean rate
  Lane secrecy = Lane(0);
  Lane secure_share = Lane(1);
  Lane curvature = Lane(0);  // The trace of the surrogate's

 private:
  struct Heard {
    Lane signal, noise, excess;
  };

  LUXVEIL_INLINE Heard worst_eve(int sample) {
    const int leds = shape_.leds();
    Heard worst{Lane(0), Lane(0), Lane(-1)};
    LUXVEIL_FOR (n, 0, leds) {
      worst_gains_[n] = Lane(0);
    }
    LUXVEIL_KEEP_LOOP
    for (int k = 0; k < problem_.zone_eves; ++k) {
      const float* gains = problem_.zone + std::ptrdiff_t{leds} * (sample * problem_.zone_eves + k);
      Heard eve{Lane(0), Lane(0), Lane(0)};
      LUXVEIL_FOR (n, 0, leds) {
        eve.signal += at[n] * gains[n];
        if (shape_.columns() > 1) eve.noise += at[(shape_.columns() - 1) * leds + n] * gains[n];
      }
      eve.excess = EveBound::excess(eve.signal * eve.signal, eve.noise * eve.noise);
      const auto worse = eve.excess > worst.excess;
      worst = {choose(worse, eve.signal, worst.signal), choose(worse, eve.noise, worst.noise),
               choose(worse, eve.excess, worst.excess)};
      LUXVEIL_FOR (n, 0, leds) {
        worst_gains_[n] = choose(worse, Lane(gains[n]), worst_gains_[n]);
      }
    }
    return worst;
  }

  Shape shape_;
  const Scaled& problem_;
  Array<Lane, Shape::fixed_leds> worst_gains_;
};

}  // namespace luxveil::kernels
