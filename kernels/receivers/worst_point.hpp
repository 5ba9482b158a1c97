// The point of a set of amplitudes at which a level is at its extreme, and the level's slope there.
// Along one direction u of the interference its shadow gives the point, and u is improved in turn.
#pragma once

#include "kernels/receivers/shadow.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class WorstPoint : Shape {
  using Shape::columns, Shape::leds;
  using Points = Cloud<Lane, Shape>;

 public:
  LUXVEIL_INLINE WorstPoint(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        set(scratch, problem),
        shadow(scratch, problem),
        direction(scratch, columns()),
        slope(scratch, columns()),
        error(scratch, leds()),
        corner(scratch, leds()),
        moved_(scratch, columns()),
        system_(scratch, columns()) {}

  /// From `direction`, which it improves. Sets `error`, and returns e^ψ − 1. See `Shadow` for the
  /// half and the parity.
  LUXVEIL_INLINE Lane find(const Level& level, bool is_far, float parity) {
    const bool has_directions = columns() > 2;
    // Of a box's vertices, the fixed directions in a plane miss none.
    const bool turns = has_directions && (!level.seeks_noise() || set.is_a_ball() || columns() > 3);
    LUXVEIL_KEEP_LOOP
    for (int left = turns ? as_count(tuning::direction_turns) : 1;; --left) {
      shadow.cast(set, level, is_far, direction);
      if (set.is_a_ball()) {
        shadow.bisect(level, error);
      } else {
        shadow.walk(set, level, parity, error);
      }
      if (has_directions && level.seeks_noise()) {
        LUXVEIL_EACH (c, 0, columns()) {
          direction[c] = set.at(error, c);
        }
        shadow.cast(set, level, is_far, direction);
      }
      const Point found = seen = shadow.at(set, error);
      if (has_directions && !level.seeks_noise()) {
        settle(level, Lane(0));
        turn(level);
      }
      const Lane signal = at_least(found.signal, 0);
      if (left == 1) return level.form.excess(signal * signal, found.jamming * found.jamming);
    }
  }

  /// Takes up an `error` and a `direction` that were found before. See `settle`.
  LUXVEIL_INLINE void recall(const Level& level, bool is_far, const Lane& least_signal) {
    shadow.cast(set, level, is_far, direction);
    seen = shadow.at(set, error);
    settle(level, least_signal);
  }

  /// Rounds each |z_k| of a box to √(z_k² + width²), and takes Newton's step for z_k and e_k
  /// together (Chan, Golub and Mulet, 1999). So the curvature follows the e_k that the last step
  /// predicts: it is small along a face, and lands a design on a corner at once. `lines` has that
  /// prediction, as an offset and a rate for each k. A point within an edge is on no corner.
  LUXVEIL_INLINE void round_corners(const Lane& width, Array<Lane, 0>& lines, int first) {
    Lane square(tiny);
    LUXVEIL_EACH (k, 0, leds()) {
      square += push(k) * push(k);
    }
    const Lane least = square * tuning::sharpest_corner * tuning::sharpest_corner + width * width +
                       tiny * rounding;
    LUXVEIL_EACH (k, 0, leds()) {
      Lane& offset = lines[first + k];
      Lane& rate = lines[first + leds() + k];
      const Lane z = with_sign(magnitude(push(k)), error[k]);
      const Lane over_size = inverse(root(z * z + least));
      const Lane rounded = z * over_size;
      const Lane predicted = at_most(at_least(offset + rate * z, -1), 1);
      rate = at_least(1.0F - predicted * rounded, tuning::flattest_corner) * over_size;
      offset = rounded - rate * z;
      const auto is_in_an_edge = magnitude(error[k]) < Lane(1 - tuning::margin);
      corner[k] = choose(is_in_an_edge, corner[k], rate);
      error[k] = choose(is_in_an_edge, error[k], rounded);
    }
  }

  LUXVEIL_INLINE void find_gains() {
    LUXVEIL_EACH (n, 0, leds()) {
      set.cloud.gains[n] = set.cloud.centre[n] + set.lifted(error, 0, n);
    }
  }

  /// z_k = A_k · p.
  [[nodiscard]] LUXVEIL_INLINE Lane push(int k) const {
    Lane sum(0);
    LUXVEIL_EACH (c, 0, columns()) {
      sum += set.reach(c, k) * slope[c];
    }
    return sum;
  }

  [[nodiscard]] LUXVEIL_INLINE LevelSlopes<Lane> slopes(const Level& level) const {
    return {level.form, set.cloud.signal, set.cloud.jamming, Lane(1)};
  }

  using Point = PlanePoint<Lane>;

  AmplitudeSet<Lane, Shape> set;
  Shadow<Lane, Shape> shadow;
  typename Points::PerColumn direction;  // u
  typename Points::PerColumn slope;      // p, of ψ in the amplitudes
  typename Points::PerLed error;         // e
  typename Points::PerLed corner;        // Ω
  Point seen{Lane(0), Lane(0)};

 private:
  /// Sets the cloud's amplitudes, with the signal raised to `least_signal`, and the slope there.
  /// The set adds Σ |z_k| or ‖z‖ to the level, which a parabola of curvature Ω majorises.
  LUXVEIL_INLINE void settle(const Level& level, const Lane& least_signal) {
    Points& cloud = set.cloud;
    const Lane signal = greater(seen.signal, greater(least_signal, shadow.least_signal));
    cloud.signal = signal * signal;
    cloud.jamming = seen.jamming * seen.jamming;
    const LevelSlopes<Lane> own = slopes(level);
    LUXVEIL_EACH (c, 0, columns()) {
      const bool is_signal = Points::is_message(level, c);
      cloud.heard[c] = is_signal ? signal * shadow.sign : direction[c] * seen.jamming;
      slope[c] = (is_signal ? own.of_signal : own.of_jamming).first * cloud.heard[c] * 2.0F;
    }
    Lane square(tiny);
    LUXVEIL_EACH (k, 0, set.looped()) {
      corner[k] = push(k);
      square += corner[k] * corner[k];
    }
    const float share = tuning::sharpest_corner;
    LUXVEIL_EACH (k, 0, set.looped()) {
      const Lane size = set.is_a_ball() ? square : corner[k] * corner[k] + square * share * share;
      corner[k] = inverse(root(size + tiny * rounding));
    }
  }

  /// A Newton step of the point and the direction, towards no interference across the direction.
  /// √(1 + γ J) bends less along j than across it, and A′ is A scaled by that. With j⊥ the
  /// interference across, and ρ = −2 ∂ψ/∂J, the step leaves Δ of it, where
  ///   (I + ρ A′ᵀ Ω A′) Δ = j⊥      de = −ρ Ω A′ Δ
  LUXVEIL_INLINE void turn(const Level& level) {
    const Lane stiffness = at_least(slopes(level).of_jamming.first * -2.0F, 0);
    const Lane flat = 1.0F - inverse(root(set.cloud.jamming * level.form.gamma + 1.0F));
    const auto reach = [&](int c, int k) {
      return set.reach(c, k) - direction[c] * flat * shadow.of_jamming[k];
    };
    LUXVEIL_EACH (c, 0, columns()) {
      moved_[c] = Points::jams(level, c) ? set.at(error, c) - direction[c] * seen.jamming : Lane(0);
    }
    const auto entry = [&](int c, int d) {
      Lane sum(0);
      if (!Points::jams(level, c) || !Points::jams(level, d)) return sum;
      LUXVEIL_EACH (k, 0, set.looped()) {
        sum += reach(c, k) * corner[k] * reach(d, k);
      }
      return sum * stiffness;
    };
    system_.factor(columns(), entry, [](int) { return Lane(1); }, [](int, const Lane&) {});
    system_.solve(columns(), moved_);
    LUXVEIL_EACH (k, 0, set.looped()) {
      if (set.is_a_ball()) break;
      Lane sum(0);
      LUXVEIL_EACH (c, 0, columns()) {
        if (Points::jams(level, c)) sum += reach(c, k) * moved_[c];
      }
      error[k] = at_most(at_least(error[k] - sum * stiffness * corner[k], -1), 1);
    }
    // Only the direction matters, and a sum of its squares must stay finite.
    const Lane unit = inverse(with_sign(magnitude(seen.jamming) + negligible, seen.jamming));
    LUXVEIL_EACH (c, 0, columns()) {
      direction[c] += at_most(at_least(moved_[c] * unit, -1 / rounding), 1 / rounding);
    }
  }

  typename Points::PerColumn moved_;
  SymmetricSystem<Lane, Shape::fixed_columns> system_;
};

}  // namespace luxveil::kernels
