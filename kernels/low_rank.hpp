// The curvature of a convex subproblem is μI + Gᵀ D G, a low-rank update of the identity. By
// Woodbury's identity only the users × users matrix μD⁻¹ + GGᵀ is factored, so the cost of a step
// is linear in the number of LEDs.
#pragma once

#include "kernels/array.hpp"
#include "kernels/lane.hpp"

namespace luxveil::kernels {

template <class Lane, int Users>
class UserSystem {
 public:
  LUXVEIL_INLINE UserSystem(Scratch<Lane>& scratch, int users)
      : factors_(scratch, triangle(users)), row_(scratch, users) {}

  static LUXVEIL_INLINE constexpr int triangle(int row) { return row * (row + 1) / 2; }

  /// L D Lᵀ of gram + diag(slack), with D⁻¹ stored on the diagonal. `gram` is a packed triangle.
  template <class Gram, class Slack>
  LUXVEIL_INLINE void factor(const Gram& gram, const Slack& slack, int users) {
    LUXVEIL_FOR (i, 0, users) {
      const Lane diagonal = gram[triangle(i) + i];
      Lane pivot = diagonal + slack[i];
      LUXVEIL_FOR (j, 0, i) {
        Lane entry = gram[triangle(i) + j];
        LUXVEIL_FOR (k, 0, j) {
          entry -= row_[k] * factors_[triangle(j) + k];
        }
        row_[j] = entry;
        factors_[triangle(i) + j] = entry * factors_[triangle(j) + j];
        pivot -= entry * factors_[triangle(i) + j];
      }
      // Identical users make the Gram matrix singular; rounding must not make it indefinite.
      factors_[triangle(i) + i] = inverse(greater(pivot, diagonal * 1e-6F + tiny));
    }
  }

  template <class Vector>
  LUXVEIL_INLINE void solve(Vector& x, int users) const {
    LUXVEIL_FOR (i, 1, users) {
      Lane sum = x[i];
      LUXVEIL_FOR (j, 0, i) {
        sum -= factors_[triangle(i) + j] * x[j];
      }
      x[i] = sum;
    }
    LUXVEIL_FOR (done, 0, users) {
      const int i = users - 1 - done;
      Lane sum = x[i] * factors_[triangle(i) + i];
      LUXVEIL_FOR (back, 0, done) {
        const int j = users - 1 - back;
        sum -= factors_[triangle(j) + i] * x[j];
      }
      x[i] = sum;
    }
  }

 private:
  Array<Lane, Users*(Users + 1) / 2> factors_;
  Array<Lane, Users> row_;
};

}  // namespace luxveil::kernels
