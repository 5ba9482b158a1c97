// Any problem whose channels are uncertain: estimates with errors, Eves somewhere in a zone, or
// both.
#pragma once

#include "kernels/problems/uncertain/calibration.hpp"
#include "kernels/problems/uncertain/selections.hpp"
#include "kernels/problems/uncertain/solver.hpp"

namespace luxveil::kernels {

struct UnderUncertainty {
  template <class Lane, class Shape>
  using Solver = UncertainSolver<Lane, Shape>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  using Shapes = TypeList<>;
  using CpuShapes = TypeList<Shape<4, 0, 2>, Shape<4, 0, 3>>;

  static double step_work(const Scaled& problem) {
    const Uncertainty& doubt = problem.uncertainty;
    const double entries = problem.leds * problem.columns;
    const double square = entries * entries;
    const double outer_sums =
        triangle(problem.leds) * (1.0 + triangle(problem.columns) + problem.columns);
    const double variables = problem.tape.ports.variables();
    return 4.0 * (problem.tape.update.end - problem.tape.evaluate.begin) +
           square * (entries / 6 + variables) +
           count_pieces(doubt, problem.columns) *
               (square * (problem.columns + 2) / 2 + 150 * entries) +
           doubt.fine.points * (doubt.clouds * (outer_sums + 6 * entries + 60)) +
           doubt.fine.truths * (20.0 * doubt.members + 100.0 * doubt.reduction_count);
  }
};

/// What designing under uncertainty shares with judging a given design under it.
struct WithUncertainty : ProblemDefaults {
  static Needs needs(const Job& job) {
    const Model& model = job.model;
    return {
        .users = model.csi == Csi::zone ? model.bobs + whole(tuning::imagined_eves) : model.users(),
        .streams = job.program->judge.ports.columns - model.bobs,
        .spare = Examination::room(model, *job.program)};
  }

  /// The rows of a zone's Eves are left for the starts to fill.
  static LUXVEIL_INLINE void arrange(const Batch& batch, const Arrival& arrival, double boost) {
    if (batch.model.csi != Csi::zone) return StatedProblem::arrange(batch, arrival, boost);
    for (int i = batch.model.bobs * batch.model.leds; i < batch.problem.users * batch.model.leds;
         ++i)
      batch.cell(batch.problem.gains_row + i, arrival.item) = 0;
  }
};

struct UncertainProblem : WithUncertainty {
  using Kernels = TypeList<UnderUncertainty, Measure>;

  static bool poses(const Job& job) { return job.is_uncertain(); }

  static Needs needs(const Job& job) {
    Needs needs = WithUncertainty::needs(job);
    needs.spare += StatedProblem::needs(job).spare;
    for (const SearchTape& tape : job.program->searches)
      needs.slots =
          std::max({needs.slots, plan_for(job, tape, 0).slots, plan_for(job, tape, 1).slots});
    return needs;
  }

  /// Few realizations climb above the third rung.
  static Work work(const Job& job, const Scaled& problem) {
    const Plan plan = plan_for(job, job.program->searches.front(), 0);
    const std::vector<Resolution>& ladder = job.program->ladder;
    Scaled usual = problem;
    usual.uncertainty.fine = ladder[std::min<std::size_t>(2, ladder.size() - 1)];
    if (job.zone) usual.uncertainty.patches = job.zone->coarse;
    return {work_of(plan, UnderUncertainty::step_work(usual), job.effort).usual,
            work_of(plan, UnderUncertainty::step_work(problem), job.effort).longest_launch};
  }

  static LUXVEIL_INLINE float settle(const Batch& batch, const Arrival& arrival) {
    const bool out_of_reach =
        arrival.loudest * arrival.loudest < batch.model.sinr_floor * batch.model.rate_snr_factor;
    return batch.impossible || out_of_reach ? progress::infeasible : progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Job& job = searcher.job;
    const std::size_t rungs = job.program->ladder.size();
    Uncertainty& doubt = searcher.problem.uncertainty;
    const int fine_pieces = count_pieces(doubt, job.model.bobs);
    if (job.zone) doubt.patches = job.zone->coarse;
    const bool has_finer_patches = fine_pieces > count_pieces(doubt, job.model.bobs);
    sample_truths(searcher, job.program->ladder[0]);
    climb(searcher, 1);
    StatedProblem::search_fully<UnderUncertainty>(searcher, plan_for);
    if (has_finer_patches) doubt.patches = job.zone->fine;
    if (rungs > 2) climb(searcher, 2);
    if (rungs > 2 || has_finer_patches) resume(searcher);
    look_closer(searcher);
    if (!job.has_objective) return;
    sample_truths(searcher, doubt.check);
    const int rounds = job.program->has_uncertain_constraints ? whole(tuning::calibrations) : 0;
    for (int round = 0;; ++round) {
      searcher.executor.select(searcher.count, Rehearse{searcher.batch, *searcher.referee});
      measure(searcher);
      searcher.executor.for_each(
          searcher.count, Calibrate{searcher.batch, *searcher.referee, round, round == rounds});
      if (round == rounds) return;
      resume(searcher);
    }
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    if (!(StatedProblem::meet_exactly(batch, item, spare).violation <= stated_allowance))
      return Status::no_feasible_point;
    return StatedProblem::status_by_score(batch, item, status);
  }

