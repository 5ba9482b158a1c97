// The extremes of levels over sets of gains, with their derivatives in the design.
//
// The pieces ψ_p of an extreme are rows ψ_p − t ≤ 0 of the interior point, with slacks s_p and
// multipliers w_p that sum to 1. With D = w / s and the barrier's weight τ, eliminating t leaves
// the mean m of ∇ψ_p by D as the extreme's gradient, and
//
//   adds Σ (τ / s_p) (∇ψ_p − m) to the gradient, and Σ D_p (∇ψ_p − m)(∇ψ_p − m)ᵀ to the Hessian.
#pragma once

#include "kernels/receivers/pieces.hpp"
#include "kernels/receivers/point_curvature.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class WorstReceivers : Shape {
  using Shape::bobs, Shape::columns, Shape::entries, Shape::leds;
  using Numbers = Array<Lane, 0>;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  using Point = WorstPoint<Lane, Shape>;

  /// As a local it takes a GPU's registers only during a pass over the pieces.
  struct Locals {
    LUXVEIL_INLINE Locals(Scratch<Lane>& scratch, const Scaled& problem)
        : point(scratch, problem),
          curvature(scratch, problem),
          apart(scratch, Shape(problem).entries()) {}

    Point point;
    PointCurvature<Lane, Shape> curvature;
    Precoder apart;
  };

  /// What is kept of each piece. After these come its slope, error and gains.
  enum Field : std::uint8_t { value, signal, jamming, next_weight, fields };
  /// And of each extreme: τ, what each slack has beyond its piece's gap, and t's own step.
  enum Summary : std::uint8_t { barrier, lift, rise, summaries };

 public:
  LUXVEIL_INLINE WorstReceivers(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        problem_(problem),
        doubt_(problem.uncertainty),
        count_(afresh(count_pieces(doubt_, afresh(columns())))),
        summaries_(scratch, summaries * doubt_.extremes),
        weights_(scratch, count_),
        carried_(scratch, carried_end()),
        records_(scratch, count_ * record()),
        for_locals_(scratch) {
    [[maybe_unused]] const Locals reserved(scratch, problem);
  }

  /// For a design that has nothing to do with the last.
  LUXVEIL_INLINE void forget() {
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count_; ++i) weights_[i] = Lane(0);
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < carried_end(); ++i) carried_[i] = Lane(0);
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count_; ++i) visit(weights_[i]);
    LUXVEIL_KEEP_LOOP
    for (int i = columns() > 2 ? 0 : lines_at(); i < carried_end(); ++i) visit(carried_[i]);
  }

  /// `report(index, value)` returns the value that the tape is to see.
  template <class Report>
  LUXVEIL_SHARED void evaluate(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                               const Precoder& design, Numbers& tape, Report report) {
    Scratch<Lane> scratch = for_locals_.for_locals();
    Point point(scratch, problem_);
    const Ports& ports = problem_.tape.ports;
    int piece = 0;
    LUXVEIL_KEEP_LOOP
    for (int index = 0; index < doubt_.extremes; ++index) {
      const Level level = doubt_.levels[index];
      const auto harm = static_cast<float>(level.direction);
      const int first = piece;
      Lane most(worst_score);
      PlanePoint<Lane> at_the_most{Lane(0), Lane(0)};
      for_each_piece(gains, data, design, level, point, [&](int variant, bool is_far) {
        aim(point, level, piece, variant);
        const Lane own = point.find(level, is_far, variant % 2 == 0 ? 1.0F : -1.0F) * harm;
        at_the_most = {choose(own > most, point.seen.signal, at_the_most.signal),
                       choose(own > most, point.seen.jamming, at_the_most.jamming)};
        most = greater(most, own);
        keep(point, piece++, own);
      });
      LUXVEIL_KEEP_LOOP
      for (int i = first; i < piece; ++i) find_gap(level, most, i);
      const Lane heard = at_least(at_the_most.signal, 0);
      tape[Ports::value(ports.level(index))] = report(index, log_one_plus(most * harm));
      tape[ports.level_size(index)] =
          LevelSlopes<Lane>(level.form, heard * heard, at_the_most.jamming * at_the_most.jamming,
                            Lane(1))
              .size +
          tiny;
    }
  }

  /// After the main tape has priced the levels. Returns the duality gap.
  LUXVEIL_SHARED Lane linearise(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                                const Precoder& design, const Numbers& tape,
                                KroneckerSums<Lane, Shape>& sums,
                                DenseSystem<Lane, Shape>& system) {
    Scratch<Lane> scratch = for_locals_.for_locals();
    Locals own(scratch, problem_);
    const Ports& ports = problem_.tape.ports;
    Lane gap(0);
    int piece = 0;
    int line = lines_at();
    LUXVEIL_KEEP_LOOP
    for (int index = 0; index < doubt_.extremes; ++index) {
      const Level level = doubt_.levels[index];
      const Lane price = tape[ports.level_price(index)];
      gap += set_barrier(index, piece, tape) * magnitude(price);
      const int first = piece;
      for_each_piece(gains, data, design, level, own.point, [&](int /*variant*/, bool is_far) {
        recall(own.point, level, piece, is_far);
        const Lane weight = weights_[piece];
        if (own.point.set.is_a_box()) {
          own.point.round_corners(corner_width(index, weight), carried_, line);
          line += 2 * leds();
        }
        keep_gradient(own.point, piece++);
        const Lane counted = choose(weight > Lane(tuning::least_curved_weight), weight, Lane(0));
        if (!any_lane<Lane>(counted > Lane(0))) return;
        own.curvature.add(own.point, level, price * counted,
                          tape[ports.level_weight(index)] * counted, sums, system);
      });
      eliminate(index, first, piece, price, own.apart, system);
    }
    return gap;
  }

  /// Returns the largest share of a slack that the whole step would take.
  LUXVEIL_INLINE Lane follow(const Precoder& step, const Numbers& tape) {
    const Ports& ports = problem_.tape.ports;
    Lane ratio(0);
    int piece = 0;
    LUXVEIL_KEEP_LOOP
    for (int index = 0; index < doubt_.extremes; ++index) {
      const Level& level = doubt_.levels[index];
      LUXVEIL_KEEP_LOOP
      for (int left = pieces_of(level).count(); left > 0; --left, ++piece) {
        Lane moved = -tape[ports.step(ports.level(index))];
        LUXVEIL_EACH (c, 0, columns()) {
          Lane heard(0);
          LUXVEIL_EACH (n, 0, leds()) {
            heard += field(piece, gains_at() + n) * step[c * leds() + n];
          }
          moved += heard * field(piece, fields + c);
        }
        const Lane loss = moved * static_cast<float>(level.direction) - summary(index, rise);
        const Lane over_slack = inverse(field(piece, value) + summary(index, lift));
        field(piece, next_weight) = (summary(index, barrier) + weights_[piece] * loss) * over_slack;
        ratio = greater(ratio, loss * over_slack);
      }
    }
    return ratio;
  }

  /// Each multiplier takes its whole step, but keeps a share of itself.
  LUXVEIL_INLINE void update() {
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count_; ++i)
      weights_[i] =
          greater(field(i, next_weight), weights_[i] * (1 - tuning::boundary_share)) + tiny;
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE int error_at() const { return fields + columns(); }
  [[nodiscard]] LUXVEIL_INLINE int gains_at() const { return error_at() + leds(); }
  [[nodiscard]] LUXVEIL_INLINE int record() const { return gains_at() + leds(); }
  [[nodiscard]] LUXVEIL_INLINE int lines_at() const { return count_ * columns(); }
  [[nodiscard]] LUXVEIL_INLINE int carried_end() const {
    const int boxes = doubt_.model == ErrorModel::ball
                          ? 0
                          : count_pieces(doubt_, doubt_.of_errors, afresh(columns()));
    return lines_at() + boxes * 2 * leds();
  }
  LUXVEIL_INLINE Lane& field(int piece, int which) { return records_[piece * record() + which]; }
  LUXVEIL_INLINE Lane& summary(int index, Summary which) {
    return summaries_[index * summaries + which];
  }
  [[nodiscard]] LUXVEIL_INLINE Pieces pieces_of(const Level& level) const {
    return {doubt_, level, bobs(), columns()};
  }

  template <class Visit>
  LUXVEIL_INLINE void for_each_piece(const Gains<Lane, Shape>& gains, const CloudData<Lane>& data,
                                     const Precoder& design, const Level& level, Point& point,
                                     Visit visit) const {
    const Pieces pieces = pieces_of(level);
    LUXVEIL_KEEP_LOOP
    for (int set = 0; set < pieces.sets; ++set) {
      point.set.cloud.open(gains, data.shots, level.first_user + (pieces.in_a_zone ? 0 : set));
      point.set.take(design, level, set);
      LUXVEIL_KEEP_LOOP
      for (int variant = 0; variant < pieces.variants; ++variant)
        visit(variant, pieces.is_far(variant));
    }
  }

  /// A level that shuns noise has one direction, so it goes on from the last, or from the middle.
  LUXVEIL_INLINE void aim(Point& point, const Level& level, int piece, int variant) {
    if (level.seeks_noise() || columns() <= 2) {
      const Directions directions(doubt_, columns());
      LUXVEIL_EACH (c, 0, columns()) {
        point.direction[c] = Lane(
            directions.entry(level.seeks_noise() ? variant : 0, c > level.message ? c - 1 : c));
      }
      return;
    }
    Lane length(0);
    LUXVEIL_EACH (c, 0, columns()) {
      length += magnitude(carried_[piece * columns() + c]);
    }
    LUXVEIL_EACH (c, 0, columns()) {
      point.direction[c] = choose(length > Lane(negligible), carried_[piece * columns() + c],
                                  point.set.middle[c] + negligible);
    }
  }

  LUXVEIL_INLINE void keep(const Point& point, int piece, const Lane& harm) {
    field(piece, value) = harm;
    field(piece, signal) = point.seen.signal;
    field(piece, jamming) = point.seen.jamming;
    LUXVEIL_EACH (c, 0, columns()) {
      carried_[piece * columns() + c] = point.direction[c];
    }
    LUXVEIL_EACH (k, 0, point.set.looped()) {
      field(piece, error_at() + k) = point.error[k];
    }
  }

  /// Turns a piece's value into its gap to the extreme. A listener's level is flat while she is
  /// jammed or hears nothing, and then rises like a wall. So hers is linearised at the signal which
  /// would reach the extreme, where it is as straight as the cone s ≤ θ √(1 + γ J).
  LUXVEIL_INLINE void find_gap(const Level& level, const Lane& most, int piece) {
    const auto harm = static_cast<float>(level.direction);
    const Lane over_top = inverse(most * harm + 1.0F);
    const Lane lead = most - field(piece, value);
    if (level.seeks_noise()) {
      field(piece, value) = magnitude(log_one_plus(lead * over_top * -harm));
      field(piece, signal) = Lane(0);
      return;
    }
    const Lane heard = at_least(field(piece, signal), 0);
    const Lane noise = (field(piece, jamming) * field(piece, jamming) * level.form.gamma + 1.0F) *
                       (1 / level.form.a);
    const Lane edge = root(heard * heard + lead * noise);
    const Lane unheard = choose(lead > Lane(0), heard - field(piece, signal), Lane(0));
    field(piece, value) =
        edge * over_top * 2.0F * (lead * inverse(edge + heard + tiny) + unheard * inverse(noise));
    field(piece, signal) = edge;
  }

  LUXVEIL_INLINE void recall(Point& point, const Level& level, int piece, bool is_far) {
    LUXVEIL_EACH (c, 0, columns()) {
      point.direction[c] = carried_[piece * columns() + c];
    }
    LUXVEIL_EACH (k, 0, point.set.looped()) {
      point.error[k] = field(piece, error_at() + k);
    }
    point.recall(level, is_far, field(piece, signal));
  }

  /// The corners share the slack τ / w that their piece has on the central path.
  LUXVEIL_INLINE Lane corner_width(int index, const Lane& weight) {
    return summary(index, barrier) * inverse(weight + tuning::tolerance) *
           (tuning::corner_rounding / static_cast<float>(leds()));
  }

  LUXVEIL_INLINE void keep_gradient(Point& point, int piece) {
    point.find_gains();
    LUXVEIL_EACH (c, 0, columns()) {
      field(piece, fields + c) = point.slope[c];
    }
    LUXVEIL_EACH (n, 0, leds()) {
      field(piece, gains_at() + n) = point.set.cloud.gains[n];
    }
  }

  /// The extreme's own unknown t, by Welford's update of the mean and the covariance, which never
  /// subtracts.
  LUXVEIL_INLINE void eliminate(int index, int first, int end, const Lane& price, Precoder& apart,
                                DenseSystem<Lane, Shape>& system) {
    const Lane tau = summary(index, barrier);
    Lane stiffness(tiny);
    Lane pull(0);
    LUXVEIL_EACH (i, 0, entries()) {
      system.row(index, i) = Lane(0);
    }
    LUXVEIL_KEEP_LOOP
    for (int piece = first; piece < end; ++piece) {
      const Lane over_slack = inverse(field(piece, value) + summary(index, lift));
      const Lane own = weights_[piece] * over_slack;
      const Lane share = own * inverse(stiffness + own);
      const Lane force = price * (tau * over_slack * (1.0F - share) - pull * share);
      LUXVEIL_EACH (c, 0, columns()) {
        LUXVEIL_EACH (n, 0, leds()) {
          const int i = c * leds() + n;
          apart[i] = field(piece, gains_at() + n) * field(piece, fields + c) - system.row(index, i);
          system.row(index, i) += apart[i] * share;
          system.gradient(i) += apart[i] * force;
        }
      }
      system.add_outer(stiffness * share * magnitude(price), apart);
      stiffness += own;
      pull += tau * over_slack;
    }
    summary(index, rise) = (pull - 1.0F) * inverse(stiffness);
  }

  /// All of an extreme's pieces share the barrier of one row. Returns the duality gap.
  LUXVEIL_INLINE Lane set_barrier(int index, int first, const Numbers& tape) {
    const Ports& ports = problem_.tape.ports;
    const int count = pieces_of(doubt_.levels[index]).count();
    const Lane size = tape[ports.level_size(index)] +
                      magnitude(tape[Ports::value(ports.level(index))]) * tuning::tolerance;
    const Lane wanted =
        tape[Ports::barrier] * inverse(magnitude(tape[ports.level_price(index)]) + tiny);
    // Missed constraints drive the price up, and slacks that shrank with it would jam the steps.
    const Lane least =
        at_least(tape[Ports::violation], 0) * tuning::slack_for_violation + tuning::margin;
    const Lane whole = summary(index, lift) = lesser(greater(wanted, size * least), size);
    summary(index, barrier) = whole * (1 / static_cast<float>(count));
    Lane total(0);
    Lane gap(0);
    LUXVEIL_KEEP_LOOP
    for (int i = first; i < first + count; ++i) {
      weights_[i] =
          choose(weights_[i] > Lane(0), weights_[i], whole * inverse(field(i, value) + whole));
      total += weights_[i];
      gap += weights_[i] * field(i, value);
    }
    const Lane unit = inverse(total);
    LUXVEIL_KEEP_LOOP
    for (int i = first; i < first + count; ++i) weights_[i] *= unit;
    return gap * unit;
  }

  const Scaled& problem_;
  const Uncertainty& doubt_;
  int count_;
  Numbers summaries_;
  Numbers weights_;  // w
  Numbers carried_;  // Each piece's direction, and then each box's lines for its corners
  Numbers records_;
  Scratch<Lane> for_locals_;
};

}  // namespace luxveil::kernels
