// What the interior point needs beside its tape where channels are uncertain; see `KnownReceivers`.
#pragma once

#include "kernels/receivers/damping.hpp"
#include "kernels/receivers/sampled.hpp"
#include "kernels/receivers/worst.hpp"
#include "kernels/search/patterns.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class UncertainReceivers : Shape {
  using Shape::bobs, Shape::leds, Shape::users;
  using Numbers = Array<Lane, 0>;
  using Estimates = Gains<Lane, Shape>;
  using Precoder = typename Estimates::Precoder;

  /// What is kept of each item.
  enum Field : std::uint8_t { offset, planned, noise, fields };

  /// All that they keep is in scratch memory, so they are made anew wherever they are needed. A GPU
  /// would otherwise hold their addresses in registers throughout.
  struct Parts {
    LUXVEIL_INLINE Parts(Scratch<Lane>& scratch, const Scaled& problem)
        : items(scratch, fields * problem.uncertainty.items()),
          system(scratch, problem),
          worst(scratch, problem),
          sampled(scratch, problem),
          sums(scratch, problem),
          cloud(scratch, problem) {}

    Numbers items;
    DenseSystem<Lane, Shape> system;
    WorstReceivers<Lane, Shape> worst;
    SampledReceivers<Lane, Shape> sampled;
    KroneckerSums<Lane, Shape> sums;  // These two last only for one call
    Cloud<Lane, Shape> cloud;
  };

 public:
  using Limits = typename DenseSystem<Lane, Shape>::Limits;

  LUXVEIL_INLINE UncertainReceivers(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        problem_(problem),
        doubt_(problem.uncertainty),
        damping_(scratch, problem),
        data_(scratch, problem, doubt_.coarse, doubt_.fine),
        for_parts_(scratch) {
    [[maybe_unused]] const Parts reserved(scratch, problem);
  }

  [[nodiscard]] LUXVEIL_INLINE Ports ports() const { return problem_.tape.ports; }
  [[nodiscard]] LUXVEIL_INLINE int rows() const { return doubt_.extremes; }

  LUXVEIL_INLINE void load(const Cells<Lane>& cells) {
    data_.load(problem_, cells);
    Parts own = parts();
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < doubt_.items(); ++i)
      own.items[fields * i + offset] = cells.load(doubt_.offset_row + i);
  }

  /// The steps that follow in this launch are a start's first, and may take the coarse sample.
  LUXVEIL_INLINE void begin(bool is_coarse, float softness) {
    is_coarse_ = is_coarse && doubt_.clouds > 0;
    softness_ = Lane(softness);
    is_opening_ = true;
    damping_.begin();
  }

  template <class Visit>
  LUXVEIL_INLINE void visit_state(Visit& visit) {
    visit(softness_);
    damping_.visit_state(visit);
    parts().worst.visit_state(visit);
  }

  /// Of the last design that was scored: the least of any mean that is not owed to rounded corners.
  [[nodiscard]] LUXVEIL_INLINE Lane exact_share() const { return exact_share_; }

  /// Of the last evaluation.
  LUXVEIL_INLINE void store_planned(const Cells<Lane>& cells, const Mask<Lane>& where) const {
    const Parts own = parts();
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < doubt_.items(); ++i) {
      cells.store(doubt_.planned_row + i, own.items[fields * i + planned], where);
      cells.store(doubt_.noise_row + i, own.items[fields * i + noise], where);
    }
  }

  /// Puts one truth in place of the estimates, for a later start to aim at. A zone has only truths.
  LUXVEIL_INLINE void imagine(Estimates& gains, int start) {
    Parts own = parts();
    Cloud<Lane, Shape>& cloud = own.cloud;
    LUXVEIL_KEEP_LOOP
    for (int user = 0; user < users(); ++user) {
      const Side::Cloud kind = user < bobs() ? doubt_.bobs.cloud : doubt_.eves.cloud;
      if (kind == Side::Cloud::none ||
          (kind != Side::Cloud::zone && start < as_count(tuning::plain_starts)))
        continue;
      cloud.open(gains, data_.shots, user);
      cloud.take(
          doubt_.coarse, data_.stored,
          static_cast<int>(scatter(start, 300 + user) * static_cast<float>(doubt_.coarse.points)));
      const Lane unit = inverse(root(cloud.noise));
      LUXVEIL_FOR (n, 0, leds()) {
        gains.gains[user * leds() + n] = cloud.gains[n] * unit;
      }
    }
    gains.find_products();
  }

  /// A design that is to be scored is seen on the fine sample, with its corners at their sharpest.
  LUXVEIL_INLINE void evaluate(const Estimates& gains, const Precoder& design, Numbers& tape,
                               bool to_score) {
    problem_.tapes.run(problem_.tape.prepare, tape);
    Parts own = parts();
    // A start is evaluated as often as any in its pack needs, which must leave no trace.
    if (is_opening_) own.worst.forget();
    if (to_score && is_coarse_) damping_.forget_the_merit();
    const auto report = [&](int item, const Lane& value, const Lane& error) {
      own.items[fields * item + planned] = value;
      own.items[fields * item + noise] = error;
      return value + own.items[fields * item + offset];
    };
    own.worst.evaluate(gains, data_, design, tape,
                       [&](int index, const Lane& value) { return report(index, value, Lane(0)); });
    exact_share_ = parts().sampled.evaluate(
        gains, data_, design, is_coarse_ && !to_score ? doubt_.coarse : doubt_.fine,
        to_score ? Lane(tuning::least_softness) : softness_, to_score, tape,
        [&](int index, const Lane& value, const Lane& error) {
          return report(doubt_.extremes + index, value, error);
        });
  }

  /// The merit leaves out the barrier, and changes with the softness, so it may rise a little.
  LUXVEIL_INLINE void review(Numbers& tape, const Lane& barriers) {
    is_opening_ = false;
    problem_.tapes.run(problem_.tape.assess, tape);
    damping_.review(
        tape[Ports::merit],
        tape[Ports::scale] * (barriers + softness_ * tuning::rise_for_softness + tuning::drift),
        tape[Ports::violation]);
  }

  LUXVEIL_INLINE Lane solve(const Estimates& gains, const Precoder& design, const Limits& limits,
                            Numbers& tape, Precoder& step) {
    Lane gap(0);
    {
      Parts own = parts();
      own.sums.clear();
      own.system.clear();
      gap = own.worst.linearise(gains, data_, design, tape, own.sums, own.system);
    }
    Parts own = parts();
    own.sampled.linearise(gains, data_, design, is_coarse_ ? doubt_.coarse : doubt_.fine, tape,
                          own.sums, own.system);
    // A receiver's amplitudes at one point say too little of a step's length.
    own.system.add(own.sums,
                   tape[Ports::dual_size] * inverse(gains.norm(design) + tiny) * tuning::ridge,
                   at_least(tape[Ports::regularisation], tuning::least_regularisation) +
                       damping_.regularisation());
    damping_.pull_back(own.system);
    return residual_ = own.system.solve(gains, design, limits, tape, step) + gap;
  }

  /// Adds its part to what the tape has said of the step.
  LUXVEIL_INLINE void follow(const Precoder& step, Numbers& tape) {
    Parts own = parts();
    const Lane length = own.system.product(step, step);
    const Lane held = damping_.follow(own.system, step, length) * tuning::boundary_share;
    tape[Ports::primal_ratio] =
        greater(greater(tape[Ports::primal_ratio], held), own.worst.follow(step, tape));
    tape[Ports::dual_ratio] = greater(tape[Ports::dual_ratio], held);
    tape[Ports::step_length] += length * inverse(tape[Ports::dual_size] + tiny);
  }

  /// The corners sharpen with the share of the step that was taken, but not ahead of what is still
  /// to gain.
  LUXVEIL_INLINE void update(const Precoder& step, const Lane& share) {
    damping_.update(step, share);
    parts().worst.update();
    const Lane sharper = softness_ * (1.0F - share * (1 - tuning::softness_decay));
    softness_ = at_least(greater(sharper, lesser(residual_, softness_)), tuning::least_softness);
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE Parts parts() const {
    Scratch<Lane> scratch = for_parts_.for_locals();
    return {scratch, problem_};
  }

  const Scaled& problem_;
  const Uncertainty& doubt_;
  Damping<Lane, Shape> damping_;
  CloudData<Lane> data_;
  Scratch<Lane> for_parts_;
  bool is_coarse_ = false;
  bool is_opening_ = false;
  Lane softness_ = Lane(0);  // The share of its size over which a corner is rounded
  Lane residual_ = Lane(0);
  Lane exact_share_ = Lane(1);
};

}  // namespace luxveil::kernels
