// The known and unknown problems, solved by the paper's own algorithms.
#pragma once

#include "kernels/problems/blind/problem.hpp"
#include "kernels/problems/known/problem.hpp"
#include "kernels/problems/published/loops.hpp"

namespace luxveil::kernels {

template <template <class> class Loops, int RoundSteps, class... Usual>
struct PaperKernel {
  template <class Shape>
  using In = Loops<Shape>;
  using Shapes = TypeList<Usual...>;

  static double step_work(const Scaled& problem) { return admm_step_work(problem); }

  static Work work(const Scaled& problem) {
    const double round = step_work(problem) * RoundSteps;
    return {80 * round, paper_round_limit * round};
  }

  /// A probe of the first subproblem gets `probe_rounds` at once; 0 lets it run until it settles.
  template <class Executor>
  static void run(Searcher<Executor>& searcher, int probe_rounds) {
    const Job& job = searcher.job;
    const int columns = searcher.batch.problem.columns;
    Launch round{.opens = true, .steps = job.probe != Probe::off ? paper_round_steps : RoundSteps};
    if (job.probe != Probe::off) round.level = static_cast<float>(job.probe_level);
    const bool once = job.probe == Probe::start || (job.probe != Probe::off && probe_rounds > 0);
    if (once) round.steps *= job.probe == Probe::start ? 0 : probe_rounds;
    searcher.template repeat<PaperKernel>(round, columns, 1);
    round.opens = false;
    if (!once) searcher.template repeat<PaperKernel>(round, columns, paper_round_limit);
  }
};

struct KnownAsPublished : KnownEves {
  using Loops = PaperKernel<KnownPaper, bisection_round_steps, Shape<4, 2, 2>, Shape<4, 4, 4>>;
  using Kernels = TypeList<Loops>;
  static constexpr bool is_quick = false;

  static bool poses(const Job& job) { return job.method == Method::paper && KnownEves::poses(job); }

  static Needs needs(const Job& job) {
    Needs needs = KnownEves::needs(job);
    needs.dark_leds = 0;
    needs.streams = job.model.an == ArtificialNoise::none ? 0 : job.model.streams;
    needs.slots = 1;
    needs.trace_rows = trace::size;
    return needs;
  }

  static Work work(const Job& /*job*/, const Scaled& problem) { return Loops::work(problem); }
  static LUXVEIL_INLINE double boost(const Arrival& /*arrival*/) { return 1; }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    Loops::run(searcher, 0);
  }

  /// A design without secrecy is reported as no swing at all.
  static LUXVEIL_INLINE bool review(const Batch& batch, int item, const Score& score,
                                    Status& /*status*/, double* /*spare*/) {
    const bool idle = score.see <= 0 && !batch.probing;
    if (idle) batch.silence(item);
    return idle;
  }
};

struct UnknownAsPublished : UnknownEves {
  using Loops = PaperKernel<BlindPaper, paper_round_steps, Shape<4, 1, 2>>;
  using Kernels = TypeList<Loops, BestSignal>;
  static constexpr bool is_quick = false;

  static bool poses(const Job& job) {
    return job.method == Method::paper && UnknownEves::poses(job);
  }

  static Needs needs(const Job& job) {
    Needs needs = UnknownEves::needs(job);
    needs.slots = 1;
    needs.trace_rows = trace::size;
    return needs;
  }

  static Work work(const Job& /*job*/, const Scaled& problem) { return Loops::work(problem); }

  /// The paper names no start. This one is the quietest AN, and a beam at Bob in half the room
  /// left.
  static LUXVEIL_INLINE float settle(const Batch& batch, const Arrival& arrival) {
    if (BlindProblem::settle(batch, arrival) != progress::working) return progress::infeasible;
    const auto [item, signal, loudest] = arrival;
    const Model& model = batch.model;
    const float found =
        model.an_power_floor > 0 ? place_quietest_noise(batch, item, signal) : progress::optimal;
    if (found == progress::infeasible || found == progress::not_found) return found;
    if (model.siso() && model.an == ArtificialNoise::zf) return found;
    const double* bob = batch.gains(item);
    double strongest = bob[0];
    for (int n = 1; n < model.leds; ++n) strongest = fmax(strongest, bob[n]);
    for (int n = 0; n < model.leds; ++n) {
      const float noise = batch.problem.design_columns > 1
                              ? batch.cell(batch.problem.design_row + model.leds + n, item)
                              : 0;
      const double share = signal < 0 ? bob[n] / strongest : static_cast<double>(n == signal);
      batch.cell(batch.problem.design_row + n, item) =
          static_cast<float>(share * (1 - fabsf(noise)) / 2);
    }
    return progress::working;
  }

  template <class Executor>
  static void search(Searcher<Executor>& searcher) {
    const Model& model = searcher.job.model;
    if (!model.siso() || model.an != ArtificialNoise::zf)
      return Loops::run(searcher, static_cast<int>(paper_subproblem_rounds));
    searcher.executor.list_all(searcher.count);
    searcher.template launch<BestSignal>({}, 1);
  }

  static LUXVEIL_INLINE Status repair(const Batch& batch, int item, Status status, double* spare) {
    return UnknownEves::repair<false>(batch, item, status, spare);
  }
};

}  // namespace luxveil::kernels
