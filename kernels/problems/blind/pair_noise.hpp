// MISO with unknown CSI and a floor on AN power above LEDs − 2. The best AN then mostly has full
// swing on all but two LEDs, which lie on a circle and leave the signal its room. A search settles
// badly in such corners, so they are also listed.
#pragma once

#include "kernels/rates/scores.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE bool needs_a_pair(const Model& model) {
  return model.csi == Csi::unknown && !model.siso() &&
         model.an_power_floor > (model.leds - 2) * model.amplitude_limit * model.amplitude_limit;
}

/// In units of Δ, and of Bob's noise.
class NoisePairs {
 public:
  LUXVEIL_INLINE NoisePairs(const Model& model, const double* bob)
      : model_(model),
        bob_(bob),
        scale_(gain_scale(model, bob)),
        circle_(model.an_power_floor / (model.amplitude_limit * model.amplitude_limit) -
                (model.leds - 2)),
        cost_(model.swing_resistance * model.amplitude_limit * model.amplitude_limit /
              (model.static_power + model.swing_resistance * model.an_power_floor)) {}

  /// Returns whether it found a feasible design.
  LUXVEIL_INLINE bool design(double* signal) {
    double* noise = signal + model_.leds;
    const int strongest = as_count(tuning::paired_leds);
    const auto listed = static_cast<unsigned>(model_.leds < 8 ? model_.leds - 2 : 6);
    for (int i = 1; i < strongest && i < model_.leds; ++i) {
      for (int j = 0; j < i; ++j) {
        Choice choice{of_rank(i), of_rank(j)};
        for (; 2 * choice.pattern < 1U << listed; ++choice.pattern) {
          choice.rest = sign_the_rest(choice, noise);
          try_nulls(choice);
          if (model_.an != ArtificialNoise::zf) try_ends(choice);
        }
      }
    }
    if (model_.an != ArtificialNoise::zf) slide();
    rate(best_, 40);
    if (best_.merit < 0) return false;
    sign_the_rest(best_, noise);
    noise[best_.a] = best_.noise_a;
    noise[best_.b] = best_.noise_b;
    for (int n = 0; n < model_.leds; ++n) {
      signal[n] = model_.amplitude_limit * fmin(1 - fabs(noise[n]), best_.level * gain(n));
      noise[n] *= model_.amplitude_limit;
    }
    return true;
  }

 private:
  struct Choice {
    int a = 0;
    int b = 0;
    unsigned pattern = 0;  // The signs of the other LEDs
    double rest = 0;       // What Bob hears of them
    double noise_a = 1;
    double noise_b = 1;
    double level = 0;   // The signal is this times each gain, where it fits
    double merit = -2;  // As EE; below the SINR floor, from -1 to 0
  };

  [[nodiscard]] LUXVEIL_INLINE double gain(int led) const { return bob_[led] * scale_; }

  [[nodiscard]] LUXVEIL_INLINE int of_rank(int rank) const {
    for (int n = 0; n < model_.leds; ++n) {
      int stronger = 0;
      for (int m = 0; m < model_.leds; ++m)
        stronger += static_cast<int>(bob_[m] > bob_[n] || (bob_[m] == bob_[n] && m < n));
      if (stronger == rank) return n;
    }
    return 0;
  }

  /// LEDs beyond those listed oppose the sum so far.
  LUXVEIL_INLINE double sign_the_rest(const Choice& choice, double* noise) const {
    double sum = 0;
    unsigned place = 0;
    for (int n = 0; n < model_.leds; ++n) {
      if (n == choice.a || n == choice.b) continue;
      noise[n] = (place < 6 ? (2 * choice.pattern >> place & 1U) != 0 : sum > 0) ? -1 : 1;
      sum += gain(n) * noise[n];
      ++place;
    }
    return sum;
  }

