// Designs that see Bob alone, and make his link the most efficient.
#pragma once

#include "kernels/problems/blind/best_signal.hpp"
#include "kernels/problems/blind/corner_noise.hpp"
#include "kernels/problems/blind/objective.hpp"
#include "kernels/problems/blind/pair_noise.hpp"
#include "kernels/problems/blind/place_noise.hpp"
#include "kernels/problems/searcher.hpp"
#include "kernels/search/contest.hpp"
#include "kernels/solvers/admm.hpp"
#include "kernels/solvers/by_movement.hpp"

namespace luxveil::kernels {

struct Blindly {
  template <class Lane, class Shape>
  using Solver = ByMovement<Lane, Admm<Lane, Blind<Lane, Shape>>>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  using Shapes = TypeList<Shape<4, 1, 2>>;

  static double step_work(const Scaled& problem) { return admm_step_work(problem); }
};

inline Plan plan_blind(const Model& model) {
  // The higher the floor, the nearer the AN lies to a corner of its box, where its signs decide.
  const double floor = model.an_power_floor / (model.amplitude_limit * model.amplitude_limit);
  const int level = floor < tuning::low_floor ? 0 : (floor <= model.leds - 1 ? 1 : 2);
  const int steps = whole(tuning::blind_steps * std::pow(tuning::blind_steps_growth, level));
  return {.columns = 2,
          .starts = whole(level > 0 ? static_cast<float>(level) * tuning::corner_starts
                                    : tuning::blind_starts),
          .first_steps = steps,
          .slots = whole(tuning::blind_slots) * (level + 1),
          .round_steps = nearest_odd(steps - 1)};
}

struct BlindProblem : ProblemDefaults {
  static Needs needs(const Job& job) {
    const Model& model = job.model;
    return {.users = 1,
            .streams = model.an == ArtificialNoise::none ? 0 : 1,
            .slots = plan_blind(model).slots,
            .spare = model.an_power_floor > 0 ? 2 * model.leds : 0};
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_blind(job.model), Blindly::step_work(problem), job.effort);
  }

  /// The starts fill Bob's weakest LEDs first.
  static LUXVEIL_INLINE void arrange(const Batch& batch, const Arrival& arrival, double /*boost*/) {
    const auto [item, signal, loudest] = arrival;
    if (batch.model.siso()) return;  // It is never searched
    const double* bob = batch.gains(item);
    for (int n = 0; n < batch.model.leds; ++n) {
      int rank = 1;
      for (int other = 0; other < batch.model.leds; ++other) {
        const bool weaker =
            other < n ? !is_above(bob[other], bob[n]) : is_above(bob[n], bob[other]);
        rank += static_cast<int>(weaker && other != signal);
      }
      batch.cell(batch.problem.ranks_row + n, item) =
          static_cast<float>(rank % 2 == 1 ? rank : -rank);
    }
  }

  static LUXVEIL_INLINE float settle(const Batch& batch, const Arrival& arrival) {
    const Model& model = batch.model;
    const int carriers = model.siso() ? model.leds - 1 : model.leds;
    const bool out_of_reach =
        arrival.loudest * arrival.loudest < model.sinr_floor * model.rate_snr_factor ||
        batch.unit_floor > carriers * (1 + rounding_allowance);
    return out_of_reach ? progress::infeasible : progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Plan plan = plan_blind(searcher.job.model);
    searcher.in_turns([&](int turn) {
      searcher.template run<Blindly>(in_turn(plan, 2 * turn));
      searcher.in_doubt([&] { searcher.template run<Blindly>(in_turn(plan, 2 * turn + 1)); });
    });
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status,
                                      double* /*spare*/) {
    if (repair_blind(batch.model, batch.gains(item), batch.design(item))) return status;
    // In SISO the optimal AN is also the best for the SINR, so no other could have reached it.
    return status == Status::optimal && batch.model.siso() ? Status::infeasible
                                                           : Status::no_feasible_point;
  }
};

struct UnknownEves : BlindProblem {
  using Kernels = TypeList<Blindly, BestSignal>;
  static constexpr bool is_quick = true;

  static bool poses(const Job& job) { return job.model.csi == Csi::unknown; }

  static LUXVEIL_INLINE float settle(const Batch& batch, const Arrival& arrival) {
    if (BlindProblem::settle(batch, arrival) != progress::working) return progress::infeasible;
    if (batch.model.an_power_floor == 0) return progress::optimal;
    return batch.model.siso() ? place_quietest_noise(batch, arrival.item, arrival.signal)
                              : progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    searcher.executor.list_all(searcher.count);
    searcher.template launch<BestSignal>({}, 1);
    if (searcher.job.model.siso() || searcher.job.model.an_power_floor == 0) return;
    searcher.executor.select(searcher.count, FitNoiseInRoom{searcher.batch});
    BlindProblem::search(searcher);
    searcher.executor.select(searcher.count, WasSearched{searcher.batch.work});
    searcher.template launch<BestSignal>({}, 1);
  }

  /// Where the AN is crowded, designs in closed form compete with the search's.
  template <bool ListsPairs = true>
  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    double* design = batch.design(item);
    status = BlindProblem::repair(batch, item, status, spare);
    if (status == Status::iteration_limit && model.an == ArtificialNoise::general &&
        model.an_power_floor > 0)
      try_an_exact_null(model, bob, design, spare);
    if (ListsPairs && needs_a_pair(model) && status != Status::optimal &&
        NoisePairs(model, bob).design(spare))
      status = take_if_better(model, bob, design, status, spare);
    if (needs_a_corner(model)) {
      if (design_at_a_corner(model, bob, spare)) {
        status = take_if_better(model, bob, design, status, spare);
      } else if (!has_design(status) && model.leds - 1 <= most_listed_leds) {
        status = Status::infeasible;
      }
    }
    if (status != Status::optimal) settle_noise_signs(bob, design + model.leds, model.leds);
    return status;
  }

 private:
  /// At a high SNR the search only creeps towards it.
  static LUXVEIL_INLINE void try_an_exact_null(const Model& model, const double* bob,
                                               double* design, double* spare) {
    for (int i = 0; i < 2 * model.leds; ++i) spare[i] = design[i];
    if (repair_blind(model, bob, spare, true))
      take_if_better(model, bob, design, Status::iteration_limit, spare);
  }

  static LUXVEIL_INLINE Status take_if_better(Model alone, const double* bob, double* design,
                                              Status status, const double* rival) {
    alone.eves = 0;
    alone.eve_model = EveModel::separate;  // So that scoring needs no spare memory
    if (has_design(status) &&
        score_design(alone, bob, design).ee >= score_design(alone, bob, rival).ee)
      return status;
    for (int i = 0; i < 2 * alone.leds; ++i) design[i] = rival[i];
    return Status::converged;
  }
};

}  // namespace luxveil::kernels
