// The order of a job's launches. Nothing here looks at a result, so a GPU never waits for the host.
#pragma once

#include "kernels/stages/layout.hpp"
#include "kernels/stages/prepare.hpp"

namespace luxveil::kernels {

/// Sends realizations back to work for another tournament.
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

/// The executor's list holds the realizations that need a search.
template <class Executor>
class Schedule {
 public:
  Schedule(Executor& executor, const Job& job, const Batch& batch, int count)
      : executor_(executor), job_(job), batch_(batch), count_(count) {}

  void run() {
    const Model& model = job_.model;
    if (job_.method == Method::paper) return solve_as_published();
    if (model.csi == Csi::unknown) return solve_unknown();
    if (!plans_on_samples(job_)) return run_turns(plan_search);
    run_tournament(plan_search(job_));
    executor_.select(count_, Reopen{batch_.work, Reopen::rescored});
    // The design that trusts the estimate is the one to beat.
    const Plan plan = plan_on_samples(job_);
    executor_.launch({.kernel = plan.kernel, .opens = true}, sized(plan), batch_.work);
    run_turns(plan_on_samples);
  }

 private:
  [[nodiscard]] Scaled sized(const Plan& plan) const {
    Scaled problem = batch_.problem;
    problem.columns = plan.columns;
    return problem;
  }

  void run_turns(Plan (*plan_for)(const Job&, int)) {
    for (int turn = 0; turn < job_.effort; ++turn) {
      const Plan plan = plan_for(job_, turn);
      if (turn > 0) executor_.select(count_, Reopen{batch_.work, Reopen::all});
      run_tournament(plan);
      const bool may_widen = job_.model.bobs + most_streams(job_) > plan.columns;
      if (!may_widen || (plan.kernel == Kernel::estimated && turn == 0)) continue;
      executor_.select(count_, Reopen{batch_.work, Reopen::wanting_streams});
      run_tournament(with_all_streams(job_, plan, turn));
    }
  }

  void run_tournament(const Plan& plan) {
    const Scaled problem = sized(plan);
    Launch opening{.kernel = plan.kernel,
                   .opens = true,
                   .first = plan.first_start,
                   .steps = plan.first_steps,
                   .slots = plan.slots,
                   .first_hope = plan.first_hope};
    const int end = plan.first_start + plan.starts;
    const int at_once = repeats_in_a_launch(opening, problem);
    for (; opening.first < end; opening.first += at_once, opening.continues = true) {
      opening.count = std::min(at_once, end - opening.first);
      executor_.launch(opening, problem, batch_.work);
    }
    executor_.repeat({.kernel = plan.kernel,
                      .steps = plan.round_steps,
                      .slots = plan.slots,
                      .hope_needed = plan.hope_needed},
                     problem, batch_.work, plan.most_rounds());
  }

  void find_signals() {
    Scaled signal_only = batch_.problem;
    signal_only.columns = 1;
    executor_.launch({.kernel = Kernel::best_signal}, signal_only, batch_.work);
  }

  void solve_unknown() {
    executor_.list_all(count_);
    find_signals();
    if (job_.model.siso() || job_.model.an_power_floor == 0) return;
    executor_.select(count_, FitNoiseInRoom{batch_});
    run_turns(plan_search);
    executor_.select(count_, WasSearched{batch_.work});
    find_signals();
  }

  void solve_as_published() {
    const Model& model = job_.model;
    if (!model.sees_eves() && model.siso() && model.an == ArtificialNoise::zf) {
      executor_.list_all(count_);
      return find_signals();
    }
    Launch round{.kernel = model.sees_eves() ? Kernel::known_paper : Kernel::blind_paper,
                 .opens = true,
                 .steps = paper_round_steps};
    if (job_.probe != Probe::off) round.level = static_cast<float>(job_.probe_level);
    const bool once =
        job_.probe == Probe::start || (job_.probe != Probe::off && !model.sees_eves());
    if (once) round.steps *= job_.probe == Probe::start ? 0 : 40;
    executor_.repeat(round, batch_.problem, batch_.work, 1);
    round.opens = false;
    if (!once) executor_.repeat(round, batch_.problem, batch_.work, paper_round_limit);
  }

  Executor& executor_;
  const Job& job_;
  const Batch& batch_;
  int count_;
};

}  // namespace luxveil::kernels
