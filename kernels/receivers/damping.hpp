// Under uncertainty the model has corners that its Hessian only stands in for, so the interior
// point's steps could overshoot, or swing to and fro. Two rules hold them back, without a line
// search. A step that has raised the merit is mostly taken back by the next. And, as in Aitken's
// method, one that would undo the last is cut short.
#pragma once

#include "kernels/search/tuning.hpp"
#include "kernels/solvers/dense_system.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Damping : Shape {
  using Shape::entries;
  using Precoder = typename Gains<Lane, Shape>::Precoder;

 public:
  LUXVEIL_INLINE Damping(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem), last_step_(scratch, entries()) {}

  LUXVEIL_INLINE void begin() {
    LUXVEIL_EACH (i, 0, entries()) {
      last_step_[i] = Lane(0);
    }
    relaxation_ = Lane(1);
    retreats_ = last_violation_ = Lane(0);
    forget_the_merit();
  }

  /// For when the function changes.
  LUXVEIL_INLINE void forget_the_merit() { last_merit_ = Lane(-worst_score); }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(relaxation_);
    visit(retreats_);
    visit(last_merit_);
    visit(last_violation_);
    visit_each(last_step_, entries(), visit);
  }

  /// It never retreats twice running. Far from the constraints the merit also rises with their
  /// multipliers, so a step that came nearer to them stands, as in a filter method.
  LUXVEIL_INLINE void review(const Lane& merit, const Lane& allowed_rise, const Lane& violation) {
    const auto stands = !(merit > last_merit_ + allowed_rise) || retreats_ > Lane(0) ||
                        (violation > Lane(0) && violation < last_violation_);
    retreats_ = choose(stands, Lane(0), Lane(1));
    last_merit_ = choose(stands, merit, last_merit_);
    last_violation_ = choose(stands, violation, last_violation_);
  }

  /// A retreat is a strong regularisation, whose centre lies back along the last step.
  [[nodiscard]] LUXVEIL_INLINE Lane regularisation() const {
    return retreats_ * tuning::retreat_weight;
  }
  LUXVEIL_INLINE void pull_back(DenseSystem<Lane, Shape>& system) const {
    if (any_lane<Lane>(retreats_ > Lane(0)))
      system.add_metric_times(last_step_, regularisation() * (2 * tuning::retreat));
  }

  /// Returns 1 over the most of this step that may be taken. `length` is its square in the metric.
  LUXVEIL_INLINE Lane follow(const DenseSystem<Lane, Shape>& system, const Precoder& step,
                             const Lane& length) {
    const Lane last = system.product(last_step_, last_step_);
    const Lane undone =
        -system.product(step, last_step_) * inverse(greater(last, root(last * length)) + tiny);
    relaxation_ *=
        inverse(at_least(undone, 0) * tuning::relaxation + 1.0F) * tuning::relaxation_growth;
    relaxation_ = at_least(at_most(relaxation_, 1), tuning::least_relaxation);
    return choose(retreats_ > Lane(0), Lane(1), inverse(relaxation_));
  }

  LUXVEIL_INLINE void update(const Precoder& step, const Lane& share) {
    LUXVEIL_EACH (i, 0, entries()) {
      last_step_[i] = step[i] * share + last_step_[i] * retreats_;
    }
  }

 private:
  Precoder last_step_;
  Lane last_merit_ = Lane(0);
  Lane last_violation_ = Lane(0);
  Lane retreats_ = Lane(0);  // 1 where the step in hand does
  Lane relaxation_ = Lane(1);
};

}  // namespace luxveil::kernels
