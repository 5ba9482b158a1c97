// The projection on the LEDs' limits, Σ_c |X_nc| ≤ 1.
#pragma once

#include "kernels/lanes/array.hpp"
#include "kernels/lanes/projection.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class SwingLimits : Shape {
  using Shape::columns, Shape::leds;

 public:
  LUXVEIL_INLINE SwingLimits(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem), sizes_(scratch, columns()) {}

  /// Puts each LED's row of the design on the unit ℓ1 ball.
  template <class Precoder>
  LUXVEIL_INLINE void project(Precoder& design) {
    LUXVEIL_FOR (n, 0, leds()) {
      const int first = Shape::signal_first && n > 0 ? 1 : 0;
      const int count = Shape::signal_first && n == 0 ? 1 : columns() - first;
      if (count == 1) {
        design[first * leds() + n] = clip_to_unit(design[first * leds() + n]);
      } else if (count == 2) {
        project_on_diamond(design[first * leds() + n], design[(columns() - 1) * leds() + n]);
      } else {
        LUXVEIL_FOR (c, 0, columns()) {
          sizes_[c] = magnitude(design[c * leds() + n]);
        }
        const Lane excess = at_least(simplex_threshold<Lane>(sizes_, columns()), 0);
        LUXVEIL_FOR (c, 0, columns()) {
          design[c * leds() + n] = shrink(design[c * leds() + n], excess);
        }
      }
    }
  }

 private:
  Array<Lane, Shape::fixed_columns> sizes_;
};

}  // namespace luxveil::kernels
