// Puts a start where the interior point can begin: strictly within the limits, with no column at
// the saddle that 0 is, and at a size that suits the formula.
#pragma once

#include "kernels/search/starts.hpp"
#include "kernels/solvers/interior_point.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape, class Receivers>
class Opening : Shape {
  using Method = InteriorPoint<Lane, Shape, Receivers>;
  using Shape::bobs, Shape::columns, Shape::entries, Shape::leds;

  /// As a local it takes a GPU's registers only while a start is made.
  struct Draft {
    LUXVEIL_INLINE Draft(Scratch<Lane>& scratch, const Scaled& problem)
        : links(scratch, problem), served(scratch, links.bobs()) {}

    Links<Lane, Shape> links;
    typename StartMaker<Lane, Shape>::PerBob served;
  };

 public:
  LUXVEIL_INLINE Opening(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem), for_a_draft_(scratch) {
    [[maybe_unused]] const Draft reserved(scratch, problem);
  }

  /// The starts take the formula's cases in turn. Of several Bobs they serve
  /// those whom the case is about, and in every second turn one of the sets.
  LUXVEIL_INLINE void draft(Method& method, const Cells<Lane>& cells, int index) {
    const SearchTape& tape = method.problem.tape;
    const int turn = index / tape.cases;
    const bool takes_a_set = bobs() > 1 && turn % 2 == 1;
    const int number = bobs() > 1 ? (turn + 1) / 2 : turn;
    method.choose_case(index % tape.cases);
    Scratch<Lane> scratch = for_a_draft_.for_locals();
    Draft own(scratch, method.problem);
    own.links.load(cells);
    method.receivers.imagine(own.links, number);
    LUXVEIL_FOR (b, 0, bobs()) {
      own.served[b] = method.registers[method.ports().serves(b)];
    }
    const StartStyle style{
        .eves_collude = tape.eves_collude, .at_full_swing = true, .bobs_are_given = !takes_a_set};
    StartMaker<Lane, Shape>(own.links, own.served, style, number).make(cells);
    LUXVEIL_FOR (c, 0, columns()) {
      const Lane unit = c < bobs() ? inverse(method.loudest(c, c) + tiny) : Lane(0);
      const Lane idle = c < bobs() ? 1.0F - own.served[c < bobs() ? c : 0] : Lane(0);
      LUXVEIL_FOR (n, 0, leds()) {
        const Lane trace =
            c < bobs() ? method.gains[c * leds() + n] * unit *
                             (idle * tuning::idle_beam + tuning::idle_noise)
                       : Lane((scatter(index, -2 - c * leds() - n) - 0.5F) * tuning::idle_noise);
        method.design[c * leds() + n] =
            own.links.design[c * leds() + n] + trace * method.carries(c, n);
      }
    }
    scale(method, inverse(method.widest_swing(method.design, tiny)) * tuning::boundary_share);
  }

  /// Leaves the method evaluated, at the design that it has.
  LUXVEIL_INLINE void settle(Method& method, int index, bool may_turn_down, bool to_score = false) {
    const SearchTape& tape = method.problem.tape;
    method.choose_case(index % tape.cases);
    // Where the rates no longer depend on the size, no gradient leads to a design that must be
    // faint.
    const bool has_recipes = bobs() == 1 && columns() > 1;
    turn_down(method, may_turn_down,
              !has_recipes && index / tape.cases % as_count(tuning::faint_period) == 2, to_score);
    // That left margins behind, in every lane of a pack if one needed it.
    method.choose_case(index % tape.cases);
  }

 private:
  /// At a high SNR the best design may be far smaller than the limits, and a step can only halve
  /// it. So a start is turned down for as long as that pays, and Bob still hears it well.
  LUXVEIL_INLINE void turn_down(Method& method, bool may, bool regardless, bool to_score) {
    const float factor = tuning::turning_down;
    Lane loudness(0);
    LUXVEIL_FOR (b, 0, bobs()) {
      loudness = greater(loudness, magnitude(method.hears(b, method.design, b)));
    }
    auto trying = loudness * factor * factor > Lane(may ? 1 : -worst_score);
    auto turned = !every_lane<Lane>();
    Lane merit(0);
    Lane miss(0);
    for (method.evaluate(to_score); any_lane<Lane>(trying); method.evaluate()) {
      method.run(method.problem.tape.assess);
      const auto pays = method.registers[Ports::merit] < merit &&
                        method.registers[Ports::violation] * tuning::boundary_share <= miss;
      const auto worse = regardless ? !every_lane<Lane>() : turned && !pays;
      merit = method.registers[Ports::merit];
      miss = at_least(method.registers[Ports::violation], 0);
      turned = trying = trying && !worse && loudness * factor * factor > Lane(1);
      loudness *= factor;
      scale(method, choose(worse, Lane(1 / factor), choose(trying, Lane(factor), Lane(1))));
    }
  }

  LUXVEIL_INLINE void scale(Method& method, const Lane& factor) const {
    LUXVEIL_FOR (i, 0, entries()) {
      method.design[i] *= factor;
    }
  }

  Scratch<Lane> for_a_draft_;
};

}  // namespace luxveil::kernels
