// The reductions of a finished design, on truths that no search has seen, and with no corner
// rounded.
#pragma once

#include "kernels/lanes/type_list.hpp"
#include "kernels/receivers/clouds.hpp"
#include "kernels/receivers/quantiles.hpp"
#include "kernels/receivers/truth_block.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class Measurement : Gains<Lane, Shape> {
  using Base = Gains<Lane, Shape>;
  using Base::problem;

 public:
  LUXVEIL_INLINE Measurement(Scratch<Lane>& scratch, const Scaled& scaled)
      : Base(scratch, scaled),
        doubt_(scaled.uncertainty),
        design_(scratch, this->entries()),
        cloud_(scratch, scaled),
        block_(scratch, doubt_),
        data_(scratch, scaled, doubt_.check, doubt_.check),
        levels_(scratch, doubt_.most_clouds * doubt_.check.points),
        values_(scratch, doubt_.check.truths) {}

  LUXVEIL_INLINE void run(const Cells<Lane>& cells) {
    this->load(cells);
    data_.load(problem, cells);
    cells.load_rows(doubt_.checked_design_row, this->entries(),
                    [&](int i, const Lane& entry) { design_[i] = entry; });
    LUXVEIL_KEEP_LOOP
    for (int index = 0; index < doubt_.reduction_count; ++index) {
      const Reduction reduction = doubt_.reductions[index];
      block_.run(problem.tapes, reduction.constants);
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < reduction.certain; ++i)
        block_.set(reduction.ports().argument(reduction.levels + i),
                   cells.load(doubt_.certain_row + reduction.first_certain + i));
      listen(reduction);
      evaluate(reduction);
      cells.store(doubt_.checked_row + doubt_.extremes + index,
                  reduction.share == 0 ? mean() : quantile(reduction.share));
    }
  }

 private:
  LUXVEIL_INLINE void listen(const Reduction& reduction) {
    const Resolution at = doubt_.check;
    int place = 0;
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < reduction.levels; ++i) {
      const Level level = doubt_.levels[reduction.first_level + i];
      LUXVEIL_KEEP_LOOP
      for (int k = 0; k < level.clouds; ++k) {
        cloud_.open(*this, data_.shots, level.first_user + k);
        LUXVEIL_KEEP_LOOP
        for (int point = 0; point < at.points; ++point) {
          cloud_.take(at, data_.stored, point);
          cloud_.listen(design_, level);
          levels_[place++] =
              log_one_plus(level.form.excess(cloud_.signal, cloud_.jamming, cloud_.noise));
        }
      }
    }
  }

  LUXVEIL_INLINE void evaluate(const Reduction& reduction) {
    const Resolution at = doubt_.check;
    LUXVEIL_KEEP_LOOP
    for (int truth = 0; truth < at.truths; truth += truths_in_a_block) {
      const int* order = doubt_.order + at.order_at + std::ptrdiff_t{truth} * doubt_.receivers;
      int first = 0;
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < reduction.levels; ++i) {
        const Level level = doubt_.levels[reduction.first_level + i];
        const int stride = level.clouds > 1 ? at.points : 0;
        Lane highest[truths_in_a_block]{};
        LUXVEIL_KEEP_LOOP
        for (int k = 0; k < level.users; ++k) {
          LUXVEIL_FOR (t, 0, truths_in_a_block) {
            const Lane own =
                levels_[first + k * stride + order[t * doubt_.receivers + level.first_user + k]];
            highest[t] = k == 0 ? own : greater(highest[t], own);
          }
        }
        LUXVEIL_FOR (t, 0, truths_in_a_block) {
          block_(reduction.ports().argument(i), t) = highest[t];
        }
        first += level.clouds * at.points;
      }
      block_.run(problem.tapes, reduction.exact);
      LUXVEIL_FOR (t, 0, truths_in_a_block) {
        values_[truth + t] = block_(reduction.ports().value(), t);
      }
    }
  }

  /// To within a tenth of the rank's own standard error.
  LUXVEIL_INLINE Lane quantile(float share) {
    const float rank = share * static_cast<float>(doubt_.check.truths);
    return order_statistic(values_, doubt_.check.truths, static_cast<int>(rank),
                           static_cast<int>(0.1F * sqrtf(rank * (1 - share))));
  }

  /// In pairs, which keeps its digits. The count is a power of 2.
  LUXVEIL_INLINE Lane mean() {
    LUXVEIL_KEEP_LOOP
    for (int half = doubt_.check.truths / 2; half > 0; half /= 2) {
      for (int i = 0; i < half; ++i) values_[i] = (values_[i] + values_[half + i]) * 0.5F;
    }
    return values_[0];
  }

  const Uncertainty& doubt_;
  typename Base::Precoder design_;
  Cloud<Lane, Shape> cloud_;
  TruthBlock<Lane> block_;
  CloudData<Lane> data_;
  Array<Lane, 0> levels_;
  Array<Lane, 0> values_;
};

struct Measure {
  template <class Shape>
  struct In {
    template <class Lane>
    using State = Measurement<Lane, Shape>;

    template <class Lane>
    static LUXVEIL_INLINE void run(State<Lane>& state, const Launch& /*launch*/,
                                   const Workspace& /*work*/, const Cells<Lane>& cells) {
      state.run(cells);
    }
  };
  using Shapes = TypeList<>;
  using CpuShapes = TypeList<Shape<4, 0, 3>>;

  static double step_work(const Scaled& problem) {
    const Uncertainty& doubt = problem.uncertainty;
    return doubt.check.points * (doubt.clouds * (problem.leds * (problem.columns + 3.0) + 20)) +
           doubt.check.truths * (4.0 * doubt.members + 100.0 * doubt.reduction_count);
  }
};

}  // namespace luxveil::kernels
