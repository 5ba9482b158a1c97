// A design, the gains, and the amplitudes Y = G X that the users receive. Every objective depends
// on the design through these, so its curvature is μI + Gᵀ D G. By Woodbury's identity only the
// users × users matrix μD⁻¹ + GGᵀ is factored, and a step's cost is linear in the LEDs.
#pragma once

#include <type_traits>

#include "kernels/lanes/projection.hpp"
#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

/// Each user's model stands alone.
struct Uncoupled {};

template <class Lane, class Shape>
class Links : public Shape {
 public:
  using Shape::bobs;
  using Shape::columns;
  using Shape::end_led;
  using Shape::entries;
  using Shape::first_led;
  using Shape::leds;
  using Shape::siso;
  using Shape::users;
  using PerUser = Array<Lane, Shape::fixed_users>;
  using Precoder = Array<Lane, Shape::fixed_columns * Shape::fixed_leds>;
  using Responses = Array<Lane, Shape::fixed_columns * Shape::fixed_users>;

  /// The arrays that are read most often come first, for the nearest memory.
  LUXVEIL_INLINE Links(Scratch<Lane>& scratch, const Scaled& scaled)
      : Shape(scaled),
        problem(scaled),
        multiplier_(scratch, users()),
        system_(scratch, users()),
        slack(scratch, users()),
        target(scratch, users()),
        response(scratch, columns() * users()),
        point(scratch, entries()),
        design(scratch, entries()),
        gains(scratch, users() * leds()),
        gram_(scratch, triangle(users())),
        sizes_(scratch, columns()),
        signal_led_(scratch, bobs()),
        signal_gains_(scratch, bobs() * users()),
        carries_noise_(scratch, leds()),
        leeway_(scaled.zero_forcing ? 0.0F : 1.0F) {}

  [[nodiscard]] LUXVEIL_INLINE bool single_led(int column) const {
    return siso() && column < bobs();
  }

  /// 1 if this LED may carry this column, else 0.
  [[nodiscard]] LUXVEIL_INLINE Lane carries(int column, int led) const {
    if (!siso()) return Lane(1);
    if (Shape::signal_first) return Lane((column == 0) == (led == 0) ? 1.0F : 0.0F);
    return column < bobs()
               ? one_where<Lane>(signal_led_[column < bobs() ? column : 0] == lane_of<Lane>(led))
               : carries_noise_[led];
  }

  LUXVEIL_INLINE void load(const Cells<Lane>& cells) {
    cells.load_rows(problem.gains_row, users() * leds(),
                    [&](int i, const Lane& gain) { gains[i] = gain; });
    if (siso()) load_roles(cells);
    LUXVEIL_FOR (u, 0, users()) {
      LUXVEIL_FOR (n, 0, leds()) {
        point[n] = gains[u * leds() + n] * carries(bobs(), n);
      }
      LUXVEIL_FOR (other, 0, u + 1) {
        gram_[triangle(u) + other] = hears(other, point, bobs(), 0);
      }
    }
  }

