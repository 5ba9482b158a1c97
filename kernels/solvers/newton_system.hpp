// Solves (A + Λᵀ Q Λ) d = −(a + Λᵀ q). A and a are the barrier's Hessian and gradient, with a block
// for each LED. Q and q are the tape's, and Λ takes a step in X to its variables.
//
// A null makes Q exceed A by the SNR, and an LED at its limit makes A exceed Q by 1 / μ, so their
// sum would keep no digits of either. Instead A⁻¹ = FᵀF, and Householder's reflections Z give
// F Λᵀ = Z R:
//
//   (I + R Q Rᵀ) u = −(Zᵀ F a + R q)      d = Fᵀ Z u
//
// R is triangular, and the nulls come first among the variables, so they reach only the first few
// coordinates. Only as many as there are variables are factored, so the cost is linear in the LEDs.
#pragma once

#include "kernels/program/ports.hpp"
#include "kernels/solvers/gains.hpp"
#include "kernels/solvers/led_barrier.hpp"

namespace luxveil::kernels {

/// Roughly the arithmetic of one solve.
inline double newton_work(int leds, int users, int columns) {
  const double entries = leds * columns;
  const double variables = (users + 1) * columns;
  return std::min(entries, variables) * variables * (entries + variables / 2) +
         12 * entries * variables;
}

template <class Lane, class Shape>
class NewtonSystem : Shape {
  using Shape::bobs, Shape::columns, Shape::entries, Shape::leds, Shape::users;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  using Limits = LedBarrier<Lane, Shape>;
  using Registers = Array<Lane, 0>;

 public:
  LUXVEIL_INLINE NewtonSystem(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        row_(scratch, group * variables()),
        system_(scratch, rank()),
        matrix_(scratch, triangle(rank())),
        factor_(scratch, (variables() + group) * entries()),
        pivot_(scratch, rank()),
        reflection_(scratch, rank()),
        scale_(scratch, entries()),
        mirror_(scratch, entries()) {}

  /// Returns the Newton decrement, −gᵀd.
  LUXVEIL_INLINE Lane solve(const Gains<Lane, Shape>& gains, const Precoder& design,
                            const Limits& limits, const Registers& tape, Precoder& step) {
    factor_blocks(limits, tape);
    lift(gains, design);
    triangulate();
    form(tape);
    system_.factor_as_definite(rank(), [&](int i, int j) { return matrix_[triangle(i) + j]; });

    LUXVEIL_FOR (i, 0, entries()) {
      step[i] = -limits.gradient[i] * scale_[i];
    }
    mirror(step);
    LUXVEIL_FOR (k, 0, rank()) {
      reflect(k, step, 0);
    }
    LUXVEIL_FOR (i, 0, rank()) {
      LUXVEIL_FOR (j, i, variables()) {
        step[i] -= upper(i, j) * tape[ports().gradient(j)];
      }
      row_[i] = step[i];
    }
    system_.solve(rank(), step);
    Lane decrement(0);
    LUXVEIL_FOR (i, 0, entries()) {
      decrement += step[i] * (i < rank() ? row_[i] : step[i]);
    }
    LUXVEIL_FOR (done, 0, rank()) {
      reflect(rank() - 1 - done, step, 0);
    }
    mirror(step);
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        step[c * leds() + n] *= scale_[c * leds() + n] * gains.carries(c, n);
      }
    }
    return magnitude(decrement);
  }

