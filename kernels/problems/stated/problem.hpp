// Any problem that a user states in formulas, with known CSI.
#pragma once

#include "kernels/problems/floors/least_power.hpp"
#include "kernels/problems/known/problem.hpp"
#include "kernels/problems/stated/equalities.hpp"
#include "kernels/problems/stated/solver.hpp"

namespace luxveil::kernels {

struct OnFormulas {
  template <class Lane, class Shape>
  using Solver = StatedSolver<Lane, Shape>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  using Shapes = TypeList<Shape<4, 4, 2, Carriers::all>>;
  using CpuShapes = TypeList<Shape<4, 0, 2, Carriers::all>, Shape<4, 0, 3, Carriers::all>>;

  /// An instruction of a tape counts as several of a kernel's.
  static double step_work(const Scaled& problem) {
    const SearchTape& tape = problem.tape;
    return 4.0 * (tape.update.end - tape.evaluate.begin) + 100.0 * problem.leds * problem.columns +
           2 * newton_work(problem.leds, problem.users, problem.columns);
  }
};

/// The local optima multiply with the signs that AN can take at the listeners, and with the Bobs.
inline Plan plan_stated(const Model& model, const SearchTape& tape, int turn, int listeners,
                        double factor) {
  const bool wide = tape.ports.columns > model.bobs + 1;
  const double for_bobs = 1.0 * std::min(model.bobs, most_listed_bobs) *
                          (model.bobs > 1 && model.eves > 0 ? tuning::starts_for_a_bob : 1);
  const int variants = whole(tuning::newton_starts * factor *
                             (1.0 + std::clamp(listeners, 1, whole(tuning::counted_eves))) *
                             for_bobs * (wide ? tuning::newton_wide_share : 1));
  const int starts = tape.cases * std::max(2, whole(std::ceil(variants / std::sqrt(tape.cases))));
  const float kept = std::ceil(tuning::newton_kept_share * static_cast<float>(starts) - rounding);
  return {.columns = tape.ports.columns,
          .starts = starts,
          .first_steps =
              whole(double{tuning::newton_first_steps} * (turn > 0 ? tuning::later_factor : 1)),
          .slots = std::clamp(static_cast<int>(kept), 1, std::min(starts, most_slots)),
          .round_steps = whole(tuning::newton_round_steps),
          .tolerance = 0,
          .first_start = starts * turn};
}

struct StatedProblem : ProblemDefaults {
  using Kernels = TypeList<OnFormulas>;
  static constexpr bool is_quick = true;

  static bool poses(const Job& job) { return job.program && !job.program->searches.empty(); }

  static Needs needs(const Job& job) {
    const Model& model = job.model;
    const JudgeTape& judge = job.program->judge;
    Needs needs{.users = model.users(),
                .streams = judge.ports.columns - model.bobs,
                .spare = judge.registers +
                         EqualityRepair::room(model, judge.ports.columns, judge.equalities)};
    if (has_floors(job))
      needs.spare = std::max(needs.spare, MeetFloors::room(job.program->floors.count, model.leds));
    for (const SearchTape& tape : job.program->searches)
      needs.slots = std::max(needs.slots, plan_for(job, tape, 0).slots);
    return needs;
  }

  static Work work(const Job& job, const Scaled& problem) {
    Work work = work_of(plan_for(job, job.program->searches.front(), 0),
                        OnFormulas::step_work(problem), job.effort);
    if (has_floors(job) && job.program->floors.are_all)
      work.usual = MeetFloors::work(job.program->floors.count, problem.leds);
    return work;
  }

  /// The Eves are sorted by threat, unless the formulas tell them apart. The rows of ranks then get
  /// whether each is there.
  static LUXVEIL_INLINE void arrange(const Batch& batch, const Arrival& arrival, double boost) {
    const JudgeTape& judge = batch.judge_tape;
    if (!judge.names_eves && !judge.stand_ins) return KnownEves::arrange(batch, arrival, boost);
    const Model& model = batch.model;
    const double* gains = batch.gains(arrival.item);
    for (int u = model.bobs; u < model.users(); ++u) {
      batch.store_gains(arrival.item, judge.stand_ins ? stand_in(model, gains, u) : u, u,
                        arrival.signal, boost);
      batch.cell(batch.problem.ranks_row + u - model.bobs, arrival.item) =
          is_present(model, gains, u) ? 1 : 0;
    }
  }

  static LUXVEIL_INLINE float settle(const Batch& batch, const Arrival& /*arrival*/) {
    return batch.impossible ? progress::infeasible : progress::working;
  }

