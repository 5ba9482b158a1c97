// Small symmetric systems, factored without pivoting or branches.
#pragma once

#include <type_traits>

#include "kernels/lanes/array.hpp"
#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

/// Where a row begins in a packed lower triangle.
LUXVEIL_INLINE constexpr int triangle(int row) { return row * (row + 1) / 2; }

template <class Lane, int Size>
class SymmetricSystem {
 public:
  LUXVEIL_INLINE SymmetricSystem(Scratch<Lane>& scratch, int size)
      : row_(scratch, size), factors_(scratch, triangle(size)) {}

  /// L D Lᵀ of a semidefinite matrix, `entry(i, j)` for j ≤ i, plus the diagonal `added(i)`.
  /// `report(i, d)` is told each pivot less what was added, which keeps a small one's digits.
  template <class Entry, class Added, class Report>
  LUXVEIL_INLINE void factor(int size, Entry entry, Added added, Report report) {
    factor_with(size, entry, [&](int i, const Lane& pivot, const Lane& diagonal) {
      report(i, pivot);
      // Equal rows make the matrix singular; rounding must not make it indefinite.
      return greater(pivot + added(i), diagonal * rounding + tiny);
    });
  }

  /// Of any symmetric matrix, made definite by turning each negative pivot round. A pivot also
  /// grows by the rounding in its row, since one that is only noise would swamp the later rows.
  template <class Entry>
  LUXVEIL_INLINE void factor_as_definite(int size, Entry entry) {
    factor_with(size, entry, [](int /*row*/, const Lane& pivot, const Lane& diagonal) {
      return definite(pivot, diagonal);
    });
  }

  /// The same where many pivots may be negative, so that one near 0 is likely. As in Gill and
  /// Murray's method, a pivot grows until no later one loses more to it than twice its diagonal.
  template <class Entry>
  LUXVEIL_INLINE void factor_with_bounded_growth(int size, Entry entry) {
    LUXVEIL_FOR (i, 0, size) {
      row_[i] = inverse(magnitude(entry(i, i)) + tiny) * 0.5F;
      LUXVEIL_FOR (j, 0, i + 1) {
        factors_[triangle(i) + j] = entry(i, j);
      }
    }
    LUXVEIL_FOR (j, 0, size) {
      Lane pivot = definite(factors_[triangle(j) + j], entry(j, j));
      LUXVEIL_FOR (i, j + 1, size) {
        pivot = greater(pivot, factors_[triangle(i) + j] * row_[i] * factors_[triangle(i) + j]);
      }
      const Lane over_pivot = factors_[triangle(j) + j] = inverse(pivot);
      LUXVEIL_FOR (done, 0, size - 1 - j) {
        const int i = size - 1 - done;
        const Lane factor = factors_[triangle(i) + j] * over_pivot;
        LUXVEIL_FOR (k, j + 1, i + 1) {
          factors_[triangle(i) + k] -= factor * factors_[triangle(k) + j];
        }
        factors_[triangle(i) + j] = factor;
      }
    }
  }

  /// Of [A Cᵀ; C −D], where A has the first `definite` rows, and A and D are semidefinite.
  template <class Entry>
  LUXVEIL_INLINE void factor_saddle(int size, int definite, Entry entry) {
    factor_with(size, entry, [&](int row, const Lane& pivot, const Lane& diagonal) {
      return row < definite ? greater(pivot, diagonal * rounding + tiny) : at_most(pivot, -tiny);
    });
  }

  /// The lower triangle. A matrix that is put here can be factored in place.
  LUXVEIL_INLINE Lane& packed(int index) { return factors_[index]; }

  template <class Vector>
  LUXVEIL_INLINE void solve(int size, Vector& x) const {
    LUXVEIL_FOR (i, 1, size) {
      Lane sum = x[i];
      LUXVEIL_FOR (j, 0, i) {
        sum -= factors_[triangle(i) + j] * x[j];
      }
      x[i] = sum;
    }
    LUXVEIL_FOR (done, 0, size) {
      const int i = size - 1 - done;
      Lane sum = x[i] * factors_[triangle(i) + i];
      LUXVEIL_FOR (back, 0, done) {
        const int j = size - 1 - back;
        sum -= factors_[triangle(j) + i] * x[j];
      }
      x[i] = sum;
    }
  }

 private:
  static LUXVEIL_INLINE Lane definite(const Lane& pivot, const Lane& diagonal) {
    constexpr float noise = std::is_same_v<Lane, double> ? 1e-15F : rounding / 2;
    return magnitude(pivot) + (magnitude(diagonal) * noise + tiny);
  }

  template <class Entry, class Adjusted>
  LUXVEIL_INLINE void factor_with(int size, Entry entry, Adjusted adjusted) {
    LUXVEIL_FOR (i, 0, size) {
      const Lane diagonal = entry(i, i);
      Lane pivot = diagonal;
      LUXVEIL_FOR (j, 0, i) {
        Lane sum = entry(i, j);
        LUXVEIL_FOR (k, 0, j) {
          sum -= row_[k] * factors_[triangle(j) + k];
        }
        row_[j] = sum;
        factors_[triangle(i) + j] = sum * factors_[triangle(j) + j];
        pivot -= sum * factors_[triangle(i) + j];
      }
      factors_[triangle(i) + i] = inverse(adjusted(i, pivot, diagonal));
    }
  }

  Array<Lane, Size> row_;
  Array<Lane, triangle(Size)> factors_;  // With D⁻¹ on the diagonal
};

}  // namespace luxveil::kernels
