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
        descent_(scratch, entries()),
        matrix_(scratch, triangle(entries())),
        system_(scratch, entries()) {}

  /// Returns the Newton decrement, −gᵀd.
  LUXVEIL_INLINE Lane solve(const Gains<Lane, Shape>& gains, const Precoder& design,
                            const LedBarrier<Lane, Shape>& limits, const Array<Lane, 0>& tape,
                            Precoder& step) {
    const Ports ports{bobs(), users(), columns()};
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (d, 0, c + 1) {
        form_block(gains, design, tape, c, d);
      }
      const Row slope = lifted(gains, design, c, 0U,
                               [&](int u) { return tape[ports.gradient(ports.variable(u, c))]; });
      LUXVEIL_FOR (n, 0, leds()) {
        const int i = c * leds() + n;
        step[i] = descent_[i] = -limits.gradient[i] - slope.of[n];
        LUXVEIL_FOR (d, 0, c + 1) {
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
  /// The loops over the LEDs are innermost, since the number of users may be open.
  struct Row {
    Lane of[Shape::fixed_leds];
  };

  /// Σ_u Λ_u,c × factor(u), where the factor is 0 for the users with a bit in `idle`. A row of
  /// Λ is a user's gains, or twice the column.
  template <class Factor>
  [[nodiscard]] LUXVEIL_INLINE Row lifted(const Gains<Lane, Shape>& gains, const Precoder& design,
                                          int column, std::uint32_t idle, Factor factor) const {
    Row sum;
    const Lane of_norm = factor(users()) * 2.0F;
    LUXVEIL_FOR (n, 0, leds()) {
      sum.of[n] = design[column * leds() + n] * of_norm;
    }
    LUXVEIL_FOR (u, 0, users()) {
      if ((idle >> static_cast<unsigned>(u) & 1U) != 0) continue;
      const Lane own = factor(u);
      LUXVEIL_FOR (n, 0, leds()) {
        sum.of[n] += gains.gains[u * leds() + n] * own;
      }
    }
    return sum;
  }

  /// Of Λᵀ Q Λ, for the columns d ≤ c.
  LUXVEIL_INLINE void form_block(const Gains<Lane, Shape>& gains, const Precoder& design,
                                 const Array<Lane, 0>& tape, int c, int d) {
    const Ports ports{bobs(), users(), columns()};
    const auto row_of = [&](int u) {
      return lifted(gains, design, d, gains.problem.tape.uncoupled[u], [&](int v) {
        return tape[ports.hessian(ports.variable(u, c), ports.variable(v, d))];
      });
    };
    Row block[Shape::fixed_leds];
    const Row of_norm = row_of(users());
    LUXVEIL_FOR (n, 0, leds()) {
      LUXVEIL_FOR (m, 0, d == c ? n + 1 : leds()) {
        block[n].of[m] = design[c * leds() + n] * 2.0F * of_norm.of[m];
      }
    }
    LUXVEIL_FOR (u, 0, users()) {
      const Row own = row_of(u);
      LUXVEIL_FOR (n, 0, leds()) {
        LUXVEIL_FOR (m, 0, d == c ? n + 1 : leds()) {
          block[n].of[m] += gains.gains[u * leds() + n] * own.of[m];
        }
      }
    }
    LUXVEIL_FOR (n, 0, leds()) {
      LUXVEIL_FOR (m, 0, d == c ? n + 1 : leds()) {
        matrix_[triangle(c * leds() + n) + d * leds() + m] = block[n].of[m];
      }
    }
  }

  Precoder descent_;  // −g
  Array<Lane, triangle(fixed_entries)> matrix_;
  SymmetricSystem<Lane, fixed_entries> system_;
};

}  // namespace luxveil::kernels
