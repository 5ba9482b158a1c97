// The extreme of a level over the amplitudes that a box of errors allows.
//
// Where interference lowers the level, its highest value is a convex problem for each sign of the
// signal. Every other extreme lies on an edge of the box, and is hard to find in general. So the
// edges of a small box are listed, and a large one is bounded by ellipsoids around it.
#pragma once

#include "kernels/guarantees/ellipsoid.hpp"

namespace luxveil::kernels {

class Box {
 public:
  /// Up to so many generators, every extreme is exact.
  static constexpr int most_listed = 12;

  static LUXVEIL_INLINE int room(int columns, int generators) {
    const int for_atoms = (columns + 1) * (columns + 2) + triangle(columns + 1) + 2 * columns;
    return for_atoms + Ellipsoid::room(columns) + generators;
  }

  LUXVEIL_INLINE Box(const Spread& spread, const LevelForm<double>& form, double* spare)
      : spread_(spread), form_(form), columns_(spread.columns), spare_(spare) {}

  /// The highest excess for a `direction` of 1, and the lowest for −1. It may stop at any bound
  /// that does less harm than `enough`.
  LUXVEIL_INLINE double extreme(double direction, double enough, double tolerance) {
    double reach = 0;
    for (int k = 0; k < spread_.generators; ++k) reach += fabs(spread_.generator(k)[0]);
    const double loudest = fabs(spread_.middle[0]) + reach;
    if (direction > 0 && form_.a * form_.gamma * loudest * loudest > form_.b - form_.gamma) {
      double highest = 0;
      LUXVEIL_KEEP_LOOP
      for (int half = 0; half < 2; ++half) {
        const double sign = copysign(1.0, spread_.middle[0]) * (half == 0 ? 1 : -1);
        highest = fmax(highest, highest_on_a_half(sign, fmax(enough, highest), tolerance));
      }
      return highest;
    }
    if (spread_.generators > most_listed) return by_ellipsoids(direction);
    // Only a level that is 0 or less can have its extreme between two corners.
    const double at_corners = by_listing(direction, false);
    const bool may_be_inside =
        direction < 0 && (at_corners <= 0 || fabs(spread_.middle[0]) <= reach);
    return may_be_inside ? by_listing(direction, true) : at_corners;
  }

 private:
  /// By Gray's code, so that each corner is a neighbour of the last.
  LUXVEIL_INLINE double by_listing(double direction, bool with_edges) {
    double* heard = spare_;
    double* between = heard + columns_;
    for (int c = 0; c < columns_; ++c) {
      heard[c] = spread_.middle[c];
      for (int k = 0; k < spread_.generators; ++k) heard[c] -= spread_.generator(k)[c];
    }
    double harm = -double{INFINITY};
    const unsigned corners = 1U << static_cast<unsigned>(spread_.generators);
    for (unsigned count = 1, raised = 0;; ++count) {
      harm = fmax(harm, direction * excess_at(form_, heard, columns_));
      for (int k = 0; k < spread_.generators && with_edges; ++k) {
        if ((raised >> static_cast<unsigned>(k) & 1U) != 0) continue;
        const double* edge = spread_.generator(k);
        const double share = extreme_on_a_line<double>(
            form_, direction, {heard[0] * heard[0], 2 * heard[0] * edge[0], 4 * edge[0] * edge[0]},
            {jamming_of(heard, heard, columns_), 2 * jamming_of(heard, edge, columns_),
             4 * jamming_of(edge, edge, columns_)});
        for (int c = 0; c < columns_; ++c) between[c] = heard[c] + 2 * share * edge[c];
        harm = fmax(harm, direction * excess_at(form_, between, columns_));
      }
      if (count == corners) return direction * harm;
      unsigned k = 0;
      while ((count >> k & 1U) == 0) ++k;
      raised ^= 1U << k;
      const double step = (raised >> k & 1U) != 0 ? 2 : -2;
      for (int c = 0; c < columns_; ++c)
        heard[c] += step * spread_.generator(static_cast<int>(k))[c];
    }
  }

  /// The box lies within every ellipsoid Σ w_k e_k² ≤ Σ w_k. One that touches it at a corner with
  /// the normal z has w = |z|, so w² follows the mean of z² over the extremes found so far.
  LUXVEIL_INLINE double by_ellipsoids(double direction) {
    double* squares = spare_;
    Ellipsoid ellipsoid(spread_, squares + spread_.generators);
    const double* heard = spread_.middle;
    double harm = INFINITY;
    for (int k = 0; k < spread_.generators; ++k) squares[k] = 0;
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < 48; ++turn) {
      const double of_signal =
          heard[0] * form_.a * (1 + form_.gamma * jamming_of(heard, heard, columns_));
      const double of_jamming = form_.b - form_.gamma - form_.a * form_.gamma * heard[0] * heard[0];
      const auto push = [&](int k) {
        const double* own = spread_.generator(k);
        return own[0] * of_signal + jamming_of(own, heard, columns_) * of_jamming;
      };
      double pushes = 1e-300;
      double lengths = 1e-300;
      for (int k = 0; k < spread_.generators; ++k) {
        pushes += push(k) * push(k);
        lengths += squared_length(k);
      }
      double total = 0;
      for (int k = 0; k < spread_.generators; ++k) {
        const double own = turn == 0 && columns_ > 1
                               ? squared_length(k) / lengths
                               : push(k) * push(k) / pushes + 1e-12 * squared_length(k) / lengths;
        squares[k] += (own - squares[k]) * 2 / (turn + 2);
        total += sqrt(squares[k]);
      }
      ellipsoid.shape([&](int k) { return squares[k] > 0 ? total / sqrt(squares[k]) : 0; });
      harm = fmin(harm, direction * ellipsoid.extreme(form_, direction));
      heard = ellipsoid.heard();
      if (columns_ == 1) break;
    }
    return direction * harm;
  }

