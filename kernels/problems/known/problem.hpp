// Known CSI: the most secrecy for a watt, or with free swing the most secrecy.
#pragma once

#include "kernels/problems/known/colluding_eves.hpp"
#include "kernels/problems/known/objective.hpp"
#include "kernels/problems/known/plan.hpp"
#include "kernels/problems/known/separate_eves.hpp"
#include "kernels/problems/nulls.hpp"
#include "kernels/problems/searcher.hpp"
#include "kernels/search/contest.hpp"
#include "kernels/solvers/admm.hpp"
#include "kernels/solvers/by_movement.hpp"

namespace luxveil::kernels {

struct AgainstSeparate {
  template <class Lane, class Shape>
  using Solver = ByMovement<Lane, Admm<Lane, Known<SeparateEves, Lane, Shape>>>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  template <Carriers Signal>
  using UpToFiveEves =
      TypeList<Shape<4, 2, 2, Signal>, Shape<4, 3, 2, Signal>, Shape<4, 4, 2, Signal>,
               Shape<4, 5, 2, Signal>, Shape<4, 6, 2, Signal>, Shape<4, 4, 3, Signal>,
               Shape<4, 5, 3, Signal>, Shape<4, 6, 3, Signal>>;
  using Shapes = decltype(UpToFiveEves<Carriers::first>{} + UpToFiveEves<Carriers::all>{} +
                          TypeList<Shape<4, 3, 3, Carriers::all, 2>>{});

  using CpuShapes = TypeList<Shape<4, 7, 2, Carriers::all>, Shape<4, 7, 3, Carriers::all>,
                             Shape<4, 4, 4, Carriers::all, 3>>;

  static double step_work(const Scaled& problem) { return admm_step_work(problem); }
};

struct AgainstColluding {
  template <class Lane, class Shape>
  using Solver = ByMovement<Lane, Admm<Lane, Known<ColludingEves, Lane, Shape>>>;
  template <class Shape>
  using In = Contest<Solver, Shape>;
  using Shapes = TypeList<Shape<4, 4, 2>>;

  static double step_work(const Scaled& problem) {
    return admm_step_work(problem, problem.columns * (2.0 * problem.users + problem.columns));
  }
};

/// Makes a Bob's column the beam that no Eve hears, at about the swing that pays best. Where the
/// Eves' gains nearly span his, single precision cannot find it. Returns whether there is one.
LUXVEIL_INLINE bool null_the_eves(const Model& model, float swing_cost, const double* gains,
                                  int bob, double* beam, double* spare) {
  const double* own = model.user(gains, bob);
  for (int n = 0; n < model.leds; ++n) beam[n] = own[n];
  silence_at_users(model, gains, users_from(model.bobs, model.eves), bob, beam, spare);
  const double norm = dot(beam, beam, model.leds);
  if (!(norm > 1e-18 * dot(own, own, model.leds))) return false;
  const double limit = model.amplitude_limit;
  const double unit = gain_scale(model, own);
  const double best_norm = natural_norm(static_cast<float>(norm * unit * unit), swing_cost);
  double peak = sqrt(norm / best_norm);
  for (int n = 0; n < model.leds; ++n) peak = fmax(peak, fabs(beam[n]));
  for (int n = 0; n < model.leds; ++n) beam[n] = beam[n] / peak * limit;
  return true;
}

struct KnownEves : ProblemDefaults {
  using Kernels = TypeList<AgainstSeparate, AgainstColluding>;
  static constexpr bool reviews = true;
  static constexpr bool is_quick = true;

  static bool poses(const Job& job) { return job.model.csi == Csi::known; }

  /// The fixed shapes have 4 LEDs, and are about twice as fast. With 2 LEDs, SISO has starts of its
  /// own.
  static int dark_leds(const Model& model) {
    const bool may_fit = model.users() <= 7 && model.bobs <= 3 && !model.colludes();
    return may_fit && model.leds > (model.siso() ? 2 : 1) ? std::max(4 - model.leds, 0) : 0;
  }

  static Needs needs(const Job& job) {
    const Model& model = job.model;
    const Plan plan = plan_known(model);
    return {.users = model.users(),
            .streams = std::max(most_streams(model), plan.columns - model.bobs),
            .slots = plan.slots,
            .signal_first = model.siso() && model.bobs == 1,
            .dark_leds = dark_leds(model),
            .spare = std::max(model.bobs, model.eves) * model.leds};
  }

  /// Where swing is free, most LEDs end at their limit, and each set of them has its own optimum.
  /// An objective such as power / secrecy_rate magnifies the rows with little secrecy, which are
  /// those that one search most often leaves short.
  static int extra_effort(const Job& job, const Scaled& problem) {
    return problem.swing_cost > 0 && !(job.program && job.program->judge.may_diverge) ? 0 : 1;
  }

