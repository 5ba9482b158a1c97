// A design, the gains, and the amplitudes Y = G X that the users receive. Every objective depends
// on the design through these, so its curvature is μI + Gᵀ D G. By Woodbury's identity only the
// users × users matrix μD⁻¹ + GGᵀ is factored, and a step's cost is linear in the LEDs.
#pragma once

#include <type_traits>

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/solvers/gains.hpp"
#include "kernels/solvers/swing_limits.hpp"

namespace luxveil::kernels {

/// Each user's model stands alone.
struct Uncoupled {};

/// They are read most often, so they come first, for the nearest memory.
template <class Lane, class Shape>
struct AdmmVariables {
  using Types = Gains<Lane, Shape>;

  LUXVEIL_INLINE AdmmVariables(Scratch<Lane>& scratch, const Shape& shape)
      : multiplier(scratch, shape.users()),
        system(scratch, shape.users()),
        variance(scratch, shape.users()),
        target(scratch, shape.users()),
        response(scratch, shape.columns() * shape.users()),
        point(scratch, shape.entries()),
        design(scratch, shape.entries()) {}

  typename Types::PerUser multiplier;
  SymmetricSystem<Lane, Shape::fixed_users> system;
  typename Types::PerUser variance;
  typename Types::PerUser target;
  typename Types::Responses response;  // Y, a column after another
  typename Types::Precoder point;      // X: where the models are least
  typename Types::Precoder design;     // Z: within every LED's limit
};

template <class Lane, class Shape>
class Links : AdmmVariables<Lane, Shape>, public Gains<Lane, Shape> {
  using Variables = AdmmVariables<Lane, Shape>;
  using Base = Gains<Lane, Shape>;
  using Variables::multiplier;
  using Variables::system;

 public:
  using Base::bobs, Base::columns, Base::leds, Base::users, Base::first_led, Base::end_led;
  using Base::carries, Base::gains, Base::gram, Base::hears, Base::signal_gain, Base::siso;
  using typename Base::Precoder;
  using Variables::design, Variables::point, Variables::response, Variables::variance,
      Variables::target;

  LUXVEIL_INLINE Links(Scratch<Lane>& scratch, const Scaled& scaled)
      : Variables(scratch, Shape(scaled)),
        Base(scratch, scaled),
        limits_(scratch, scaled),
        may_leak_(scaled.zero_forcing ? 0.0F : 1.0F) {}

  /// Z ← Π(Z).
  LUXVEIL_INLINE void project() { limits_.project(design); }

  /// Replaces a column r of `point` by the x that minimises ‖x − r‖² + eᵀ S⁻¹ e, where
  /// e = Gx − target. S has `variance` on its diagonal, where 0 makes a target exact, and any
  /// `coupling(i, j)` is added to it.
  template <class Coupling = Uncoupled>
  LUXVEIL_INLINE void fit(int column, const Coupling& coupling = {}) {
    constexpr bool coupled = !std::is_same_v<Coupling, Uncoupled>;
    const bool single = this->single_led(column);
    if (single && !coupled) return fit_single_led(column);
    const auto entry = [&](int i, int j) {
      if constexpr (coupled) {
        return coupling(i, j) +
               (single ? signal_gain(i, column) * signal_gain(j, column) : gram(i, j));
      } else {
        return gram(i, j);
      }
    };
    system.factor(users(), entry, [&](int u) { return variance[u]; }, [](int, const Lane&) {});
    LUXVEIL_FOR (u, 0, users()) {
      multiplier[u] = hears(u, point, column) - target[u];
    }
    system.solve(users(), multiplier);
    LUXVEIL_FOR (n, first_led(column), end_led(column)) {
      Lane sum = point[column * leds() + n];
      LUXVEIL_FOR (u, 0, users()) {
        sum -= gains[u * leds() + n] * multiplier[u];
      }
      point[column * leds() + n] = sum;
    }
    if (!siso() || Shape::signal_first) return;
    LUXVEIL_FOR (n, 0, leds()) {
      point[column * leds() + n] *= carries(column, n);
    }
  }

  /// Sets a user's model in one column from half its gradient and half its curvature.
  LUXVEIL_INLINE void set_model(int user, const Lane& at, const Lane& gradient,
                                const Lane& curvature, const Lane& half_regularisation) {
    const Lane inverse_curvature = rough_inverse(curvature);
    variance[user] = half_regularisation * inverse_curvature;
    target[user] = at - gradient * inverse_curvature;
  }

  /// 1 if the Bobs may hear AN, and 0 under zero forcing.
  [[nodiscard]] LUXVEIL_INLINE Lane may_leak() const { return may_leak_; }

  /// Has no branch, so that a CPU works on all columns at once.
  LUXVEIL_INLINE void silence_if_forced(int user) {
    variance[user] *= may_leak_;
    target[user] *= may_leak_;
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

 private:
  LUXVEIL_INLINE void fit_single_led(int column) {
    Lane sum = point[column * leds()];
    LUXVEIL_FOR (n, 1, end_led(column)) {
      sum += point[column * leds() + n];
    }
    Lane weights(1);
    LUXVEIL_FOR (u, 0, users()) {
      const Lane weight = signal_gain(u, column) * inverse(variance[u]);
      sum += weight * target[u];
      weights += weight * signal_gain(u, column);
    }
    const Lane amplitude = sum * inverse(weights);
    LUXVEIL_FOR (n, 0, end_led(column)) {
      point[column * leds() + n] = amplitude * carries(column, n);
    }
  }

  SwingLimits<Lane, Shape> limits_;
  Lane may_leak_;
};

}  // namespace luxveil::kernels
