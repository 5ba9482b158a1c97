// The best mean SEE over a zone, under the floor on Bob's SINR.
#pragma once

#include "kernels/problems/blind/problem.hpp"
#include "kernels/problems/sampled/search.hpp"

namespace luxveil::kernels {

/// Gives the best blind signal the AN of the blind rule, in the room that it leaves.
struct AddBlindNoise {
  Batch batch;

  /// Returns whether the realization needs a search.
  LUXVEIL_INLINE bool operator()(int item) const {
    if (!WasSearched{batch.work}(item)) return false;
    if (batch.problem.quiet) return true;
    const Model& model = batch.model;
    const int signal = model.siso() ? signal_led(model, batch.gains(item)) : -1;
    double* noise = batch.design(item) + model.leds;
    for (int n = 0; n < model.leds; ++n)
      noise[n] = n == signal ? 0 : 1.0 - batch.cell(batch.problem.design_row + n, item);
    store_noise(batch, item, balance_noise(batch.gains(item), noise, model.leds));
    return true;
  }
};

struct ZoneOfEves : BlindProblem {
  using Kernel = OnSamples<ZoneSamples>;
  using Kernels = TypeList<Kernel, BestSignal>;

  static bool poses(const Job& job) { return job.model.csi == Csi::zone; }

  static Needs needs(const Job& job) {
    return {.users = 1,
            .streams = sampled_columns(job.model) - 1,
            .slots = sampled_slots,
            .samples = zone_samples};
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_on_samples(job), Kernel::step_work(problem), job.effort);
  }

  static LUXVEIL_INLINE void arrange(const Batch& /*batch*/, const Arrival& /*arrival*/,
                                     double /*boost*/) {}

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    search_on_samples<Kernel>(searcher, design_blindly<Executor>);
  }

 private:
  /// With the default floor on AN power.
  template <class Executor>
  static void design_blindly(Searcher<Executor>& searcher) {
    Batch blind = searcher.batch;
    blind.problem = searcher.problem;
    const Statement& said = searcher.job.statement;
    const double bias = std::pow(10, said.problem.power_dbm / 10 - 3) / said.leds.conversion;
    if (!blind.problem.quiet)
      blind.unit_floor =
          (blind.model.leds - 1) * std::pow(Problem{}.rho * bias / blind.model.amplitude_limit, 2);
    searcher.problem.an_power_floor = static_cast<float>(blind.unit_floor);
    searcher.template launch<BestSignal>({}, 1);

    searcher.executor.select(searcher.count, AddBlindNoise{blind});
  }
};

}  // namespace luxveil::kernels
