// The search for the best mean over samples, whatever they are samples of.
#pragma once

#include "kernels/problems/sampled/objective.hpp"
#include "kernels/problems/searcher.hpp"
#include "kernels/search/contest.hpp"
#include "kernels/solvers/by_movement.hpp"

namespace luxveil::kernels {

template <template <class> class Samples>
struct OnSamples {
  template <class Lane, class Shape>
  using Solver = ByMovement<Lane, QuasiNewton<Lane, MeanSecrecy<Samples<Lane>, Lane, Shape>>>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  using Shapes = TypeList<Shape<4, 1, 2>, Shape<4, 1, 3>>;

  static double step_work(const Scaled& problem) {
    return quasi_newton_step_work(problem) + mean_secrecy_work(problem);
  }
};

inline constexpr int sampled_slots = 8;

/// The kernel of a fixed shape is faster even with an idle column.
inline int sampled_columns(const Model& model) {
  return model.an == ArtificialNoise::none && model.leds != 4 ? 1 : 2;
}

/// Errors that differ from LED to LED, and any error of Bob's, multiply the local optima.
inline double count_sampled_starts(const Job& job) {
  const Model& model = job.model;
  const ChannelErrors& errors = job.errors;
  const double doubt =
      1 +
      tuning::starts_for_gain_errors *
          std::pow(std::min(tuning::bob_error_weight * errors.bob_gain + errors.eve_gain, 1.0),
                   tuning::gain_error_exponent) +
      tuning::starts_for_moves * std::min(errors.bob_position, 1.0);
  const double starts =
      (model.csi == Csi::zone ? tuning::zone_starts : tuning::sampled_starts * doubt) *
      std::sqrt(std::clamp<double>(model.leds, tuning::few_leds,
                                   std::max(tuning::few_leds, tuning::many_leds)) /
                tuning::few_leds);
  if (model.an != ArtificialNoise::none) return starts;
  return model.siso() ? 1 : std::max(2.0, starts * tuning::quiet_starts);
}

/// A later search has new starts, more of them, and more patience.
inline Plan plan_on_samples(const Job& job, int turn = 0) {
  const int later = turn > 0 ? whole(tuning::later_factor) : 1;
  const int starts = later * whole(count_sampled_starts(job));
  return {.columns = sampled_columns(job.model),
          .starts = starts,
          .first_steps = whole(double{tuning::sampled_steps} * later *
                               std::max(1.0, std::cbrt(job.model.leds / double{tuning::few_leds}))),
          .slots = std::min(sampled_slots, starts),
          .round_steps = whole(tuning::sampled_round_steps) * later,
          .exploration = tuning::exploration * static_cast<float>(later),
          .tolerance = tuning::tolerance * tuning::leader_factor / static_cast<float>(later),
          .first_start = 1000 * turn,
          .regroupings = turn > 0 ? 1 : 3,
          .rounds_at_once = 4};
}

/// Each unit of effort is one search. Where few samples have secrecy, a few more follow, for
/// as long as they gain.
template <class Kernel, class Executor>
void search_from_plain_design(Searcher<Executor>& searcher) {
  searcher.template launch<Kernel>({.opens = true}, searcher.problem.quiet
                                                        ? sampled_columns(searcher.job.model)
                                                        : searcher.problem.design_columns);
  for (int turn = 0; turn < searcher.job.effort + whole(tuning::rugged_searches); ++turn) {
    if (turn > 0) searcher.again(turn < searcher.job.effort ? Reason::always : Reason::doubt);
    searcher.template run<Kernel>(plan_on_samples(searcher.job, turn));
  }
}

/// `design_plainly(searcher)` leaves the design that ignores the samples, which is the one to beat.
/// The whole search without AN comes first, so AN never does worse on the samples.
template <class Kernel, class Executor, class DesignPlainly>
void search_on_samples(Searcher<Executor>& searcher, DesignPlainly design_plainly) {
  const auto plain_design = [&](Searcher<Executor> own) {
    own.problem.design_row = own.problem.start_row;
    design_plainly(own);
    searcher.again(Reason::rescore);
  };
  Job without_noise = searcher.job;
  without_noise.model.an = ArtificialNoise::none;
  Searcher<Executor> quiet{searcher.executor, without_noise, searcher.batch, searcher.origin,
                           searcher.count};
  quiet.problem.quiet = true;
  quiet.problem.zero_forcing = false;
  quiet.problem.start_row = quiet.problem.design_row;
  const bool has_noise = !searcher.problem.quiet;
  if (has_noise) plain_design(searcher);
  plain_design(quiet);
  quiet.problem.users = searcher.problem.users = 1;
  search_from_plain_design<Kernel>(quiet);
  if (!has_noise) return;
  searcher.again(Reason::always);
  search_from_plain_design<Kernel>(searcher);
  if (searcher.problem.design_columns <= 2) return;
  searcher.again(Reason::streams);
  Plan plan = plan_on_samples(searcher.job);
  plan.columns = searcher.problem.design_columns;
  plan.starts = searcher.job.effort;
  plan.slots = std::min(plan.starts, sampled_slots);
  plan.first_start = 1;
  searcher.template run<Kernel>(plan);
}

}  // namespace luxveil::kernels
