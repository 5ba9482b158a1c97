// Estimated channels: the design that trusts the estimate, and then a search on samples of the
// truth.
#pragma once

#include "kernels/problems/estimated/objective.hpp"
#include "kernels/problems/estimated/sample_truths.hpp"
#include "kernels/problems/known/problem.hpp"

namespace luxveil::kernels {

struct OnEstimates {
  template <class Shape>
  using In = AdmmMultistart<Estimated, Shape>;
  using Shapes = TypeList<Shape<4, 4, 2>>;
  static constexpr bool wants_whole_packs = true;

  static double step_work(const Scaled& problem) {
    return admm_step_work(problem) + sample_work(problem, problem.users);
  }
};

inline Plan plan_on_samples(const Model& model, int turn = 0) {
  const Plan known = plan_known(model);
  const int starts = 2 * std::min(model.eves, 3);
  return in_turn({.columns = known.columns,
                  .starts = starts,
                  .first_steps = whole(fitted::sampled_first_steps),
                  .slots = 1,
                  .round_steps = nearest_odd(fitted::sampled_first_steps / 3),
                  .exploration = 0,
                  .tolerance = fitted::sampled_tolerance * (turn > 0 ? 0.1F : 1)},
                 turn);
}

struct EstimatedEves : KnownEves {
  using Kernels = TypeList<OnEstimates, AgainstSeparate, AgainstColluding>;
  static constexpr bool reviews = false;

  static bool poses(const Job& job) { return job.model.csi == Csi::estimated; }

  static Needs needs(const Job& job) {
    Needs needs = KnownEves::needs(job);
    needs.slots = std::max(needs.slots, plan_on_samples(job.model).slots);
    needs.signal_first = false;
    needs.samples = truth_samples;
    needs.sample_rows = truth_samples * needs.users * job.model.leds;
    return needs;
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_on_samples(job.model), OnEstimates::step_work(problem), job.effort);
  }

  static LUXVEIL_INLINE float settle(const Batch& /*batch*/, const Arrival& /*arrival*/) {
    return progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Model& model = searcher.job.model;
    searcher.executor.for_each(
        searcher.count * model.users(),
        SampleTruths{searcher.batch, searcher.origin, searcher.job.errors, searcher.count});
    // The design that trusts the estimate is the one to beat, with all the streams that it uses.
    search_once(searcher, 0);
    searcher.reopen(Reopen::rescored);
    const int columns = plan_known(model).columns;
    if (model.bobs + most_streams(model) > columns) {
      searcher.executor.select(searcher.count, WantsStreams{searcher.batch.work});
      searcher.template launch<OnEstimates>({.opens = true}, model.bobs + most_streams(model));
      searcher.executor.select(searcher.count, WasSearched{searcher.batch.work});
    }
    searcher.template launch<OnEstimates>({.opens = true}, columns);
    searcher.in_turns([&](int turn) {
      const Plan plan = plan_on_samples(model, turn);
      if (doubts_bob(searcher.job)) search_without_noise(searcher, plan);
      searcher.template run<OnEstimates>(plan);
      if (turn == 0 || model.bobs + most_streams(model) <= plan.columns) return;
      searcher.reopen(Reopen::wanting_streams);
      searcher.template run<OnEstimates>(with_all_streams(model, plan, turn));
    });
  }

 private:
  /// AN cannot be kept from a Bob whose channel is this uncertain, and is often best left out.
  static bool doubts_bob(const Job& job) {
    return job.model.an != ArtificialNoise::none &&
           (job.errors.bob_position > 0 || job.errors.bob_gain > fitted::doubtful_gain_error);
  }

  /// A design without AN is stationary, so only the starts change.
  template <class Executor>
  static void search_without_noise(Searcher<Executor>& searcher, const Plan& plan) {
    searcher.problem.quiet = true;
    searcher.template run<OnEstimates>(plan);
    searcher.problem.quiet = false;
    searcher.reopen(Reopen::all);
  }
};

}  // namespace luxveil::kernels