 private:
  template <class Executor>
  static void climb(Searcher<Executor>& searcher, int rung) {
    Uncertainty& doubt = searcher.problem.uncertainty;
    doubt.coarse = searcher.job.program->ladder[rung - 1];
    doubt.fine = searcher.job.program->ladder[rung];
    sample_truths(searcher, doubt.fine);
  }

  /// Where the finer sample moved the design much, the coarser one may have misled the contest. So
  /// those realizations are searched anew, and then climb a rung.
  template <class Executor>
  static void look_closer(Searcher<Executor>& searcher) {
    const int extra = searcher.job.effort - 1;
    const float depth = searcher.depth;
    int turn = 1;
    for (int rung = 3; rung < std::ssize(searcher.job.program->ladder); ++rung) {
      searcher.again(Reason::doubt);
      searcher.depth += 2;
      for (int made = 0; made < whole(tuning::misled_searches) + extra; ++made, turn += 2) {
        searcher.executor.select(searcher.count,
                                 WhileItPays{searcher.batch, searcher.depth,
                                             whole(tuning::searches_in_vain) + extra, made == 0});
        StatedProblem::search_once<UnderUncertainty>(searcher, plan_for, turn);
      }
      --searcher.depth;
      climb(searcher, rung);
      resume(searcher);
    }
    searcher.depth = depth;
  }

  /// Takes each best design up again, with no more columns than it uses.
  template <class Executor>
  static void resume(Searcher<Executor>& searcher) {
    int done = 0;
    for (const SearchTape& tape : searcher.job.program->searches) {
      if (tape.ports.columns <= done) return;
      searcher.executor.select(searcher.count,
                               TakeUp{searcher.batch, searcher.depth, done, tape.ports.columns});
      searcher.problem.tape = tape;
      Plan plan = plan_for(searcher.job, tape, 0);
      plan.starts = tape.cases;
      plan.slots = std::min(plan.slots, plan.starts);
      plan.first_start = (first_resumed / tape.cases + 1) * tape.cases;
      // On the largest samples a few steps would make too long a launch.
      plan.round_steps = std::min(plan.round_steps, repeats_in_a_launch<UnderUncertainty>(
                                                        {}, searcher.with_columns(plan.columns)));
      plan.first_steps = plan.round_steps;
      plan.regroupings = 1;
      searcher.template run<UnderUncertainty>(plan);
      done = tape.ports.columns;
    }
  }

  /// Further streams first get a single start, from the best design. A zone needs them more than
  /// that. A later search has more starts in place of more steps.
  static Plan plan_for(const Job& job, const SearchTape& tape, int turn) {
    const bool in_a_zone = job.model.csi == Csi::zone;
    const double factor =
        (in_a_zone ? tuning::zone_starts : (job.model.siso() ? tuning::uncertain_siso_starts : 1)) *
        (turn > 0 ? tuning::later_factor : 1);
    Plan plan =
        plan_stated(job.model, tape, 0,
                    in_a_zone ? whole(tuning::imagined_eves) : job.model.listeners(), factor);
    if (tape.ports.columns > tape.ports.bobs + 1)
      plan.starts = tape.cases * (turn > 0 || in_a_zone ? whole(tuning::wide_starts * factor) : 1);
    plan.first_start = plan.starts * turn;
    // Before any start meets the constraints, those that fade away look the best.
    const double kept = job.program->has_uncertain_constraints ? 1 : tuning::uncertain_kept_share;
    plan.slots = std::min(whole(std::ceil(plan.starts * kept)), most_slots);
    return plan;
  }
};

/// Leaves a verdict on each design that the chunk already has.
struct Assessing : WithUncertainty {
  using Kernels = TypeList<Measure>;

  struct Publish {
    Batch batch;
    Referee referee;

    LUXVEIL_INLINE bool operator()(int item) const {
      referee.verdicts[item] = {NAN, NAN};
      const double* design = batch.design(item);
      if (!(dot(design, design, batch.model.columns() * batch.model.leds) < INFINITY))
        batch.cell(Workspace::depth, item) = 0;
      if (batch.cell(Workspace::depth, item) == 0) return false;
      Examination(batch, referee, item).publish();
      return true;
    }
  };

  struct Record {
    Batch batch;
    Referee referee;

    LUXVEIL_INLINE void operator()(int item) const {
      if (batch.cell(Workspace::depth, item) == 0) return;
      const Examination examination(batch, referee, item);
      examination.find_values();
      referee.verdicts[item] = examination.verdict([](int /*index*/) { return 0.0; });
    }
  };

  static bool poses(const Job& /*job*/) { return false; }

  static Work work(const Job& /*job*/, const Scaled& problem) {
    return {Measure::step_work(problem) + 1e4, Measure::step_work(problem) + 1e4};
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    sample_truths(searcher, searcher.problem.uncertainty.check);
    searcher.executor.select(searcher.count, Publish{searcher.batch, *searcher.referee});
    measure(searcher);
    searcher.executor.for_each(searcher.count, Record{searcher.batch, *searcher.referee});
  }

  static LUXVEIL_INLINE Status repair(const Batch& /*batch*/, int /*item*/, Status status,
                                      double* /*spare*/) {
    return status;
  }
};

}  // namespace luxveil::kernels
