// Queues a problem's launches. Nothing here looks at a result, so a GPU never waits for the host.
#pragma once

#include "kernels/channels/truths.hpp"
#include "kernels/guarantees/zone_shape.hpp"
#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

/// Why a realization is searched again.
enum class Reason : std::uint8_t {
  always,
  streams,  // More AN streams may improve its best design
  doubt,    // Its best design did not settle, or further starts may beat it
  no_proof  // The same, or nothing feasible has beaten silence
};

/// The one rule for searching again. It leaves out the realizations below `depth`, and those that
/// it picks for a doubt go one deeper.
struct SearchAgain {
  Workspace work;
  Reason reason;
  float depth;

  LUXVEIL_INLINE bool operator()(int item) const {
    const auto cell = [&](int row) -> float& { return work.row(row)[item]; };
    if (cell(Workspace::depth) < depth) return false;
    // A design whose search ran out stays unsettled until a later one passes the test.
    if (cell(Workspace::progress) != progress::converged) cell(Workspace::unsettled) = 1;
    bool again = reason != Reason::streams || cell(Workspace::wants_streams) > 0;
    if (reason == Reason::doubt || reason == Reason::no_proof) {
      const float best = cell(Workspace::best_score);
      again = cell(Workspace::wants_starts) + cell(Workspace::unsettled) > 0 ||
              (reason == Reason::no_proof && (best <= undefined_score || best == 0));
      cell(Workspace::wants_starts) = 0;
      cell(Workspace::depth) = again ? depth + 1 : depth;
    }
    cell(Workspace::progress) = again ? progress::working : progress::converged;
    return again;
  }
};

struct WasSearched {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const { return work.row(Workspace::depth)[item] > 0; }
};

/// How many starts, or rounds, of so many steps one launch may take.
template <Kernel K>
int repeats_in_a_launch(const Launch& launch, const Scaled& problem) {
  return std::max(1, static_cast<int>(most_thread_work /
                                      (K::step_work(problem) * (launch.steps + 1) * launch.count)));
}

/// What a search needs to judge its own designs in double precision.
struct Referee {
  double* all_spare;
  int spare_each;
  Verdict* verdicts;
  ZoneShape zone;

  [[nodiscard]] LUXVEIL_INLINE double* spare(int item) const {
    return all_spare + std::ptrdiff_t{item} * spare_each;
  }
};

/// The executor's list holds the realizations that need a search.
template <class Executor>
struct Searcher {
  Executor& executor;
  const Job& job;
  const Batch& batch;
  const Origin& origin;
  int count;
  const Referee* referee;
  Scaled problem = batch.problem;
  float depth = 1;  // See SearchAgain

  [[nodiscard]] Scaled with_columns(int columns) const {
    Scaled sized = problem;
    sized.columns = columns;
    return sized;
  }

  void again(Reason reason) { executor.select(count, SearchAgain{batch.work, reason, depth}); }

  /// All that `search` does, it does only to the realizations that are in doubt now.
  template <class Search>
  void in_doubt(Search search, Reason reason = Reason::doubt) {
    again(reason);
    ++depth;
    search();
    --depth;
  }

  template <Kernel K>
  void launch(const Launch& one, int columns) {
    executor.template launch<K>(one, with_columns(columns), batch.work);
  }

  /// On each listed realization, for as long as it is working.
  template <Kernel K>
  void repeat(const Launch& round, int columns, int rounds, int regroupings = 4) {
    executor.template repeat<K>(round, with_columns(columns), batch.work, rounds, regroupings);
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
    repeat<K>({.count = plan.rounds_at_once,
               .steps = plan.round_steps,
               .slots = plan.slots,
               .tolerance = plan.tolerance},
              plan.columns, plan.most_rounds(), plan.regroupings);
  }

  /// Each unit of effort is one more search, with new starts, so more effort never finds less.
  template <class Search>
  void in_turns(Search search, int extra = 0) {
    for (int turn = 0; turn < job.effort + extra; ++turn) {
      if (turn > 0) again(Reason::always);
      search(turn);
    }
  }
};

}  // namespace luxveil::kernels
