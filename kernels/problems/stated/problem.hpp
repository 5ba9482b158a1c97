// Any problem that a user states in formulas, with known CSI.
#pragma once

#include "kernels/problems/known/problem.hpp"
#include "kernels/problems/stated/judge.hpp"
#include "kernels/problems/stated/starts.hpp"
#include "kernels/search/barrier_multistart.hpp"

namespace luxveil::kernels {

struct OnFormulas {
  template <class Shape>
  using In = BarrierMultistart<StatedStarts, Shape>;
  using Shapes = TypeList<Shape<4, 4, 2, Carriers::all>>;
  using CpuShapes = TypeList<Shape<4, 4, 3, Carriers::all>>;

  /// An instruction of a tape counts as several of a kernel's.
  static double step_work(const Scaled& problem) {
    const SearchTape& tape = problem.tape;
    return 4.0 * (tape.advance.end - tape.measure.begin) + 100.0 * problem.leds * problem.columns +
           2.0 * std::min(direct_newton_work(problem.leds, problem.users, problem.columns),
                          reduced_newton_work(problem.leds, problem.users, problem.columns));
  }
};

/// The local optima multiply with the signs that AN can take at the listeners, and with the Bobs.
inline Plan plan_stated(const Model& model, const SearchTape& tape, int turn) {
  const bool wide = tape.columns > model.bobs + 1;
  const double for_bobs = std::min<double>(model.bobs, 3) *
                          (model.bobs > 1 && model.eves > 0 ? barrier::starts_for_a_bob : 1);
  const int variants = whole(barrier::starts * (1.0 + std::clamp(model.listeners(), 1, 5)) *
                             for_bobs * (wide ? barrier::kept_share : 1));
  const int starts = tape.cases * std::max(2, (variants - 1) / tape.cases + 1);
  return {
      .columns = tape.columns,
      .starts = starts,
      .first_steps = 2 * whole(barrier::round_steps) * (turn > 0 ? 2 : 1),
      .slots = std::min(
          most_slots,
          static_cast<int>(std::ceil(barrier::kept_share * static_cast<float>(starts) - rounding))),
      .round_steps = whole(barrier::round_steps),
      .first_start = starts * turn};
}

/// Finding no design where there is one is the worst of errors, so a near miss gets new starts.
struct ReopenNearMisses {
  Workspace work;

  LUXVEIL_INLINE bool operator()(int item) const {
    const float best = work.row(Workspace::best_score)[item];
    return best <= undefined_score && best > infeasible_score(fitted::near_miss) &&
           Reopen{work, Reopen::all}(item);
  }
};

struct StatedProblem : ProblemDefaults {
  using Kernels = TypeList<OnFormulas>;

  static bool poses(const Job& job) { return job.program && !job.program->searches.empty(); }

  static Needs needs(const Job& job) {
    const Model& model = job.model;
    const Program& program = *job.program;
    return {.users = model.users(),
            .streams = program.searches.back().columns - model.bobs,
            .slots = std::max(plan_stated(model, program.searches.front(), 0).slots,
                              plan_stated(model, program.searches.back(), 0).slots),
            .spare = model.bobs * model.leds};
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_stated(job.model, job.program->searches.front(), 0),
                   OnFormulas::step_work(problem), job.effort);
  }

  static LUXVEIL_INLINE void arrange(const Batch& batch, const Arrival& arrival, double boost) {
    KnownEves::arrange(batch, arrival, boost);
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    searcher.in_turns([&](int turn) {
      for (const SearchTape& tape : searcher.job.program->searches) {
        if (tape.columns > searcher.job.model.bobs + 1) searcher.reopen(Reopen::wanting_streams);
        searcher.problem.tape = tape;
        searcher.template run<OnFormulas>(plan_stated(searcher.job.model, tape, turn));
      }
      searcher.executor.select(searcher.count, ReopenNearMisses{searcher.batch.work});

      searcher.template run<OnFormulas>(
          plan_stated(searcher.job.model, searcher.problem.tape, searcher.job.effort + turn));
    });
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    fit_to_scheme(batch, item, spare);
    const Verdict verdict = batch.judge(batch.gains(item), batch.design(item), spare);
    if (!(verdict.violation <= stated_allowance)) return Status::no_feasible_point;
    const bool unbounded =
        batch.judge_tape.may_diverge &&
        (diverges(batch, item, near_null, spare) || diverges(batch, item, everything, spare));
    return unbounded || !(fabs(verdict.objective) < -undefined_score) ? Status::numerical_error
                                                                      : status;
  }

 private:
  static constexpr double near_null = 1e-3;
  static constexpr double everything = 2;

  /// An objective is unbounded where a power that it divides by, or takes the logarithm of, can
  /// vanish. The search then heads for that null, or for silence, so both are tried exactly.
  static LUXVEIL_INLINE bool diverges(const Batch& batch, int item, double null_share,
                                      double* spare) {
    const Verdict limit = batch.judge(batch.gains(item), batch.design(item), spare, null_share);
    return limit.violation <= stated_allowance &&
           (batch.maximizes ? limit.objective : -limit.objective) > -worst_score;
  }
};

}  // namespace luxveil::kernels
