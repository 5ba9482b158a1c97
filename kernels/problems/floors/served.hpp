// The Bobs who have floors, S_b ≥ γ_b (J_b + σ_b), in one realization. They count from 0.
#pragma once

#include "kernels/channels/model.hpp"
#include "kernels/lanes/array.hpp"
#include "kernels/program/floors.hpp"

namespace luxveil::kernels {

/// Of the least power, and the margin on a proof that there is no design.
inline constexpr double floors_accuracy = 1e-5;

class Served {
 public:
  LUXVEIL_INLINE Served(const Model& model, const Floors& floors, const double* gains,
                        Scratch<double>& scratch)
      : count(floors.count), leds(model.leds), floors_(floors), gains_(scratch, count * leds) {
    for (int b = 0; b < count; ++b) {
      const double* own = model.user(gains, floor(b).bob);
      const double scale = gain_scale(model, own);
      for (int n = 0; n < leds; ++n) gains_[n * count + b] = own[n] * scale;
    }
  }

  [[nodiscard]] LUXVEIL_INLINE const Floor& floor(int bob) const { return floors_.each[bob]; }
  /// Each one's scaled gain from an LED.
  [[nodiscard]] LUXVEIL_INLINE const double* gains_from(int led) const {
    return &gains_[led * count];
  }

  int count;
  int leds;

 private:
  const Floors& floors_;
  Array<double, 0> gains_;
};

}  // namespace luxveil::kernels