  /// One start is enough for a convex problem, if it converges to a useful design.
  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Floors& floors = searcher.job.program->floors;
    if (has_floors(searcher.job))
      searcher.executor.select(searcher.count,
                               MeetFloors{searcher.batch, *searcher.referee, floors});
    const auto fully = [&] { search_fully<OnFormulas>(searcher, plan_for); };
    if (!searcher.job.program->convex) return fully();
    searcher.problem.tape = searcher.job.program->searches.front();
    Plan plan = plan_for(searcher.job, searcher.problem.tape, 0);
    plan.starts = plan.slots = 1;
    searcher.template run<OnFormulas>(plan);
    searcher.in_doubt(fully, Reason::no_proof);
  }

  /// `plan_of(job, tape, turn)` gives each search's plan.
  template <Kernel K, class Executor, class PlanOf>
  static void search_fully(Searcher<Executor>& searcher, PlanOf plan_of) {
    searcher.in_turns([&](int turn) {
      search_once<K>(searcher, plan_of, 2 * turn);
      searcher.in_doubt([&] { search_once<K>(searcher, plan_of, 2 * turn + 1); });
    });
  }

  template <Kernel K, class Executor, class PlanOf>
  static void search_once(Searcher<Executor>& searcher, PlanOf plan_of, int turn) {
    const std::vector<SearchTape>& tapes = searcher.job.program->searches;
    for (const SearchTape& tape : tapes) {
      if (&tape != tapes.data())
        searcher.again(tape.ports.columns > tape.ports.bobs + 1 ? Reason::streams : Reason::always);
      searcher.problem.tape = tape;
      searcher.template run<K>(plan_of(searcher.job, tape, turn));
    }
  }

  /// Makes the design meet the scheme, and if it can, the constraints that are certain.
  static LUXVEIL_INLINE Verdict meet_exactly(const Batch& batch, int item, double* spare) {
    const JudgeTape& judge = batch.judge_tape;
    Nulls nulls = nulls_of_scheme(batch.model);
    Verdict verdict{};
    // A loop, so that the judge is compiled once. The stated nulls are made only on need.
    LUXVEIL_KEEP_LOOP
    for (int attempt = 0;; ++attempt) {
      fit_to_scheme(batch, item, nulls, spare);
      verdict = batch.judge(batch.gains(item), batch.design(item), spare);
      if (verdict.violation <= stated_allowance * (judge.equalities > 0 ? 0.01 : 1)) break;
      if (attempt == (judge.equalities > 0 ? most_repairs : 1)) break;
      if (attempt > 0) EqualityRepair(batch, item, nulls, spare).step();
      nulls.of_signals = judge.nulls.of_signals;
      nulls.of_noise |= judge.nulls.of_noise;
    }
    return verdict;
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    const JudgeTape& judge = batch.judge_tape;
    const Verdict verdict = batch.verdicts[item] = meet_exactly(batch, item, spare);
    if (!(verdict.violation <= stated_allowance)) return Status::no_feasible_point;
    const bool unbounded = judge.may_diverge && (diverges(batch, item, tuning::near_null, spare) ||
                                                 diverges(batch, item, everything, spare));
    if (unbounded || !(fabs(verdict.objective) < INFINITY)) return Status::numerical_error;
    return status_by_score(batch, item, status);
  }

  /// Of a design that is feasible.
  static LUXVEIL_INLINE Status status_by_score(const Batch& batch, int item, Status status) {
    const float score = batch.cell(Workspace::best_score, item);
    if (score < undefined_score) return Status::iteration_limit;
    // The search follows the logarithm of a gain, which has none where every design gains 0.
    if (score == undefined_score && has_a_bob_out_of_sight(batch, item)) return Status::converged;
    return batch.convex && status == Status::converged ? Status::optimal : status;
  }

 private:
  static constexpr int most_repairs = 8;
  static constexpr double everything = 2;

  static bool has_floors(const Job& job) {
    return job.program->floors.count > 0 && !job.model.siso();
  }

  static Plan plan_for(const Job& job, const SearchTape& tape, int turn) {
    return plan_stated(job.model, tape, turn, job.model.listeners(), 1);
  }

  static LUXVEIL_INLINE bool has_a_bob_out_of_sight(const Batch& batch, int item) {
    const Model& model = batch.model;
    const double* gains = batch.gains(item);
    for (int bob = 0; bob < model.bobs; ++bob) {
      bool sees = false;
      for (int n = 0; n < model.leds; ++n)
        sees = sees || (model.user(gains, bob)[n] != 0 && carries(model, gains, bob, n));
      if (!sees) return true;
    }
    return false;
  }

  /// An objective is unbounded where a power that it divides by, or takes the logarithm of, can
  /// vanish. The search then heads for that null, or for silence, so both are tried exactly.
  static LUXVEIL_INLINE bool diverges(const Batch& batch, int item, double null_share,
                                      double* spare) {
    const Verdict limit = batch.judge(batch.gains(item), batch.design(item), spare, null_share);
    return limit.violation <= stated_allowance &&
           (batch.maximizes ? limit.objective : -limit.objective) == INFINITY;
  }
};

}  // namespace luxveil::kernels
