// One realization's gains G, which LEDs may carry what, and what each user hears of a design.
#pragma once

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Gains : public Shape {
 public:
  using Shape::bobs, Shape::columns, Shape::leds, Shape::users, Shape::first_led, Shape::end_led,
      Shape::siso;
  using PerUser = Array<Lane, Shape::fixed_users>;
  using Precoder = Array<Lane, Shape::fixed_columns * Shape::fixed_leds>;
  using Responses = Array<Lane, Shape::fixed_columns * Shape::fixed_users>;

  LUXVEIL_INLINE Gains(Scratch<Lane>& scratch, const Scaled& scaled)
      : Shape(scaled),
        problem(scaled),
        gains(scratch, users() * leds()),
        gram_(scratch, triangle(users())),
        signal_led_(scratch, bobs()),
        signal_gains_(scratch, bobs() * users()),
        carries_noise_(scratch, leds()) {}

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
    // Where the compiler may work out both schemes, it must find numbers for both.
    if (siso() || Shape::serves_any_scheme) load_roles(cells);
    find_products();
  }

  /// Call it whenever the gains have changed.
  LUXVEIL_INLINE void find_products() {
    LUXVEIL_FOR (b, 0, siso() || Shape::serves_any_scheme ? bobs() : 0) {
      LUXVEIL_FOR (u, 0, users()) {
        signal_gains_[b * users() + u] = loudest(u, b);
      }
    }
    LUXVEIL_FOR (u, 0, users()) {
      LUXVEIL_FOR (other, 0, u + 1) {
        gram_[triangle(u) + other] = hears_each(
            other, bobs(), [&](int n) { return gains[u * leds() + n] * carries(bobs(), n); });
      }
    }
  }

  /// g_iᵀg_j over the LEDs that carry AN, for j ≤ i.
  [[nodiscard]] LUXVEIL_INLINE Lane gram(int i, int j) const { return gram_[triangle(i) + j]; }

  /// In SISO, a user's gain from the LED that carries a Bob's signal.
  [[nodiscard]] LUXVEIL_INLINE Lane signal_gain(int user, int bob) const {
    return signal_gains_[(bob < bobs() ? bob * users() : 0) + user];
  }

  /// gᵀx for one column of a precoder.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane hears(int user, const Vector& vector, int column) const {
    return hears_each(user, column, [&](int n) { return vector[column * leds() + n]; });
  }

  /// ‖g‖² over the LEDs that carry AN, which in MISO is all of them.
  [[nodiscard]] LUXVEIL_INLINE Lane squared_gain(int user) const {
    return gram_[triangle(user) + user];
  }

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

  /// The most that any LED swings, or `least` if that is more.
  [[nodiscard]] LUXVEIL_INLINE Lane widest_swing(const Precoder& precoder, float least = 1) const {
    Lane widest(least);
    LUXVEIL_FOR (n, 0, leds()) {
      Lane swing(0);
      LUXVEIL_FOR (c, 0, columns()) {
        if (Shape::is_free(c * leds() + n)) swing += magnitude(precoder[c * leds() + n]);
      }
      widest = greater(widest, swing);
    }
    return widest;
  }

  const Scaled& problem;
  Array<Lane, Shape::fixed_users * Shape::fixed_leds> gains;

 private:
  template <class Entry>
  [[nodiscard]] LUXVEIL_INLINE Lane hears_each(int user, int column, Entry entry) const {
    Lane sum = gains[user * leds() + first_led(column)] * entry(first_led(column));
    LUXVEIL_FOR (n, first_led(column) + 1, end_led(column)) {
      sum += gains[user * leds() + n] * entry(n);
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
    }
  }

  Array<Lane, triangle(Shape::fixed_users)> gram_;
  Array<Lane, Shape::fixed_bobs> signal_led_;
  Array<Lane, Shape::fixed_bobs * Shape::fixed_users> signal_gains_;
  Array<Lane, Shape::fixed_leds> carries_noise_;
};

}  // namespace luxveil::kernels