  /// gᵀx for one column of a precoder.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane hears(int user, const Vector& vector, int column) const {
    return hears(user, vector, column, column * leds());
  }

  /// ‖g‖² over the LEDs that carry AN, which in MISO is all of them.
  [[nodiscard]] LUXVEIL_INLINE Lane reach(int user) const { return gram_[triangle(user) + user]; }

  /// The amplitude that a user receives from a column at full swing.
  [[nodiscard]] LUXVEIL_INLINE Lane loudest(int user, int column) const {
    if (Shape::signal_first && column == 0) return gains[user * leds()];
    Lane sum(0);
    LUXVEIL_FOR (n, 0, leds()) {
      sum += gains[user * leds() + n] * carries(column, n);
    }
    return sum;
  }

  LUXVEIL_INLINE void receive(const Precoder& precoder, Responses& received) const {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (u, 0, users()) {
        received[c * users() + u] = hears(u, precoder, c);
      }
    }
  }

  /// J: the power that a user receives from every column but this message's.
  [[nodiscard]] LUXVEIL_INLINE Lane jamming(const Responses& received, int user,
                                            int message) const {
    Lane sum(0);
    LUXVEIL_FOR (c, 0, columns()) {
      if (c == message) continue;
      const Lane amplitude = received[c * users() + user];
      sum = c == (message == 0 ? 1 : 0) ? amplitude * amplitude : sum + amplitude * amplitude;
    }
    return sum;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane column_norm(const Precoder& precoder, int column) const {
    const int first = column * leds() + first_led(column);
    Lane sum = precoder[first] * precoder[first];
    LUXVEIL_FOR (n, first_led(column) + 1, end_led(column)) {
      sum += precoder[column * leds() + n] * precoder[column * leds() + n];
    }
    return sum;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane norm(const Precoder& precoder) const {
    Lane sum = column_norm(precoder, 0);
    LUXVEIL_FOR (c, 1, columns()) {
      sum += column_norm(precoder, c);
    }
    return sum;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane power(const Precoder& precoder) const {
    return norm(precoder) * problem.swing_cost + 1.0F;
  }

  /// Replaces a column r of `point` by the x that minimises ‖x − r‖² + eᵀ S⁻¹ e, where
  /// e = Gx − target. S has `slack` on its diagonal, where 0 makes a target exact, and any
  /// `coupling(i, j)` is added to it.
  template <class Coupling = Uncoupled>
  LUXVEIL_INLINE void fit(int column, const Coupling& coupling = {}) {
    constexpr bool coupled = !std::is_same_v<Coupling, Uncoupled>;
    const bool single = single_led(column);
    if (single && !coupled) return fit_single_led(column);
    const int own = column < bobs() ? column * users() : 0;
    const auto entry = [&](int i, int j) {
      if constexpr (coupled) {
        return coupling(i, j) +
               (single ? signal_gains_[own + i] * signal_gains_[own + j] : gram_[triangle(i) + j]);
      } else {
        return gram_[triangle(i) + j];
      }
    };
    system_.factor(users(), entry, [&](int u) { return slack[u]; }, [](int, const Lane&) {});
    LUXVEIL_FOR (u, 0, users()) {
      multiplier_[u] = hears(u, point, column) - target[u];
    }
    system_.solve(users(), multiplier_);
    LUXVEIL_FOR (n, first_led(column), end_led(column)) {
      Lane sum = point[column * leds() + n];
      LUXVEIL_FOR (u, 0, users()) {
        sum -= gains[u * leds() + n] * multiplier_[u];
      }
      point[column * leds() + n] = sum;
    }
    if (!siso() || Shape::signal_first) return;
    LUXVEIL_FOR (n, 0, leds()) {
      point[column * leds() + n] *= carries(column, n);
    }
  }

  /// Sets a user's model in one column from half its slope and half its curvature.
  LUXVEIL_INLINE void set_model(int user, const Lane& at, const Lane& slope, const Lane& curvature,
                                const Lane& half_stiffness) {
    const Lane compliance = inverse(curvature);
    slack[user] = half_stiffness * compliance;
    target[user] = at - slope * compliance;
  }

  /// Adds gradientᵀx + proximal/2 ‖x − at‖² to what a column of `point` is the least of, which has
  /// this stiffness. Returns the new stiffness.
  LUXVEIL_INLINE Lane add_term(int column, const Lane& stiffness, const Precoder& gradient,
                               const Lane& proximal, const Precoder& at) {
    const Lane compliance = inverse(stiffness + proximal);
    LUXVEIL_FOR (n, 0, leds()) {
      const int i = column * leds() + n;
      point[i] =
          (point[i] * stiffness + at[i] * proximal - gradient[i]) * carries(column, n) * compliance;
    }
    return stiffness + proximal;
  }

  /// 1 if the Bobs may hear AN, and 0 under zero forcing.
  [[nodiscard]] LUXVEIL_INLINE Lane leeway() const { return leeway_; }

  /// Has no branch, so that a CPU works on all columns at once.
  LUXVEIL_INLINE void silence_if_forced(int user) {
    slack[user] *= leeway_;
    target[user] *= leeway_;
  }

  /// Sets a column of the design to that of `point`, scaled to this peak.
  LUXVEIL_INLINE void adopt(int column, const Lane& peak) {
    Lane largest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      largest = greater(largest, magnitude(point[column * leds() + n]));
    }
    const Lane scale = inverse(largest) * peak;
    LUXVEIL_FOR (n, 0, leds()) {
      design[column * leds() + n] = point[column * leds() + n] * scale;
    }
  }

  /// Puts each LED's row of the design on the unit ℓ1 ball.
  LUXVEIL_INLINE void project() {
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

  LUXVEIL_INLINE void load_best(const Cells<Lane>& cells) {
    cells.load_rows(problem.design_row, entries(),
                    [&](int i, const Lane& entry) { design[i] = entry; });
  }

  LUXVEIL_INLINE void store_best(const Cells<Lane>& cells, const Mask<Lane>& where) const {
    cells.store_rows(problem.design_row, entries(), where,
                     [&](int i) { return Shape::is_free(i) ? design[i] : Lane(0); });
  }

  const Scaled& problem;

 private:
  PerUser multiplier_;
  SymmetricSystem<Lane, Shape::fixed_users> system_;

 public:
  PerUser slack;
  PerUser target;
  Responses response;  // Y, a column after another
  Precoder point;      // X: where the models are least
  Precoder design;     // Z: within every LED's limit
  Array<Lane, Shape::fixed_users * Shape::fixed_leds> gains;

 private:
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane hears(int user, const Vector& vector, int column,
                                          int offset) const {
    Lane sum = gains[user * leds() + first_led(column)] * vector[offset + first_led(column)];
    LUXVEIL_FOR (n, first_led(column) + 1, end_led(column)) {
      sum += gains[user * leds() + n] * vector[offset + n];
    }
    return sum;
  }

  LUXVEIL_INLINE void load_roles(const Cells<Lane>& cells) {
    LUXVEIL_FOR (n, 0, leds()) {
      carries_noise_[n] = Lane(1);
    }
    LUXVEIL_FOR (b, 0, bobs()) {
      signal_led_[b] = Shape::signal_first ? Lane(0) : cells.load(problem.signal_leds_row + b);
      LUXVEIL_FOR (n, 0, leds()) {
        carries_noise_[n] *= 1.0F - carries(b, n);
      }
      LUXVEIL_FOR (u, 0, users()) {
        signal_gains_[b * users() + u] = loudest(u, b);
      }
    }
  }

  LUXVEIL_INLINE void fit_single_led(int column) {
    const int own = column < bobs() ? column * users() : 0;
    Lane pull = point[column * leds()];
    LUXVEIL_FOR (n, 1, end_led(column)) {
      pull += point[column * leds() + n];
    }
    Lane stiffness(1);
    LUXVEIL_FOR (u, 0, users()) {
      const Lane weight = signal_gains_[own + u] * inverse(slack[u]);
      pull += weight * target[u];
      stiffness += weight * signal_gains_[own + u];
    }
    const Lane amplitude = pull * inverse(stiffness);
    LUXVEIL_FOR (n, 0, end_led(column)) {
      point[column * leds() + n] = amplitude * carries(column, n);
    }
  }

  Array<Lane, triangle(Shape::fixed_users)> gram_;  // Over the LEDs that carry AN
  Array<Lane, Shape::fixed_columns> sizes_;
  Array<Lane, Shape::fixed_bobs> signal_led_;
  Array<Lane, Shape::fixed_bobs * Shape::fixed_users> signal_gains_;
  Array<Lane, Shape::fixed_leds> carries_noise_;
  Lane leeway_;
};

}  // namespace luxveil::kernels
