// Estimated channels: the design that trusts the estimate, and then a search on samples of the
// truth.
#pragma once

#include "kernels/problems/known/problem.hpp"
#include "kernels/problems/sampled/sample_truths.hpp"
#include "kernels/problems/sampled/search.hpp"

namespace luxveil::kernels {

struct EstimatedEves : KnownEves {
  using Kernel = OnSamples<TruthSamples>;
  using Kernels = TypeList<Kernel, AgainstSeparate, AgainstColluding>;
  static constexpr bool reviews = false;

  static bool poses(const Job& job) { return job.model.csi == Csi::estimated; }

  static Needs needs(const Job& job) {
    Needs needs = KnownEves::needs(job);
    needs.streams = std::max(needs.streams, sampled_columns(job.model) - 1);
    needs.slots = std::max(needs.slots, sampled_slots);
    needs.signal_first = false;
    needs.samples = truth_samples;
    needs.bob_varies = job.errors.bob_gain + job.errors.bob_position > 0;
    needs.sample_rows =
        truth_samples * (job.model.eves + (needs.bob_varies ? 1 : 0)) * job.model.leds;
    return needs;
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_on_samples(job), Kernel::step_work(problem), job.effort);
  }

  static LUXVEIL_INLINE float settle(const Batch& /*batch*/, const Arrival& /*arrival*/) {
    return progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Model& model = searcher.job.model;
    searcher.executor.for_each(
        searcher.count * (model.eves + (searcher.problem.bob_varies ? 1 : 0)),
        SampleTruths{searcher.batch, searcher.origin, searcher.job.errors, searcher.count,
                     !Executor::is_a_gpu});
    search_on_samples<Kernel>(searcher, [](Searcher<Executor>& own) { search_once(own, 0); });
  }
};

}  // namespace luxveil::kernels
