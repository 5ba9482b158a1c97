// Solves (A + H + Λᵀ Q Λ) d = −(a + h + Λᵀ q), as newton_system.hpp does, but with a further
// Hessian H and gradient h that have no structure. They come from uncertain receivers, whose levels
// are also variables of the tape, each with its gradient as its row of Λ.
//
// A null at a receiver who is known exactly makes Q exceed the rest by the SNR. Where it does, the
// system is first turned by Householder's reflections, until those receivers hear only the first
// few coordinates of each column.
#pragma once

#include "kernels/program/ports.hpp"
#include "kernels/solvers/gains.hpp"
#include "kernels/solvers/led_barrier.hpp"

namespace luxveil::kernels {

/// Sums of (a matrix over the columns) ⊗ (a matrix over the LEDs), both symmetric.
template <class Lane, class Shape>
class KroneckerSums : Shape {
  using Shape::columns, Shape::leds;
  static constexpr int fixed_block = triangle(Shape::fixed_leds);

 public:
  LUXVEIL_INLINE KroneckerSums(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        over_leds(scratch, block()),
        hessian_(scratch, triangle(columns()) * block()),
        metric_(scratch, columns() * block()) {}

  LUXVEIL_INLINE void clear() {
    LUXVEIL_FOR (i, 0, triangle(columns()) * block()) {
      hessian_[i] = Lane(0);
    }
    LUXVEIL_FOR (i, 0, columns() * block()) {
      metric_[i] = Lane(0);
    }
  }

  template <class Gains>
  LUXVEIL_INLINE void set_outer(const Gains& gains) {
    LUXVEIL_FOR (n, 0, leds()) {
      LUXVEIL_FOR (m, 0, n + 1) {
        over_leds[triangle(n) + m] = gains[n] * gains[m];
      }
    }
  }

  /// For d ≤ c.
  LUXVEIL_INLINE void add_hessian(int c, int d, const Lane& factor) {
    LUXVEIL_FOR (i, 0, block()) {
      hessian_[(triangle(c) + d) * block() + i] += over_leds[i] * factor;
    }
  }

  LUXVEIL_INLINE void add_metric(int column, const Lane& factor) {
    LUXVEIL_FOR (i, 0, block()) {
      metric_[column * block() + i] += over_leds[i] * factor;
    }
  }

  [[nodiscard]] LUXVEIL_INLINE Lane hessian(int c, int d, int n, int m) const {
    return hessian_[(triangle(c) + d) * block() + (m <= n ? triangle(n) + m : triangle(m) + n)];
  }
  [[nodiscard]] LUXVEIL_INLINE Lane metric(int column, int n, int m) const {
    return metric_[column * block() + (m <= n ? triangle(n) + m : triangle(m) + n)];
  }

  Array<Lane, fixed_block> over_leds;

 private:
  [[nodiscard]] LUXVEIL_INLINE int block() const { return triangle(leds()); }

  Array<Lane, triangle(Shape::fixed_columns) * fixed_block> hessian_;
  Array<Lane, Shape::fixed_columns * fixed_block> metric_;
};

template <class Lane, class Shape>
class DenseSystem : Shape {
  using Shape::columns, Shape::entries, Shape::leds, Shape::siso;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  using Numbers = Array<Lane, 0>;

 public:
  using Limits = LedBarrier<Lane, Shape, false>;

