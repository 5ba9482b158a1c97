// The amplitudes that a receiver may hear, when her gains are anywhere in a set.
//
// The set is g + Σ_k e_k r_k, with e in a box or a ball. So the amplitudes fill y + Σ_k e_k A_k,
// where y = Xᵀ g and A_k = Xᵀ r_k. An error has a generator r_k for each LED, and a zone's patch
// two.
#pragma once

#include "kernels/receivers/clouds.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class AmplitudeSet : Shape {
  using Shape::columns, Shape::entries, Shape::leds;
  using Points = Cloud<Lane, Shape>;
  using Precoder = typename Gains<Lane, Shape>::Precoder;

 public:
  LUXVEIL_INLINE AmplitudeSet(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        cloud(scratch, problem),
        middle(scratch, columns()),
        doubt_(problem.uncertainty),
        reach_(scratch, entries()),
        sides_(scratch, 2 * leds()) {}

  /// After the cloud is opened.
  LUXVEIL_INLINE void take(const Precoder& design, const Level& level, int patch) {
    if (cloud.is_a_zone()) take_patch(patch);
    LUXVEIL_EACH (c, 0, columns()) {
      const bool counts = Points::is_message(level, c) || Points::jams(level, c);
      Lane sums[3]{Lane(0), Lane(0), Lane(0)};
      LUXVEIL_EACH (n, 0, leds()) {
        const Lane entry = counts ? design[c * leds() + n] : Lane(0);
        sums[2] += cloud.centre[n] * entry;
        reach_[c * leds() + n] = cloud.is_a_zone() ? Lane(0) : cloud.radius[n] * entry;
        if (!cloud.is_a_zone()) continue;
        sums[0] += sides_[n] * entry;
        sums[1] += sides_[leds() + n] * entry;
      }
      middle[c] = sums[2];
      reach_[c * leds()] += sums[0];
      reach_[c * leds() + 1] += sums[1];
    }
  }

  [[nodiscard]] LUXVEIL_INLINE bool is_a_ball() const {
    return doubt_.model == ErrorModel::ball && !cloud.is_a_zone();
  }
  [[nodiscard]] LUXVEIL_INLINE bool is_a_box() const { return !is_a_ball() && !cloud.is_a_zone(); }
  [[nodiscard]] LUXVEIL_INLINE int generators() const { return cloud.is_a_zone() ? 2 : leds(); }
  /// For loops over them. Any further ones are 0, and a loop of a fixed length is unrolled.
  [[nodiscard]] LUXVEIL_INLINE int looped() const {
    return Shape::fixed_leds > 0 ? leds() : generators();
  }

  /// A_k, in one column.
  [[nodiscard]] LUXVEIL_INLINE const Lane& reach(int column, int k) const {
    return reach_[column * leds() + k];
  }

  /// A column's amplitude at an error e.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane at(const Vector& error, int column) const {
    Lane sum = middle[column];
    LUXVEIL_EACH (k, 0, looped()) {
      sum += reach(column, k) * error[k];
    }
    return sum;
  }

  /// An LED's gain in Σ_k x_k r_k, for the x that begins at `first`.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane lifted(const Vector& x, int first, int led) const {
    return cloud.is_a_zone() ? sides_[led] * x[first] + sides_[leds() + led] * x[first + 1]
                             : cloud.radius[led] * x[first + led];
  }

  /// An entry of Σ_k x_k r_k r_kᵀ.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane outer(const Vector& x, int n, int m) const {
    if (cloud.is_a_zone())
      return sides_[n] * x[0] * sides_[m] + sides_[leds() + n] * x[1] * sides_[leds() + m];
    return n == m ? cloud.radius[n] * x[n] * cloud.radius[n] : Lane(0);
  }

  Points cloud;
  typename Points::PerColumn middle;  // y

 private:
  /// The gains over the root of their noise, to first order.
  LUXVEIL_INLINE void take_patch(int patch) {
    const float* table = doubt_.zone + doubt_.patches.at + 3 * patch * leds();
    float sums[3]{};
    LUXVEIL_FOR (i, 0, 3) {
      LUXVEIL_EACH (n, 0, leds()) {
        sums[i] += table[i * leds() + n];
      }
    }
    const float over_noise = 1 / (sums[0] * doubt_.zone_shot + 1);
    const float unit = doubt_.zone_unit * sqrtf(over_noise);
    LUXVEIL_EACH (n, 0, leds()) {
      cloud.centre[n] = Lane(table[n] * unit);
      LUXVEIL_FOR (i, 1, 3) {
        const float louder = sums[i] * doubt_.zone_shot * over_noise / 2;
        sides_[(i - 1) * leds() + n] = Lane((table[i * leds() + n] - table[n] * louder) * unit);
      }
    }
  }

  const Uncertainty& doubt_;
  Precoder reach_;
  Array<Lane, 0> sides_;  // A patch's r
};

}  // namespace luxveil::kernels
