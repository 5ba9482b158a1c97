// The system of newton_system.hpp, formed as it stands. With four LEDs and one Bob that takes half
// the time, and there are too few nulls for its rounding to matter.
#pragma once

#include "kernels/program/ports.hpp"
#include "kernels/solvers/gains.hpp"
#include "kernels/solvers/led_barrier.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class DirectSystem : Shape {
  using Shape::bobs, Shape::columns, Shape::entries, Shape::leds, Shape::users;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  static constexpr int fixed_entries = Shape::fixed_columns * Shape::fixed_leds;

 public:
  LUXVEIL_INLINE DirectSystem(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        row_(scratch, users() + 1),
        descent_(scratch, entries()),
        matrix_(scratch, triangle(entries())),
        system_(scratch, entries()) {}

  /// Returns the Newton decrement, −gᵀd.
  LUXVEIL_INLINE Lane solve(const Gains<Lane, Shape>& gains, const Precoder& design,
                            const LedBarrier<Lane, Shape>& limits, const Array<Lane, 0>& tape,
                            Precoder& step) {
    const Ports ports{bobs(), users(), columns()};
    const auto lift = [&](int user, int column, int led) {
      return user < users() ? gains.gains[user * leds() + led]
                            : design[column * leds() + led] * 2.0F;
    };
    // Σ_u Λ_u,cn × of(u)
    const auto lifted = [&](int column, int led, auto of) {
      Lane sum = lift(0, column, led) * of(0);
      LUXVEIL_FOR (u, 1, users() + 1) {
        sum += lift(u, column, led) * of(u);
      }
      return sum;
    };
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (n, 0, leds()) {
        const int i = c * leds() + n;
        step[i] = descent_[i] = -limits.gradient[i] - lifted(c, n, [&](int u) {
          return tape[ports.gradient(ports.variable(u, c))];
        });
        LUXVEIL_FOR (d, 0, c + 1) {
          LUXVEIL_FOR (v, 0, users() + 1) {
            row_[v] = lifted(c, n, [&](int u) {
              return tape[ports.hessian(ports.variable(u, c), ports.variable(v, d))];
            });
          }
          LUXVEIL_FOR (m, 0, d == c ? n + 1 : leds()) {
            matrix_[triangle(i) + d * leds() + m] = lifted(d, m, [&](int v) { return row_[v]; });
          }
          matrix_[triangle(i) + d * leds() + n] +=
              limits.shared[n] * limits.tilt[i] * limits.tilt[d * leds() + n];
        }
        matrix_[triangle(i) + i] += limits.diagonal[i] + tape[ports.norm_curvature(c)];
      }
    }
    system_.factor_as_definite(entries(), [&](int i, int j) { return matrix_[triangle(i) + j]; });
    system_.solve(entries(), step);
    Lane decrement(0);
    LUXVEIL_FOR (i, 0, entries()) {
      decrement += descent_[i] * step[i];
    }
    return magnitude(decrement);
  }

 private:
  Array<Lane, Shape::fixed_users + 1> row_;
  Precoder descent_;  // −g
  Array<Lane, triangle(fixed_entries)> matrix_;
  SymmetricSystem<Lane, fixed_entries> system_;
};

}  // namespace luxveil::kernels