  LUXVEIL_INLINE DenseSystem(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        ports_(problem.tape.ports),
        work_(scratch, entries()),
        system_(scratch, entries()),
        matrix_(scratch, triangle(entries())),
        metric_(scratch, columns() * triangle(leds())),
        rows_(scratch, (ports_.variables() + 1) * entries()),
        mirrors_(scratch, reflections() * entries()) {}

  LUXVEIL_INLINE void clear() {
    LUXVEIL_FOR (i, 0, triangle(entries())) {
      matrix_[i] = Lane(0);
    }
    LUXVEIL_FOR (i, 0, entries()) {
      gradient(i) = Lane(0);
    }
  }

  /// Of h, and of a level's gradient.
  LUXVEIL_INLINE Lane& gradient(int entry) { return rows_[ports_.variables() * entries() + entry]; }
  LUXVEIL_INLINE Lane& row(int level, int entry) {
    return rows_[ports_.level(level) * entries() + entry];
  }

  template <class Vector>
  LUXVEIL_INLINE void add_outer(const Lane& factor, const Vector& vector) {
    LUXVEIL_FOR (i, 0, entries()) {
      const Lane scaled = vector[i] * factor;
      LUXVEIL_FOR (j, 0, i + 1) {
        matrix_[triangle(i) + j] += scaled * vector[j];
      }
    }
  }

  /// `ridge` is a part of the metric that is the same in every direction.
  LUXVEIL_INLINE void add(const KroneckerSums<Lane, Shape>& sums, const Lane& ridge,
                          const Lane& regularisation) {
    LUXVEIL_FOR (i, 0, entries()) {
      LUXVEIL_FOR (j, 0, i + 1) {
        const int c = i / leds();
        const int n = i % leds();
        const int m = j % leds();
        Lane sum = sums.hessian(c, j / leds(), n, m);
        if (c == j / leds()) {
          const Lane metric = sums.metric(c, n, m) + (i == j ? ridge : Lane(0));
          metric_[c * triangle(leds()) + triangle(n) + m] = metric;
          sum += metric * regularisation * 2.0F;
        }
        matrix_[triangle(i) + j] += sum;
      }
    }
  }

  /// Returns the Newton decrement, −gᵀd, and gives the tape the levels' steps.
  LUXVEIL_SHARED Lane solve(const Gains<Lane, Shape>& gains, const Precoder& design,
                            const Limits& limits, Numbers& tape, Precoder& step) {
    lift(gains, design);
    add_limits(gains, limits, tape);
    LUXVEIL_KEEP_LOOP
    for (int k = 0; k < reflections() * columns(); ++k) turn(k / columns(), k % columns(), tape);
    add_tape(tape);
    system_.factor_with_bounded_growth(entries(),
                                       [&](int i, int j) { return matrix_[triangle(i) + j]; });
    LUXVEIL_FOR (i, 0, entries()) {
      work_[i] = -gradient(i);
    }
    system_.solve(entries(), work_);
    LUXVEIL_KEEP_LOOP
    for (int level = 0; level < ports_.levels; ++level)
      tape[ports_.step(ports_.level(level))] = along(ports_.level(level));
    const Lane decrement = magnitude(along(ports_.variables()));
    LUXVEIL_KEEP_LOOP
    for (int k = reflections() * columns() - 1; k >= 0; --k)
      reflect(k / columns(), k % columns(), work_, 0);
    LUXVEIL_FOR (i, 0, entries()) {
      step[i] = work_[i] * gains.carries(i / leds(), i % leds());
    }
    return decrement;
  }

  /// Adds `factor` M x to the gradient.
  LUXVEIL_INLINE void add_metric_times(const Precoder& x, const Lane& factor) {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        Lane sum(0);
        LUXVEIL_FOR (m, 0, leds()) {
          sum += metric_[c * triangle(leds()) + (m <= n ? triangle(n) + m : triangle(m) + n)] *
                 x[c * leds() + m];
        }
        gradient(c * leds() + n) += sum * factor;
      }
    }
  }

