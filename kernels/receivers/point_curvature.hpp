// The Hessian of a level's extreme in the design, whose worst point moves with the design.
//
// With p = ∇ψ and K = ∇²ψ in the amplitudes, the set adds σ(z) = Σ |z_k| or ‖z‖, where z = A p. By
// Danskin's theorem the gradient is that at a fixed point. The Hessian also has σ's curvature Ω,
// and a term for the point's sliding along the level curve.
#pragma once

#include "kernels/receivers/worst_point.hpp"
#include "kernels/solvers/dense_system.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class PointCurvature : Shape {
  using Shape::columns, Shape::entries, Shape::leds;
  using Points = Cloud<Lane, Shape>;
  using Point = WorstPoint<Lane, Shape>;
  using Numbers = Array<Lane, 0>;

 public:
  LUXVEIL_INLINE PointCurvature(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        work_(scratch, leds()),
        moved_(scratch, columns()),
        tangents_(scratch, entries()),
        slides_(scratch, columns() * record()) {}

  /// Adds `price` times the Hessian, and `weight` times the level's metric.
  LUXVEIL_INLINE void add(const Point& point, const Level& level, const Lane& price,
                          const Lane& weight, KroneckerSums<Lane, Shape>& sums,
                          DenseSystem<Lane, Shape>& system) {
    const LevelSlopes<Lane> slopes = point.slopes(level);
    // AN whose null lies within the set can move by the set's size without doing any harm.
    Lane reach(0);
    LUXVEIL_EACH (k, 0, point.set.looped()) {
      reach += point.shadow.of_jamming[k] * point.shadow.of_jamming[k];
    }
    const Lane of_jamming = magnitude(slopes.of_jamming.first);
    const Lane tamed =
        level.seeks_noise() ? of_jamming : of_jamming * inverse(of_jamming * reach + 1.0F);
    sums.set_outer(point.set.cloud.gains);
    LUXVEIL_EACH (c, 0, columns()) {
      LUXVEIL_EACH (d, 0, c + 1) {
        sums.add_hessian(c, d, curvature(point, level, slopes, c, d) * price);
      }
      if (Points::is_message(level, c)) sums.add_metric(c, slopes.of_signal.first * weight);
      if (Points::jams(level, c)) sums.add_metric(c, tamed * weight);
    }
    const Lane harm = price * static_cast<float>(level.direction);
    const bool slides = !level.seeks_noise();
    const int tangents = slides ? columns() : 1;
    find_tangents(point, level, tangents);
    add_corners(point, tangents, harm, sums);
    if (slides) add_slides(point, level, slopes, harm, system);
  }

 private:
  struct Offset {
    const Numbers& numbers;
    int first;

    LUXVEIL_INLINE const Lane& operator[](int i) const { return numbers[first + i]; }
  };

  /// A slide's v, then its l, and then 1 over its pivot of S, after the earlier are eliminated.
  [[nodiscard]] LUXVEIL_INLINE int record() const { return entries() + columns() + 1; }

  /// K_cd.
  static LUXVEIL_INLINE Lane curvature(const Point& point, const Level& level,
                                       const LevelSlopes<Lane>& slopes, int c, int d) {
    const auto one = Points::is_message(level, c) ? slopes.of_signal : slopes.of_jamming;
    const auto other = Points::is_message(level, d) ? slopes.of_signal : slopes.of_jamming;
    const bool counts = c == d && (Points::is_message(level, c) || Points::jams(level, c));
    const Points& cloud = point.set.cloud;
    return cloud.heard[c] * cloud.heard[d] * (one.bottom * other.bottom - one.top * other.top) *
               4.0F +
           (counts ? one.first * 2.0F : Lane(0));
  }

  /// An orthonormal basis of Ω^½ z, and of Ω^½ A for the columns that jam. Each is kept times Ω^½.
  /// The first stands in the message's place.
  LUXVEIL_INLINE void find_tangents(const Point& point, const Level& level, int count) {
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count; ++i) {
      const int column = i == level.message ? 0 : i;
      Lane whole(tiny);
      LUXVEIL_EACH (k, 0, point.set.looped()) {
        Lane entry = i == 0 ? point.push(k) : Lane(0);
        LUXVEIL_EACH (c, 0, columns()) {
          if (i > 0 && c == column) entry = point.set.reach(c, k);
        }
        work_[k] = entry;
        whole += entry * entry * point.corner[k];
      }
      LUXVEIL_KEEP_LOOP
      for (int j = 0; j < i; ++j) remove_tangent(point, j);
      Lane left(0);
      LUXVEIL_EACH (k, 0, point.set.looped()) {
        left += work_[k] * work_[k] * point.corner[k];
      }
      const Lane unit = choose(left > whole * rounding, inverse(root(left)), Lane(0));
      LUXVEIL_EACH (k, 0, point.set.looped()) {
        tangents_[i * leds() + k] = work_[k] * point.corner[k] * unit;
      }
    }
  }

  LUXVEIL_INLINE void remove_tangent(const Point& point, int which) {
    Lane shared(0);
    LUXVEIL_EACH (k, 0, point.set.looped()) {
      shared += tangents_[which * leds() + k] * work_[k];
    }
    LUXVEIL_EACH (k, 0, point.set.looped()) {
      work_[k] -= tangents_[which * leds() + k] * inverse(point.corner[k]) * shared;
    }
  }

  /// (dX p)ᵀ R Ω Rᵀ (dX p), less its parts along the tangents.
  LUXVEIL_INLINE void add_corners(const Point& point, int tangents, const Lane& harm,
                                  KroneckerSums<Lane, Shape>& sums) {
    LUXVEIL_EACH (n, 0, leds()) {
      LUXVEIL_EACH (m, 0, n + 1) {
        sums.over_leds[triangle(n) + m] = point.set.outer(point.corner, n, m);
      }
    }
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < tangents; ++i) {
      LUXVEIL_EACH (n, 0, leds()) {
        work_[n] = point.set.lifted(tangents_, i * leds(), n);
        LUXVEIL_EACH (m, 0, n + 1) {
          sums.over_leds[triangle(n) + m] -= work_[n] * work_[m];
        }
      }
    }
    LUXVEIL_EACH (c, 0, columns()) {
      LUXVEIL_EACH (d, 0, c + 1) {
        sums.add_hessian(c, d, point.slope[c] * harm * point.slope[d]);
      }
    }
  }

  /// Along a tangent t the amplitudes move by l = Aᵀ t. The slides add vᵀ S⁻¹ v, where
  ///   v_i = t_iᵀ Rᵀ dX p + l_iᵀ K dXᵀ g      S_ij = δ_ij − l_iᵀ K l_j
  LUXVEIL_INLINE void add_slides(const Point& point, const Level& level,
                                 const LevelSlopes<Lane>& slopes, const Lane& harm,
                                 DenseSystem<Lane, Shape>& system) {
    LUXVEIL_KEEP_LOOP
    for (int i = 1; i < columns(); ++i) {
      const int own = i * record();
      LUXVEIL_EACH (c, 0, columns()) {
        Lane sum(0);
        LUXVEIL_EACH (k, 0, point.set.looped()) {
          sum += point.set.reach(c, k) * tangents_[i * leds() + k];
        }
        slides_[own + entries() + c] = sum;
      }
      Lane pivot(1);
      LUXVEIL_EACH (c, 0, columns()) {
        moved_[c] = Lane(0);
        LUXVEIL_EACH (d, 0, columns()) {
          moved_[c] += curvature(point, level, slopes, c, d) * slides_[own + entries() + d];
        }
        pivot -= moved_[c] * slides_[own + entries() + c];
        LUXVEIL_EACH (n, 0, leds()) {
          slides_[own + c * leds() + n] =
              point.set.lifted(tangents_, i * leds(), n) * point.slope[c] +
              point.set.cloud.gains[n] * moved_[c];
        }
      }
      LUXVEIL_KEEP_LOOP
      for (int earlier = record(); earlier < own; earlier += record())
        pivot -= eliminate(earlier, own);
      slides_[own + record() - 1] = inverse(at_least(pivot, tuning::least_slide_pivot));
      system.add_outer(slides_[own + record() - 1] * harm, Offset{slides_, own});
    }
  }

  /// Returns what the later slide's pivot loses.
  LUXVEIL_INLINE Lane eliminate(int earlier, int later) {
    Lane shared(0);
    LUXVEIL_EACH (c, 0, columns()) {
      shared += moved_[c] * slides_[earlier + entries() + c];
    }
    const Lane factor = shared * slides_[earlier + record() - 1];
    LUXVEIL_EACH (j, 0, record() - 1) {
      slides_[later + j] += slides_[earlier + j] * factor;
    }
    return factor * shared;
  }

  typename Points::PerLed work_;
  typename Points::PerColumn moved_;
  Numbers tangents_;
  Numbers slides_;
};

}  // namespace luxveil::kernels