  [[nodiscard]] LUXVEIL_INLINE double squared_length(int k) const {
    const double* own = spread_.generator(k);
    return own[0] * own[0] + jamming_of(own, own, columns_);
  }

  // For any u, with h the highest s − uᵀj in the box, the excess is at most the x for which
  //   h² / x + ‖u‖² / (γ x + γ − b) = 1 / a
  // The best u is Σ λ_v j_v for the λ ≥ 0 over the corners v that minimise
  //   η (Σ λ)² + ‖Σ λ j‖² − 2 Σ λ s      with η = x / (γ x + γ − b)
  // which Lawson and Hanson's method finds with one corner more than there are columns.
  LUXVEIL_INLINE double highest_on_a_half(double sign, double enough, double tolerance) {
    const double gap = form_.gamma - form_.b;
    double* mixed = spare_;  // Σ λ (s, j)
    for (int c = 0; c < columns_; ++c) mixed[c] = 0;
    double bound = INFINITY;
    double reached = 0;
    int atoms = 0;
    LUXVEIL_KEEP_LOOP
    for (int turn = 0; turn < 40 * columns_; ++turn) {
      double* corner = atom(atoms);
      const double height = fmax(farthest_corner(sign, mixed, corner), 0.0);
      const double linear =
          form_.a * (form_.gamma * height * height + jamming_of(mixed, mixed, columns_)) - gap;
      const double product = 4 * form_.gamma * form_.a * height * height * gap;
      const double spread = sqrt(fmax(linear * linear + product, 0.0));
      bound = fmin(
          bound, (linear >= 0 ? linear + spread : product / (spread - linear)) / (2 * form_.gamma));
      if (bound <= enough || bound - reached <= tolerance * bound) break;
      const double level = reached > 0 && reached * form_.gamma + gap > 0 ? reached : bound;
      const double noise = level / (level * form_.gamma + gap);
      if (!(noise > 0 && noise < INFINITY)) break;
      corner[columns_] = 0;
      atoms = fit_atoms(atoms + 1, noise);
      double total = 0;
      for (int c = 0; c < columns_; ++c) mixed[c] = 0;
      for (int v = 0; v < atoms; ++v) {
        total += atom(v)[columns_];
        for (int c = 0; c < columns_; ++c) mixed[c] += atom(v)[columns_] * atom(v)[c];
      }
      if (!(total > 0)) break;
      reached = fmax(reached, form_.excess(mixed[0] * mixed[0], jamming_of(mixed, mixed, columns_),
                                           total * total));
    }
    return bound;
  }

  /// A corner's amplitudes, with the signal times the half's sign, and then its λ.
  [[nodiscard]] LUXVEIL_INLINE double* atom(int index) const {
    return spare_ + std::ptrdiff_t{index + 1} * (columns_ + 1);
  }

  LUXVEIL_INLINE double farthest_corner(double sign, const double* u, double* corner) const {
    for (int c = 0; c < columns_; ++c) corner[c] = spread_.middle[c];
    for (int k = 0; k < spread_.generators; ++k) {
      const double* own = spread_.generator(k);
      const double side = copysign(1.0, own[0] * sign - jamming_of(own, u, columns_));
      for (int c = 0; c < columns_; ++c) corner[c] += side * own[c];
    }
    corner[0] *= sign;
    return corner[0] - jamming_of(corner, u, columns_);
  }

  /// Moves λ towards its least squares, and drops each corner whose own comes to 0. Returns how
  /// many are left. Corners that depend on each other make that step so long that one of them goes.
  LUXVEIL_INLINE int fit_atoms(int atoms, double noise) const {
    double* gram = atom(columns_ + 1);
    double* wanted = gram + triangle(columns_ + 1);
    for (; atoms > 0; --atoms) {
      for (int v = 0; v < atoms; ++v) {
        wanted[v] = atom(v)[0];
        for (int w = 0; w <= v; ++w)
          gram[triangle(v) + w] =
              (noise + jamming_of(atom(v), atom(w), columns_)) * (v == w ? 1 + 1e-14 : 1);
      }
      factor_in_place(gram, atoms);
      solve_factored(gram, atoms, wanted);
      double share = 1;
      int blocking = -1;
      int lightest = 0;
      for (int v = 0; v < atoms; ++v) {
        const double now = atom(v)[columns_];
        lightest = wanted[v] < wanted[lightest] ? v : lightest;
        if (wanted[v] > 0 || now > share * (now - wanted[v])) continue;
        share = now > 0 ? now / (now - wanted[v]) : 0;
        blocking = v;
      }
      for (int v = 0; v < atoms; ++v) atom(v)[columns_] += share * (wanted[v] - atom(v)[columns_]);
      if (blocking < 0 && atoms <= columns_) break;
      for (int c = 0; c <= columns_; ++c)
        atom(blocking < 0 ? lightest : blocking)[c] = atom(atoms - 1)[c];
    }
    return atoms;
  }

  Spread spread_;
  LevelForm<double> form_;
  int columns_;
  double* spare_;
};

}  // namespace luxveil::kernels