  static Work work(const Job& job, const Scaled& problem) {
    return work_of(plan_known(job.model),
                   job.model.colludes() ? AgainstColluding::step_work(problem)
                                        : AgainstSeparate::step_work(problem),
                   job.effort + extra_effort(job, problem));
  }

  /// Below `faintest`, every design with secrecy has rates in proportion to the squared gains, to
  /// 1e-6. So fainter gains have the same best design as these, which single precision can hold.
  static LUXVEIL_INLINE double boost(const Arrival& arrival) {
    constexpr double faintest = 1e-3;
    if (is_above(arrival.loudest, faintest) || arrival.loudest == 0) return 1;
    return faintest / arrival.loudest;
  }

  /// The starts vary most on the first Eves, so those are the ones who hear Bob's beam best. The
  /// rows of ranks get each Eve's place, then the boost, and then how well each hears.
  static LUXVEIL_INLINE void arrange(const Batch& batch, const Arrival& arrival, double boost) {
    const int item = arrival.item;
    const int signal = arrival.signal;
    const Model& model = batch.model;
    const double* bob = batch.gains(item);
    const int threats = batch.problem.ranks_row + model.eves + 1;
    for (int k = 0; k < model.eves; ++k) {
      const double* eve = model.user(bob, model.bobs + k);
      const float heard = quickly_if<float>(batch.is_ordinary(item), [&]<class Real>(Real) {
        const int first = model.siso() ? signal : 0;
        const Real scale = as<Real>(boost) * 1'000'000;
        return static_cast<float>(
            dot<Real>(bob + first, eve + first, model.siso() ? 1 : model.leds) * scale * scale);
      });
      batch.cell(threats + k, item) = is_above(boost, 0) ? heard : 0;
    }
    batch.cell(threats - 1, item) = static_cast<float>(boost);
    for (int k = 0; k < model.eves; ++k) {
      const float own = batch.cell(threats + k, item);
      int place = model.bobs;
      for (int other = 0; other < k; ++other)
        place += static_cast<int>(batch.cell(threats + other, item) >= own);
      for (int other = k + 1; other < model.eves; ++other)
        place += static_cast<int>(batch.cell(threats + other, item) > own);
      batch.cell(batch.problem.ranks_row + k, item) = static_cast<float>(place);
      batch.store_gains(item, model.bobs + k, place, signal, boost);
    }
  }

  static LUXVEIL_INLINE float settle(const Batch& /*batch*/, const Arrival& arrival) {
    return arrival.loudest > 0 ? progress::working : progress::optimal;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const int extra = extra_effort(searcher.job, searcher.problem);
    searcher.in_turns([&](int turn) { search_once(searcher, turn); }, extra);
    // Designs that did not settle, or that just miss secrecy, get one search more.
    if (has_few_optima(searcher.job.model)) return;
    searcher.in_doubt([&] { search_once(searcher, searcher.job.effort + extra); });
  }

  template <class Executor>
  static void search_once(Searcher<Executor>& searcher, int turn) {
    const Model& model = searcher.job.model;
    const Plan usual = in_turn(plan_known(model), turn);
    const Plan plan =
        searcher.job.is_a_draft && has_a_draft(searcher.job) ? draft_of(usual) : usual;
    if (noise_often_loses(model)) {
      run(searcher, half_of(plan, model.bobs));
      searcher.again(Reason::always);
    }
    run(searcher, noise_often_loses(model) ? half_of(plan, plan.columns) : plan);
    if (model.bobs > 1) {
      searcher.again(Reason::always);
      run(searcher, among_neighbours(model, plan, turn));
    }
    if (model.bobs + most_streams(model) <= plan.columns) return;
    searcher.again(Reason::streams);
    run(searcher, with_all_streams(model, plan, turn));
  }

  template <class Executor>
  static void run(Searcher<Executor>& searcher, const Plan& plan) {
    if (searcher.job.model.colludes()) return searcher.template run<AgainstColluding>(plan);
    searcher.template run<AgainstSeparate>(plan);
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    fit_to_scheme(batch, item, nulls_of_scheme(batch.model), spare);
    return status;
  }

  /// A design without secrecy gives way to a beam that nulls the Eves, or else to no swing at all.
  static LUXVEIL_INLINE bool review(const Batch& batch, int item, const Score& score,
                                    Status& status, double* spare) {
    if (!(score.see <= 0)) return false;
    const Model& model = batch.model;
    const double* gains = batch.gains(item);
    double* design = batch.design(item);
    for (int bob = 0;; ++bob) {
      batch.silence(item);
      if (bob == model.bobs || model.siso()) return true;
      if (null_the_eves(model, batch.problem.swing_cost, gains, bob,
                        design + std::ptrdiff_t{bob} * model.leds, spare) &&
          score_design(model, gains, design, spare).see > 0)
        break;
    }
    status = Status::iteration_limit;
    return true;
  }
};

}  // namespace luxveil::kernels