 private:
  /// So many columns or rows are worked on at once. They share their loads, and the latency of
  /// one sum hides behind the others. `factor_` ends in that many columns of zeros.
  static constexpr int group = 4;
  using Sums = Lane[group];

  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return {bobs(), users(), columns()}; }
  [[nodiscard]] LUXVEIL_INLINE int variables() const { return ports().variables(); }
  [[nodiscard]] LUXVEIL_INLINE int rank() const {
    return entries() < variables() ? entries() : variables();
  }
  /// An entry of R, for i ≤ j.
  [[nodiscard]] LUXVEIL_INLINE Lane upper(int i, int j) const {
    return i == j ? pivot_[i] : factor_[j * entries() + i];
  }

  // For an LED's block D^½ (I + u uᵀ) D^½, F = (I − w wᵀ) D^−½, where w = u / √(s (s + 1)) and
  // s² = 1 + ‖u‖².
  LUXVEIL_INLINE void factor_blocks(const Limits& limits, const Registers& tape) {
    LUXVEIL_FOR (n, 0, leds()) {
      Lane square(0);
      LUXVEIL_FOR (c, 0, columns()) {
        const int i = c * leds() + n;
        scale_[i] =
            inverse(root(magnitude(limits.diagonal[i] + tape[ports().norm_curvature(c)]) + tiny));
        mirror_[i] = limits.tilt[i] * scale_[i];
        square += mirror_[i] * mirror_[i];
      }
      const Lane s = root(square * limits.shared[n] + 1.0F);
      const Lane factor = root(limits.shared[n] * inverse(s * (s + 1.0F)));
      LUXVEIL_FOR (c, 0, columns()) {
        mirror_[c * leds() + n] *= factor;
      }
    }
  }

  /// x ← (I − w wᵀ) x.
  LUXVEIL_INLINE void mirror(Precoder& x) const {
    LUXVEIL_FOR (n, 0, leds()) {
      Lane along(0);
      LUXVEIL_FOR (c, 0, columns()) {
        along += mirror_[c * leds() + n] * x[c * leds() + n];
      }
      LUXVEIL_FOR (c, 0, columns()) {
        x[c * leds() + n] -= along * mirror_[c * leds() + n];
      }
    }
  }

  /// F Λᵀ. A row of Λ is a user's gains, or twice the column, on the LEDs that carry that column.
  LUXVEIL_INLINE void lift(const Gains<Lane, Shape>& gains, const Precoder& design) {
    LUXVEIL_EACH (i, 0, group * entries()) {
      factor_[variables() * entries() + i] = Lane(0);
    }
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        const int i = c * leds() + n;
        const Lane scale = scale_[i] * gains.carries(c, n);
        LUXVEIL_FOR (d, 0, columns()) {
          const Lane share =
              (Lane(d == c ? 1.0F : 0.0F) - mirror_[i] * mirror_[d * leds() + n]) * scale;
          LUXVEIL_FOR (u, 0, users()) {
            factor_[ports().variable(u, c) * entries() + d * leds() + n] =
                gains.gains[u * leds() + n] * share;
          }
          factor_[ports().variable(users(), c) * entries() + d * leds() + n] =
              design[i] * share * 2.0F;
        }
      }
    }
  }

  /// Applies the k-th reflection to the vector that begins at `first`.
  template <class Vector>
  LUXVEIL_INLINE void reflect(int k, Vector& x, int first) {
    const Lane along = along_reflection(k, x, first) * reflection_[k];
    LUXVEIL_FOR (i, k, entries()) {
      x[first + i] -= factor_[k * entries() + i] * along;
    }
  }

  /// In two sums, which a processor works on at once.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane along_reflection(int k, const Vector& x, int first) const {
    const int own = k * entries();
    const int pairs = (entries() - k) / 2;
    Lane even = (entries() - k) % 2 == 1 ? factor_[own + k] * x[first + k] : Lane(0);
    Lane odd(0);
    LUXVEIL_FOR (pair, 0, pairs) {
      const int i = entries() - 1 - 2 * pair;
      even += factor_[own + i] * x[first + i];
      odd += factor_[own + i - 1] * x[first + i - 1];
    }
    return even + odd;
  }

  /// Leaves R above the diagonal of `factor_`, and the reflections' vectors on it and below.
  LUXVEIL_INLINE void triangulate() {
    LUXVEIL_EACH (k, 0, variables()) {
      const int end_of_group = k - k % group + group;
      if (k > 0 && k % group == 0) reflect_group(k);
      if (k >= rank()) continue;
      const int diagonal = k * entries() + k;
      const Lane square = along_reflection(k, factor_, k * entries());
      const Lane norm = with_sign(root(square), factor_[diagonal]);
      pivot_[k] = -norm;
      factor_[diagonal] += norm;
      reflection_[k] =
          choose(square > Lane(tiny * rounding), inverse(norm * factor_[diagonal]), Lane(0));
      LUXVEIL_EACH (j, k + 1, end_of_group < variables() ? end_of_group : variables()) {
        reflect(k, factor_, j * entries());
      }
    }
  }

  /// Applies all the earlier reflections to the group from this column on. Each pass applies one,
  /// and finds the products with the next.
  LUXVEIL_INLINE void reflect_group(int first) {
    const auto at = [&](int g, int i) -> Lane& { return factor_[(first + g) * entries() + i]; };
    Sums along;
    LUXVEIL_FOR (g, 0, group) {
      along[g] = along_reflection(0, factor_, (first + g) * entries());
    }
    LUXVEIL_EACH (k, 0, first < rank() ? first : rank()) {
      Sums share;
      LUXVEIL_FOR (g, 0, group) {
        share[g] = along[g] * reflection_[k];
        along[g] = Lane(0);
        at(g, k) -= factor_[k * entries() + k] * share[g];
      }
      LUXVEIL_EACH (i, k + 1, entries()) {
        const Lane own = factor_[k * entries() + i];
        const Lane next = factor_[(k + 1) * entries() + i];
        LUXVEIL_FOR (g, 0, group) {
          const Lane entry = at(g, i) - own * share[g];
          at(g, i) = entry;
          along[g] += next * entry;
        }
      }
    }
  }

  /// The group of R's rows from `first` on, times a vector. The sums beyond R mean nothing.
  template <class Vector>
  LUXVEIL_INLINE void multiply(int first, Vector vector, Sums& sums) const {
    LUXVEIL_FOR (g, 0, group) {
      sums[g] = Lane(0);
    }
    LUXVEIL_FOR (h, 0, group) {
      if (first + h >= variables()) continue;
      const Lane entry = vector(first + h);
      LUXVEIL_FOR (g, 0, h + 1) {
        if (first + g < rank()) sums[g] += upper(first + g, first + h) * entry;
      }
    }
    LUXVEIL_EACH (k, first + group, variables()) {
      const Lane entry = vector(k);
      LUXVEIL_FOR (g, 0, group) {
        sums[g] += factor_[k * entries() + first + g] * entry;
      }
    }
  }

  /// I + R Q Rᵀ. `row_` holds a group of rows of R Q.
  LUXVEIL_INLINE void form(const Registers& tape) {
    Sums sums;
    LUXVEIL_EACH (j, 0, rank()) {
      const int first = j - j % group;
      LUXVEIL_EACH (l, j, j == first ? variables() : j) {
        multiply(j, [&](int k) { return tape[ports().hessian(k, l)]; }, sums);
        LUXVEIL_FOR (g, 0, group) {
          row_[l * group + g] = sums[g];
        }
      }
      LUXVEIL_KEEP_LOOP
      for (int i = first; i < rank(); i += group) {
        multiply(i, [&](int l) { return row_[l * group + j - first]; }, sums);
        LUXVEIL_FOR (g, 0, group) {
          if (i + g >= j && i + g < rank())
            matrix_[triangle(i + g) + j] = sums[g] + (i + g == j ? 1.0F : 0.0F);
        }
      }
    }
  }

  Array<Lane, 0> row_;
  SymmetricSystem<Lane, 0> system_;
  Array<Lane, 0> matrix_;
  Array<Lane, 0> factor_;
  Array<Lane, 0> pivot_;       // The diagonal of R
  Array<Lane, 0> reflection_;  // 2 / ‖v‖²
  Precoder scale_;             // D^−½
  Precoder mirror_;            // w
};

}  // namespace luxveil::kernels
