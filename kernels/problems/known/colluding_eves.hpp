// Eves who pool what they receive. With Y the amplitudes at all of them,
//   2 ln2 C_E = ln det(I + YᵀY / 3) − ln det(I + YᵀY / (πe/2)), the second without the message.
// The first logarithm's tangent has the curvature (3I + YYᵀ)⁻¹ in each column, so its inverse,
// which the fit needs, costs no factorisation.
#pragma once

#include "kernels/rates/scales.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/solvers/links.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class ColludingEves : Shape {
  using Shape::bobs;
  using Shape::columns;
  using Shape::eves;
  using Shape::users;
  using Signals = Links<Lane, Shape>;
  using PerColumn = Array<Lane, Shape::fixed_columns>;

 public:
  static constexpr bool collude = true;

  LUXVEIL_INLINE ColludingEves(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        row_(scratch, columns()),
        other_row_(scratch, columns()),
        pivots_(scratch, columns()),
        whole_(scratch, columns()),
        rest_(scratch, columns()),
        overlap_(scratch, triangle(columns())),
        gradient_(scratch, columns() * eves()),
        spread_(scratch, triangle(eves())) {}

  LUXVEIL_INLINE void restart() {}

  /// 2^(2 C_E) − 1 for one message.
  LUXVEIL_INLINE Lane listen(const Signals& /*links*/, const typename Signals::Responses& received,
                             int message) {
    if (message == 0) factor_whole(received);
    Lane excess(0);
    rest_.factor(
        columns(),
        [&](int i, int j) {
          return i == message || j == message ? Lane(0) : overlap_[triangle(i) + j];
        },
        [](int /*column*/) { return Lane(EveBound::jamming_noise<Lane>); },
        [&](int c, const Lane& pivot) {
          const Lane rest = at_least(pivot, 0);
          const Lane share =
              EveBound::surplus(pivots_[c], rest) * EveBound::jamming_derivative(rest);
          excess = at_most(excess + share + excess * share, 1e20F);
        });
    return excess;
  }

  [[nodiscard]] LUXVEIL_INLINE Lane expected(int /*message*/, const Lane& excess) const {
    return excess;
  }

  /// After `listen`: counts this message's leak `leak_weight` times.
  LUXVEIL_INLINE void linearise(const Signals& links, int message, const Lane& /*excess*/,
                                const Lane& leak_weight, const Lane& /*exposure*/) {
    leak_weight_ = message == 0 ? leak_weight : leak_weight_ + leak_weight;
    LUXVEIL_FOR (k, 0, eves()) {
      LUXVEIL_FOR (c, 0, columns()) {
        row_[c] = heard(links.response, k, c);
        other_row_[c] = c == message ? Lane(0) : row_[c];
      }
      LUXVEIL_FOR (j, 0, message == 0 ? k + 1 : 0) {
        Lane sum(j == k ? EveBound::total_noise<Lane> : 0);
        LUXVEIL_FOR (c, 0, columns()) {
          sum += row_[c] * heard(links.response, j, c);
        }
        spread_[triangle(k) + j] = sum;
      }
      whole_.solve(columns(), row_);
      rest_.solve(columns(), other_row_);
      LUXVEIL_FOR (c, 0, columns()) {
        const Lane gradient = (row_[c] - other_row_[c]) * leak_weight;
        gradient_[c * eves() + k] = message == 0 ? gradient : gradient_[c * eves() + k] + gradient;
      }
    }
  }

  /// Adds the Eves' model of a column to the Bobs', and fits it. Its least is at
  /// y − (3I + YYᵀ) gradient / weight.
  LUXVEIL_INLINE void fit(Signals& links, int column, const Lane& half_regularisation) {
    const Lane inverse_curvature = inverse(leak_weight_ * tuning::curvature_share);
    LUXVEIL_FOR (k, 0, eves()) {
      Lane move(0);
      LUXVEIL_FOR (j, 0, eves()) {
        move +=
            spread_[j <= k ? triangle(k) + j : triangle(j) + k] * gradient_[column * eves() + j];
      }
      links.variance[bobs() + k] = Lane(0);
      links.target[bobs() + k] = heard(links.response, k, column) - move * inverse_curvature;
    }
    const Lane looseness = half_regularisation * inverse_curvature;
    links.fit(column, [&](int i, int j) {
      return j < bobs() ? Lane(0)
                        : spread_[j < bobs() ? 0 : triangle(i - bobs()) + j - bobs()] * looseness;
    });
  }

  /// One stream hides nothing from Eves who can cancel it together, so more may pay wherever they
  /// hear well.
  [[nodiscard]] LUXVEIL_INLINE Mask<Lane> wants_streams(
      const Signals& links, const Lane& /*power*/, const Lane& /*leak*/,
      const typename Signals::Precoder& /*dual*/) const {
    Lane squared_gain(0);
    LUXVEIL_FOR (k, 0, eves()) {
      squared_gain += links.squared_gain(bobs() + k);
    }
    return squared_gain > Lane(tuning::colluding_streams_from);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& /*visit*/) {}

 private:
  [[nodiscard]] LUXVEIL_INLINE Lane heard(const typename Signals::Responses& received, int eve,
                                          int column) const {
    return received[column * users() + bobs() + eve];
  }

  LUXVEIL_INLINE void factor_whole(const typename Signals::Responses& received) {
    LUXVEIL_FOR (i, 0, columns()) {
      LUXVEIL_FOR (j, 0, i + 1) {
        Lane sum(0);
        LUXVEIL_FOR (k, 0, eves()) {
          sum += heard(received, k, i) * heard(received, k, j);
        }
        overlap_[triangle(i) + j] = sum;
      }
    }
    whole_.factor(
        columns(), [&](int i, int j) { return overlap_[triangle(i) + j]; },
        [](int /*column*/) { return Lane(EveBound::total_noise<Lane>); },
        [&](int c, const Lane& pivot) {
          // What rounding may hide counts as heard, or it would pass for secrecy.
          pivots_[c] = at_least(pivot, 0) + overlap_[triangle(c) + c] * rounding;
        });
  }

  PerColumn row_;
  PerColumn other_row_;
  PerColumn pivots_;
  SymmetricSystem<Lane, Shape::fixed_columns> whole_;    // 3I + YᵀY
  SymmetricSystem<Lane, Shape::fixed_columns> rest_;     // πe/2 I + YᵀY, without the message
  Array<Lane, triangle(Shape::fixed_columns)> overlap_;  // YᵀY
  Array<Lane, Shape::fixed_columns * Shape::fixed_eves> gradient_;
  Array<Lane, triangle(Shape::fixed_eves)> spread_;  // 3I + YYᵀ
  Lane leak_weight_ = Lane(1);
};

}  // namespace luxveil::kernels