  /// Fills in the signal's level and the merit. Each pass at least halves the level's error.
  LUXVEIL_INLINE void rate(Choice& choice, int passes) const {
    const double a = gain(choice.a) + 1e-100;
    const double b = gain(choice.b) + 1e-100;
    const double room_a = 1 - fabs(choice.noise_a);
    const double room_b = 1 - fabs(choice.noise_b);
    const double leak = choice.rest + a * choice.noise_a + b * choice.noise_b;
    const double least = sqrt(model_.sinr_floor * (leak * leak + model_.rate_snr_factor));
    choice.merit = (a * room_a + b * room_b) / least - 1;
    if (choice.merit < 0) return;
    const double lowest = fmax(least / (a * a + b * b), fmax((least - a * room_a) / (b * b),
                                                             (least - b * room_b) / (a * a)));
    const double full = fmax(room_a / fmax(a, 1e-3 * b), room_b / fmax(b, 1e-3 * a));
    for (double level = full; passes > 0; --passes) {
      choice.level = fmax(lowest, fmin(level, full));
      const double signal_a = fmin(room_a, choice.level * a);
      const double signal_b = fmin(room_b, choice.level * b);
      const double heard = a * signal_a + b * signal_b;
      const double total = heard * heard + leak * leak;
      choice.merit = log1p(fmax(0.0, BobBound::surplus(total, leak * leak) /
                                         (BobBound::jamming_noise<> + leak * leak))) /
                     (1 + cost_ * (signal_a * signal_a + signal_b * signal_b));
      level = sqrt(choice.level * heard /
                   ((BobBound::total_noise<> + total) * choice.merit * cost_ + 1e-200));
      if (level >= full && choice.level == full) return;
    }
  }

  LUXVEIL_INLINE void consider(Choice choice, double noise_a, double noise_b) {
    if (!(fabs(noise_a) <= 1 && fabs(noise_b) <= 1)) return;
    choice.noise_a = noise_a;
    choice.noise_b = noise_b;
    rate(choice, 3);
    if (choice.merit > best_.merit) best_ = choice;
  }

  /// Where Bob hears no AN or, if there is no such point and he may, where he hears the least.
  LUXVEIL_INLINE void try_nulls(const Choice& choice) {
    const double length = sqrt(gain(choice.a) * gain(choice.a) + gain(choice.b) * gain(choice.b));
    if (!(length > 0)) return;
    const double a = gain(choice.a) / length;
    const double b = gain(choice.b) / length;
    double along = -choice.rest / length;
    if (along * along > circle_) {
      if (model_.an == ArtificialNoise::zf) return;
      along = copysign(sqrt(circle_), along);
    }
    const double across = sqrt(fmax(0.0, circle_ - along * along));
    consider(choice, along * a - across * b, along * b + across * a);
    consider(choice, along * a + across * b, along * b - across * a);
  }

  /// Where one of the two has as much room as it can.
  LUXVEIL_INLINE void try_ends(const Choice& choice) {
    const double high = fmin(1.0, sqrt(circle_));
    const double low = sqrt(fmax(0.0, circle_ - 1));
    for (int sign = -1; sign <= 1; sign += 2) {
      consider(choice, sign * high, low);
      consider(choice, low, sign * high);
      if (low == 0) continue;
      consider(choice, sign * high, -low);
      consider(choice, -low, sign * high);
    }
  }

  /// Along the circle, in ever smaller steps.
  LUXVEIL_INLINE void slide() {
    double step = tuning::pair_step;
    for (int halving = 0; halving < 12; ++halving, step /= 2) {
      const Choice from = best_;
      const double cosine = sqrt(1 - step * step);
      for (int sign = -1; sign <= 1; sign += 2) {
        consider(from, from.noise_a * cosine - from.noise_b * sign * step,
                 from.noise_b * cosine + from.noise_a * sign * step);
      }
    }
  }

  const Model& model_;
  const double* bob_;
  double scale_;
  double circle_;  // The pair's share of the floor
  double cost_;
  Choice best_;
};

}  // namespace luxveil::kernels