  /// xᵀ M y.
  [[nodiscard]] LUXVEIL_INLINE Lane product(const Precoder& x, const Precoder& y) const {
    Lane sum(0);
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        LUXVEIL_FOR (m, 0, n + 1) {
          const Lane one = x[c * leds() + n] * y[c * leds() + m];
          sum += metric_[c * triangle(leds()) + triangle(n) + m] *
                 (n == m ? one : one + x[c * leds() + m] * y[c * leds() + n]);
        }
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE int reflections() const {
    return ports_.users < leds() - 1 ? ports_.users : leds() - 1;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane along(int variable) const {
    Lane sum(0);
    LUXVEIL_FOR (i, 0, entries()) {
      sum += rows_[variable * entries() + i] * work_[i];
    }
    return sum;
  }

  /// The rows of the amplitudes and the norms.
  LUXVEIL_INLINE void lift(const Gains<Lane, Shape>& gains, const Precoder& design) {
    LUXVEIL_KEEP_LOOP
    for (int user = 0; user <= ports_.users; ++user) {
      LUXVEIL_FOR (c, 0, columns()) {
        const int first = ports_.variable(user, c) * entries();
        LUXVEIL_FOR (i, 0, entries()) {
          rows_[first + i] = i / leds() != c       ? Lane(0)
                             : user < ports_.users ? gains.gains[user * leds() + i % leds()]
                                                   : design[i] * 2.0F;
        }
      }
    }
  }

  /// An entry that the scheme forbids is left with the barrier alone, which holds it at 0.
  LUXVEIL_INLINE void add_limits(const Gains<Lane, Shape>& gains, const Limits& limits,
                                 const Numbers& tape) {
    if (siso()) {
      LUXVEIL_FOR (i, 0, entries()) {
        work_[i] = gains.carries(i / leds(), i % leds());
      }
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < entries(); ++i) {
        for (int j = 0; j <= i; ++j) matrix_[triangle(i) + j] *= work_[i] * work_[j];
        for (int v = 0; v <= ports_.variables(); ++v) rows_[v * entries() + i] *= work_[i];
      }
    }
    LUXVEIL_FOR (i, 0, entries()) {
      const int led = i % leds();
      LUXVEIL_FOR (c, 0, i / leds() + 1) {
        matrix_[triangle(i) + c * leds() + led] +=
            limits.shared[led] * limits.tilt[i] * limits.tilt[c * leds() + led];
      }
      matrix_[triangle(i) + i] += limits.diagonal[i] + tape[ports_.norm_curvature(i / leds())];
      gradient(i) += limits.gradient[i];
    }
  }

  /// x ← (I − v vᵀ) x, within one column of the vector that begins at `first`.
  LUXVEIL_INLINE void reflect(int user, int column, Numbers& x, int first) const {
    const int own = user * entries() + column * leds();
    Lane sum(0);
    LUXVEIL_FOR (n, 0, leds()) {
      sum += mirrors_[own + n] * x[first + column * leds() + n];
    }
    LUXVEIL_FOR (n, 0, leds()) {
      x[first + column * leds() + n] -= mirrors_[own + n] * sum;
    }
  }

  /// Afterwards the user hears none of this column's coordinates beyond his own number.
  LUXVEIL_INLINE void turn(int user, int column, const Numbers& tape) {
    const int first = column * leds();
    const int own = user * entries() + first;
    const int heard = ports_.variable(user, column) * entries() + first;
    Lane square(0);
    Lane stiffest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      mirrors_[own + n] = n < user ? Lane(0) : rows_[heard + n];
      square += mirrors_[own + n] * mirrors_[own + n];
      stiffest = greater(stiffest, matrix_[triangle(first + n) + first + n]);
    }
    const int variable = ports_.variable(user, column);
    const auto turns = square > Lane(tiny * rounding) &&
                       tape[ports_.hessian(variable, variable)] * square > stiffest;
    const Lane norm = with_sign(root(square), mirrors_[own + user]);
    mirrors_[own + user] += norm;
    const Lane scale = choose(turns, inverse(root(norm * mirrors_[own + user])), Lane(0));
    LUXVEIL_FOR (n, 0, leds()) {
      mirrors_[own + n] *= scale;
      // Turning spreads the rounding of an LED at its limit over all of them.
      matrix_[triangle(first + n) + first + n] +=
          choose(turns, stiffest * (rounding / 10), Lane(0));
    }
    if (!any_lane<Lane>(turns)) return;
    LUXVEIL_KEEP_LOOP
    for (int v = 0; v <= ports_.variables(); ++v) reflect(user, column, rows_, v * entries());

    // M ← M − v wᵀ − w vᵀ, with w = M v − ½ (vᵀ M v) v
    const auto at = [&](int i, int j) -> Lane& {
      return matrix_[j <= i ? triangle(i) + j : triangle(j) + i];
    };
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < entries(); ++i) {
      Lane sum(0);
      LUXVEIL_FOR (n, 0, leds()) {
        sum += at(i, first + n) * mirrors_[own + n];
      }
      work_[i] = sum;
    }
    Lane middle(0);
    LUXVEIL_FOR (n, 0, leds()) {
      middle += work_[first + n] * mirrors_[own + n];
    }
    LUXVEIL_FOR (n, 0, leds()) {
      work_[first + n] -= mirrors_[own + n] * middle * 0.5F;
    }
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < entries(); ++i) {
      LUXVEIL_FOR (n, 0, leds()) {
        at(i, first + n) -= work_[i] * mirrors_[own + n] * (i == first + n ? 2.0F : 1.0F);
      }
    }
  }

  LUXVEIL_INLINE void add_tape(const Numbers& tape) {
    LUXVEIL_KEEP_LOOP
    for (int v = 0; v < ports_.variables(); ++v) {
      const Lane price = tape[ports_.gradient(v)];
      LUXVEIL_FOR (i, 0, entries()) {
        gradient(i) += rows_[v * entries() + i] * price;
        work_[i] = Lane(0);
      }
      bool is_used = false;
      LUXVEIL_KEEP_LOOP
      for (int other = 0; other < ports_.variables(); ++other) {
        const Lane entry = tape[ports_.hessian(v, other)];
        if (!any_lane<Lane>(!(entry == Lane(0)))) continue;
        is_used = true;
        LUXVEIL_FOR (i, 0, entries()) {
          work_[i] += rows_[other * entries() + i] * entry;
        }
      }
      if (!is_used) continue;
      LUXVEIL_FOR (i, 0, entries()) {
        const Lane own = rows_[v * entries() + i];
        LUXVEIL_FOR (j, 0, i + 1) {
          matrix_[triangle(i) + j] += own * work_[j];
        }
      }
    }
  }

  Ports ports_;
  Numbers work_;
  SymmetricSystem<Lane, 0> system_;
  Numbers matrix_;
  Numbers metric_;   // M, which has a block for each column
  Numbers rows_;     // Λ, and then the gradient
  Numbers mirrors_;  // The reflections' v
};

}  // namespace luxveil::kernels
