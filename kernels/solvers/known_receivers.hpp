// What the interior point asks of the receivers, beside the tape. Known ones have nothing to add:
// the tape has all their amplitudes, and their Newton system has a structure to use.
#pragma once

#include <type_traits>

#include "kernels/solvers/direct_system.hpp"
#include "kernels/solvers/newton_system.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class KnownReceivers : Shape {
  using Shape::bobs, Shape::columns, Shape::users;
  using Precoder = typename Gains<Lane, Shape>::Precoder;
  using Registers = Array<Lane, 0>;
  using System = std::conditional_t<(Shape::fixed_leds > 0), DirectSystem<Lane, Shape>,
                                    NewtonSystem<Lane, Shape>>;

 public:
  using Limits = LedBarrier<Lane, Shape>;

  LUXVEIL_INLINE KnownReceivers(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem), for_the_system_(scratch) {
    [[maybe_unused]] const System reserved(scratch, problem);
  }

  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return {bobs(), users(), columns()}; }
  /// Those of their own that have a barrier.
  static LUXVEIL_INLINE int rows() { return 0; }

  // Once in a launch, once for a start, and whenever a candidate is put away or taken up.
  static LUXVEIL_INLINE void load(const Cells<Lane>& /*cells*/) {}
  static LUXVEIL_INLINE void imagine(Gains<Lane, Shape>& /*gains*/, int /*start*/) {}
  template <class Visit>
  static LUXVEIL_INLINE void visit_state(Visit& /*visit*/) {}

  // In every step, each before the tape's own pass but for `solve` and `follow`.
  static LUXVEIL_INLINE void evaluate(const Gains<Lane, Shape>& /*gains*/,
                                      const Precoder& /*design*/, Registers& /*tape*/,
                                      bool /*to_score*/) {}
  static LUXVEIL_INLINE void review(Registers& /*tape*/, const Lane& /*barriers*/) {}
  /// Returns the Newton decrement.
  LUXVEIL_INLINE Lane solve(const Gains<Lane, Shape>& gains, const Precoder& design,
                            const Limits& limits, const Registers& tape, Precoder& step) {
    Scratch<Lane> scratch = for_the_system_.for_locals();
    return System(scratch, gains.problem).solve(gains, design, limits, tape, step);
  }
  static LUXVEIL_INLINE void follow(const Precoder& /*step*/, Registers& /*tape*/) {}
  static LUXVEIL_INLINE void update(const Precoder& /*step*/, const Lane& /*share*/) {}

 private:
  Scratch<Lane> for_the_system_;
};

}  // namespace luxveil::kernels
