// Solves (A + Λᵀ Q Λ) d = −g. A has a block for each LED, Q is the tape's curvature, and Λ takes a
// step in X to its variables: for each column, the users' gains and then twice the column itself.
//
// With few LEDs the matrix is formed. With many, A⁻¹ = FᵀF and F Λᵀ = Z R for an orthonormal Z, so
//
//   d = −Fᵀ [(I − Z Zᵀ) + Z (I + R Q Rᵀ)⁻¹ Zᵀ] F g
//
// which costs time linear in the LEDs. Woodbury's identity would need RᵀR, and lose its digits.
#pragma once

#include "kernels/search/formula_tape.hpp"
#include "kernels/solvers/gains.hpp"
#include "kernels/solvers/led_barrier.hpp"

namespace luxveil::kernels {

/// Roughly the arithmetic of each way.
LUXVEIL_INLINE float direct_newton_work(int leds, int users, int columns) {
  const auto n = static_cast<float>(leds * columns);
  const auto r = static_cast<float>((users + 1) * columns);
  return n * (n * n / 6 + (n + r) * static_cast<float>(users + 1) / 2 + 2 * n);
}
LUXVEIL_INLINE float reduced_newton_work(int leds, int users, int columns) {
  const auto n = static_cast<float>(leds * columns);
  const auto r = static_cast<float>((users + 1) * columns);
  return r * (n * (r + 12) + r * r);
}

template <class Lane, class Shape>
class NewtonSystem : Shape {
  using Shape::columns, Shape::entries, Shape::leds, Shape::users;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  static constexpr int fixed_size = Shape::fixed_columns * Shape::fixed_leds;

 public:
  /// What the matrix is made of. `limits.diagonal` already has the tape's bends.
  struct Parts {
    const Gains<Lane, Shape>& gains;
    const Precoder& design;
    const LedBarrier<Lane, Shape>& limits;
    Array<Lane, 0> registers;
  };

