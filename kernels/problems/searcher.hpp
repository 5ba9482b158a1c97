// Queues a problem's launches. Nothing here looks at a result, so a GPU never waits for the host.
#pragma once

#include "kernels/channels/truths.hpp"
#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

/// Sends realizations back to work for another search.
struct Reopen {
  enum Which { all, wanting_streams, rescored };

  Workspace work;
  Which which;

  LUXVEIL_INLINE bool operator()(int item) const {
    if (work.row(Workspace::searched)[item] == 0) return false;
    float& reached = work.row(Workspace::progress)[item];
    // A design whose search ran out stays unsettled until a later one beats it.
    if (reached != progress::converged) work.row(Workspace::unsettled)[item] = 1;
    const bool again = which != wanting_streams || work.row(Workspace::wants_streams)[item] > 0;
    reached = again ? progress::working : progress::converged;
    if (which == rescored) work.row(Workspace::best_score)[item] = worst_score;
    return again;
  }
};

struct WasSearched {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const { return work.row(Workspace::searched)[item] > 0; }
};

struct WantsStreams {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const {
    return WasSearched{work}(item) && work.row(Workspace::wants_streams)[item] > 0;
  }
};

/// How many starts, or rounds, of so many steps one launch may take.
template <Kernel K>
int repeats_in_a_launch(const Launch& launch, const Scaled& problem) {
  return std::max(
      1, static_cast<int>(most_thread_work / (K::step_work(problem) * (launch.steps + 1))));
}

/// The executor's list holds the realizations that need a search.
template <class Executor>
struct Searcher {
  Executor& executor;
  const Job& job;
  const Batch& batch;
  const Origin& origin;
  int count;
  Scaled problem = batch.problem;

  [[nodiscard]] Scaled with_columns(int columns) const {
    Scaled sized = problem;
    sized.columns = columns;
    return sized;
  }

  void reopen(Reopen::Which which) { executor.select(count, Reopen{batch.work, which}); }

  template <Kernel K>
  void launch(const Launch& one, int columns) {
    executor.template launch<K>(one, with_columns(columns), batch.work);
  }

  /// On each listed realization, for as long as it is working.
  template <Kernel K>
  void repeat(const Launch& round, int columns, int rounds) {
    executor.template repeat<K>(round, with_columns(columns), batch.work, rounds);
  }

  template <Kernel K>
  void run(const Plan& plan) {
    Launch opening{.opens = true,
                   .first = plan.first_start,
                   .steps = plan.first_steps,
                   .slots = plan.slots,
                   .exploration = plan.exploration};
    const int end = plan.first_start + plan.starts;
    const int at_once = repeats_in_a_launch<K>(opening, with_columns(plan.columns));
    for (; opening.first < end; opening.first += at_once, opening.continues = true) {
      opening.count = std::min(at_once, end - opening.first);
      launch<K>(opening, plan.columns);
    }
    repeat<K>({.steps = plan.round_steps, .slots = plan.slots, .tolerance = plan.tolerance},
              plan.columns, plan.most_rounds());
  }

  /// Each unit of effort is one more search, with new starts, so more effort never finds less.
  template <class Search>
  void in_turns(Search search, int extra = 0) {
    for (int turn = 0; turn < job.effort + extra; ++turn) {
      if (turn > 0) reopen(Reopen::all);
      search(turn);
    }
  }
};

}  // namespace luxveil::kernels
