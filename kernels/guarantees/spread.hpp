// The amplitudes that a receiver may hear, as y + Σ_k e_k A_k for e in a box or a ball. Column 0 is
// the message, and the others interfere with it. All of this folder is in double precision.
#pragma once

#include <cmath>
#include <cstddef>

#include "kernels/lanes/symmetric_system.hpp"
#include "kernels/rates/levels.hpp"

namespace luxveil::kernels {

struct Spread {
  int columns;
  int generators;
  const double* middle;  // y
  const double* reach;   // A, a generator after another

  [[nodiscard]] LUXVEIL_INLINE const double* generator(int k) const {
    return reach + std::ptrdiff_t{k} * columns;
  }
};

/// The sum of a b over the columns that interfere.
LUXVEIL_INLINE double jamming_of(const double* a, const double* b, int columns) {
  double sum = 0;
  for (int c = 1; c < columns; ++c) sum += a[c] * b[c];
  return sum;
}

LUXVEIL_INLINE double excess_at(const LevelForm<double>& form, const double* heard, int columns) {
  return form.excess(heard[0] * heard[0], jamming_of(heard, heard, columns));
}

/// Factors a packed lower triangle as L Lᵀ, in place. Returns whether it is positive definite. If
/// it is only semidefinite, L has a column of zeros for each pivot that is missing.
LUXVEIL_INLINE bool factor_in_place(double* matrix, int size) {
  bool definite = true;
  for (int i = 0; i < size; ++i) {
    double* row = matrix + triangle(i);
    const double diagonal = row[i];
    for (int j = 0; j <= i; ++j) {
      const double* other = matrix + triangle(j);
      double sum = row[j];
      for (int k = 0; k < j; ++k) sum -= row[k] * other[k];
      if (j < i) row[j] = other[j] > 0 ? sum / other[j] : 0;
      if (j == i) row[i] = sum > 4e-16 * fabs(diagonal) ? sqrt(sum) : 0;
    }
    definite = definite && row[i] > 0;
  }
  return definite;
}

/// x ← L⁻¹ x.
LUXVEIL_INLINE void solve_lower(const double* factor, int size, double* x) {
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j) x[i] -= factor[triangle(i) + j] * x[j];
    x[i] = factor[triangle(i) + i] > 0 ? x[i] / factor[triangle(i) + i] : 0;
  }
}

/// x ← (L Lᵀ)⁻¹ x.
LUXVEIL_INLINE void solve_factored(const double* factor, int size, double* x) {
  solve_lower(factor, size, x);
  for (int i = size - 1; i >= 0; --i) {
    x[i] = factor[triangle(i) + i] > 0 ? x[i] / factor[triangle(i) + i] : 0;
    for (int j = 0; j < i; ++j) x[j] -= factor[triangle(i) + j] * x[i];
  }
}

}  // namespace luxveil::kernels