  LUXVEIL_INLINE NewtonSystem(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        reduced_(fixed_size == 0 && reduced_newton_work(leds(), users(), columns()) <
                                        direct_newton_work(leds(), users(), columns())),
        row_(scratch, reduced_ ? variables() : users() + 1),
        system_(scratch, size()),
        matrix_(scratch, triangle(size())),
        basis_(scratch, reduced_ ? variables() * entries() : 0),
        factor_(scratch, reduced_ ? triangle(variables()) : 0),
        scale_(scratch, reduced_ ? entries() : 0),
        mirror_(scratch, reduced_ ? entries() : 0) {}

  /// `step` comes in as −g.
  LUXVEIL_INLINE void solve(const Parts& parts, Precoder& step) {
    if constexpr (fixed_size == 0) {
      if (reduced_) reduce(parts);
    }
    if (!reduced_) form(parts);
    system_.factor_as_definite(size(), [&](int i, int j) { return matrix_[triangle(i) + j]; });
    if constexpr (fixed_size == 0) {
      if (reduced_) return solve_reduced(step);
    }
    system_.solve(size(), step);
  }

  /// An entry of Λ.
  static LUXVEIL_INLINE Lane lift(const Parts& parts, int user, int column, int led) {
    const int count = parts.gains.leds();
    return user < parts.gains.users() ? parts.gains.gains[user * count + led]
                                      : parts.design[column * count + led] * 2.0F;
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return {users(), columns()}; }
  [[nodiscard]] LUXVEIL_INLINE int variables() const { return ports().variables(); }
  [[nodiscard]] LUXVEIL_INLINE int size() const {
    return fixed_size == 0 && reduced_ ? variables() : entries();
  }
  [[nodiscard]] LUXVEIL_INLINE Lane curvature(const Parts& parts, int i, int j) const {
    return parts.registers[j <= i ? ports().curvature(i, j) : ports().curvature(j, i)];
  }

  LUXVEIL_INLINE void form(const Parts& parts) {
    LUXVEIL_FOR (c, 0, columns()) {
      LUXVEIL_FOR (d, 0, c + 1) {
        LUXVEIL_FOR (n, 0, leds()) {
          form_row(parts, c, n, d);
        }
      }
    }
  }

  /// The row of entry (n, c), within column d's part.
  LUXVEIL_INLINE void form_row(const Parts& parts, int c, int n, int d) {
    const int i = c * leds() + n;
    LUXVEIL_FOR (v, 0, users() + 1) {
      const int j = ports().variable(v, d);
      Lane sum = lift(parts, users(), c, n) * curvature(parts, ports().variable(users(), c), j);
      LUXVEIL_FOR (u, 0, users()) {
        sum += parts.gains.gains[u * leds() + n] * curvature(parts, ports().variable(u, c), j);
      }
      row_[v] = sum;
    }
    LUXVEIL_FOR (m, 0, d == c ? n + 1 : leds()) {
      Lane sum = row_[users()] * lift(parts, users(), d, m);
      LUXVEIL_FOR (v, 0, users()) {
        sum += row_[v] * parts.gains.gains[v * leds() + m];
      }
      matrix_[triangle(i) + d * leds() + m] = sum;
    }
    const auto& limits = parts.limits;
    matrix_[triangle(i) + d * leds() + n] +=
        limits.shared[n] * limits.tilt[i] * limits.tilt[d * leds() + n];
    if (d == c) matrix_[triangle(i) + i] += limits.diagonal[i];
  }

  // For an LED's block D^½ (I + u uᵀ) D^½, F = (I − w wᵀ) D^−½, where w = u / √(s (s + 1)) and
  // s² = 1 + ‖u‖².
  LUXVEIL_INLINE void factor_blocks(const LedBarrier<Lane, Shape>& limits) {
    for (int n = 0; n < leds(); ++n) {
      Lane square(0);
      for (int i = n; i < entries(); i += leds()) {
        scale_[i] = inverse(root(magnitude(limits.diagonal[i]) + tiny));
        mirror_[i] = limits.tilt[i] * scale_[i];
        square += mirror_[i] * mirror_[i];
      }
      const Lane s = root(square * limits.shared[n] + 1.0F);
      const Lane factor = root(limits.shared[n] * inverse(s * (s + 1.0F)));
      for (int i = n; i < entries(); i += leds()) mirror_[i] *= factor;
    }
  }

  /// x ← (I − w wᵀ) x.
  template <class Vector>
  LUXVEIL_INLINE void mirror(Vector& x, int first) const {
    for (int n = 0; n < leds(); ++n) {
      Lane along(0);
      for (int i = n; i < entries(); i += leds()) along += mirror_[i] * x[first + i];
      for (int i = n; i < entries(); i += leds()) x[first + i] -= along * mirror_[i];
    }
  }

  /// zᵀx for a vector of the basis, in two sums that a processor works on at once.
  template <class Vector>
  [[nodiscard]] LUXVEIL_INLINE Lane along(int j, const Vector& x, int first) const {
    const int z = j * entries();
    Lane even = entries() % 2 == 1 ? basis_[z] * x[first] : Lane(0);
    Lane odd(0);
    for (int i = entries() % 2; i < entries(); i += 2) {
      even += basis_[z + i] * x[first + i];
      odd += basis_[z + i + 1] * x[first + i + 1];
    }
    return even + odd;
  }

  template <class Vector>
  LUXVEIL_INLINE void add_basis(int j, const Lane& amount, Vector& x, int first) const {
    for (int i = 0; i < entries(); ++i) x[first + i] += basis_[j * entries() + i] * amount;
  }

  /// Modified Gram-Schmidt, and then I + R Q Rᵀ. `factor_` holds Rᵀ.
  LUXVEIL_INLINE void reduce(const Parts& parts) {
    factor_blocks(parts.limits);
    for (int j = 0; j < variables(); ++j) {
      const int first = j * entries();
      const int column = j / (users() + 1);
      for (int i = 0; i < entries(); ++i) basis_[first + i] = Lane(0);
      for (int n = 0; n < leds(); ++n)
        basis_[first + column * leds() + n] =
            lift(parts, j % (users() + 1), column, n) * scale_[column * leds() + n];
      mirror(basis_, first);
      for (int k = 0; k < j; ++k) {
        factor_[triangle(j) + k] = along(k, basis_, first);
        add_basis(k, -factor_[triangle(j) + k], basis_, first);
      }
      factor_[triangle(j) + j] = root(along(j, basis_, first));
      const Lane unit = choose(factor_[triangle(j) + j] > Lane(1e-15F),
                               inverse(factor_[triangle(j) + j]), Lane(0));
      for (int i = 0; i < entries(); ++i) basis_[first + i] *= unit;
    }
    for (int i = 0; i < variables(); ++i) {
      for (int l = 0; l < variables(); ++l) {
        Lane sum(0);
        for (int k = i; k < variables(); ++k)
          sum += factor_[triangle(k) + i] * curvature(parts, k, l);
        row_[l] = sum;
      }
      for (int j = 0; j <= i; ++j) {
        Lane sum(i == j ? 1.0F : 0.0F);
        for (int l = j; l < variables(); ++l) sum += row_[l] * factor_[triangle(l) + j];
        matrix_[triangle(i) + j] = sum;
      }
    }
  }

  /// Going back in Björck and Paige's order holds even where Z is not quite orthogonal.
  LUXVEIL_INLINE void solve_reduced(Precoder& step) {
    for (int i = 0; i < entries(); ++i) step[i] *= scale_[i];
    mirror(step, 0);
    for (int j = 0; j < variables(); ++j) {
      row_[j] = along(j, step, 0);
      add_basis(j, -row_[j], step, 0);
    }
    system_.solve(variables(), row_);
    for (int j = variables() - 1; j >= 0; --j) add_basis(j, row_[j] - along(j, step, 0), step, 0);
    mirror(step, 0);
    for (int i = 0; i < entries(); ++i) step[i] *= scale_[i];
  }

  bool reduced_;
  Array<Lane, fixed_size == 0 ? 0 : Shape::fixed_users + 1> row_;
  SymmetricSystem<Lane, fixed_size> system_;
  Array<Lane, triangle(fixed_size)> matrix_;
  Array<Lane, 0> basis_;  // Z
  Array<Lane, 0> factor_;
  Array<Lane, 0> scale_;   // D^−½
  Array<Lane, 0> mirror_;  // w
};

}  // namespace luxveil::kernels
