// The verdict on a finished design, where channels are uncertain. Worst cases are taken over their
// whole sets in double precision, and reductions on fresh truths.
#pragma once

#include "kernels/guarantees/extreme.hpp"
#include "kernels/problems/searcher.hpp"
#include "kernels/problems/uncertain/measure.hpp"
#include "kernels/problems/uncertain/sample_truths.hpp"

namespace luxveil::kernels {

/// A realization's spare doubles begin with the value of each item.
class Examination {
 public:
  static int room(const Model& model, const Program& program) {
    return program.uncertainty.items() + program.judge.registers +
           (program.uncertainty.extremes > 0 ? room_for_an_extreme(model) : 0);
  }

  LUXVEIL_INLINE Examination(const Batch& batch, const Referee& referee, int item)
      : batch_(batch),
        doubt_(batch.problem.uncertainty),
        referee_(referee),
        item_(item),
        values_(referee.spare(item)),
        spare_(values_ + doubt_.items()) {}

  /// Gives `Measure` the design, and the reductions' arguments that are certain.
  LUXVEIL_INLINE void publish() const {
    const double* design = batch_.design(item_);
    for (int i = 0; i < batch_.problem.design_columns * batch_.model.leds; ++i)
      batch_.cell(doubt_.checked_design_row + i, item_) =
          static_cast<float>(design[i] / batch_.model.amplitude_limit);
    static_cast<void>(batch_.judge(batch_.gains(item_), design, spare_));
    for (int index = 0; index < doubt_.reduction_count; ++index) {
      const Reduction& reduction = doubt_.reductions[index];
      for (int i = 0; i < reduction.certain; ++i) {
        batch_.cell(doubt_.certain_row + reduction.first_certain + i, item_) =
            static_cast<float>(spare_[model_of(reduction).argument(reduction.levels + i)]);
      }
    }
  }

  /// After `Measure`.
  LUXVEIL_INLINE void find_values() const {
    const auto gains_of = [&](int place) {
      return batch_.model.user(batch_.gains(item_), user_at(batch_, item_, place));
    };
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < doubt_.items(); ++i) {
      values_[i] = i < doubt_.extremes ? extreme_of(batch_.model, referee_.zone, doubt_.levels[i],
                                                    gains_of, batch_.design(item_), spare_)
                                       : batch_.cell(doubt_.checked_row + i, item_);
    }
  }

  [[nodiscard]] LUXVEIL_INLINE double value(int index) const { return values_[index]; }

  [[nodiscard]] LUXVEIL_INLINE int hurts(int index) const {
    return index < doubt_.extremes ? doubt_.levels[index].hurts
                                   : doubt_.reductions[index - doubt_.extremes].hurts;
  }

  /// With `shift(index)` added to each item.
  template <class Shift>
  [[nodiscard]] LUXVEIL_INLINE Verdict verdict(Shift shift) const {
    const Ports& ports = batch_.judge_tape.ports;
    clear_uncertain_inputs(ports, spare_);
    for (int i = 0; i < doubt_.items(); ++i) {
      spare_[i < doubt_.extremes ? Ports::value(ports.level(i))
                                 : model_of(doubt_.reductions[i - doubt_.extremes]).value()] =
          values_[i] + shift(i);
    }
    const Verdict certain = judge(batch_.problem.tapes.code, batch_.judge_tape, batch_.model,
                                  batch_.gains(item_), batch_.design(item_), spare_);
    const double uncertain = spare_[Ports::uncertain_violation];
    return {certain.objective, uncertain <= certain.violation || std::isnan(certain.violation)
                                   ? certain.violation
                                   : uncertain};
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE FunctionPorts model_of(const Reduction& reduction) const {
    return reduction.ports(batch_.judge_tape.ports.exchanged(reduction.first_port));
  }

  const Batch& batch_;
  const Uncertainty& doubt_;
  const Referee& referee_;
  int item_;
  double* values_;
  double* spare_;
};

template <class Executor>
void sample_truths(Searcher<Executor>& searcher, const Resolution& at) {
  const Model& model = searcher.job.model;
  searcher.executor.for_each(searcher.count * (model.csi == Csi::zone ? model.bobs : model.users()),
                             SampleTruths{searcher.batch, searcher.origin, searcher.count,
                                          !Executor::is_a_gpu, at, searcher.depth});
}

/// On the listed realizations.
template <class Executor>
void measure(Searcher<Executor>& searcher) {
  if (searcher.problem.uncertainty.reduction_count > 0)
    searcher.template launch<Measure>({}, searcher.problem.design_columns);
}

}  // namespace luxveil::kernels
