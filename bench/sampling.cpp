// Sobol's points against random draws, with the same solver, on every core.
#include "bench/measure.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/runner.hpp"

namespace luxveil::bench {
namespace {

Outcome run_sampled(Study study, Sampling sampling) {
  study.sampling = sampling;
  study.solver.threads = 0;
  complete(study, [](const std::string& /*note*/) {});
  Agenda agenda(study);
  Team alone;
  return run_study(study, agenda, {}, alone, {});
}

/// Sobol's variance is that between whole studies with their own seeds, so it trusts no interval.
void variance(benchmark::UserCounters& counters) {
  constexpr int seeds = 32;
  Study study = headline();
  study.realizations = 1U << 18U;
  Moments means;
  for (study.seed = 1; study.seed <= seeds; ++study.seed)
    means.add(run_sampled(study, Sampling::sobol).totals.tallies[0].mean(&Sums::see).mean);
  const double sobol = estimate_mean(means.sum.value(), means.squares.value(), seeds).half_width /
                       student_factor(seeds - 1);
  const double random =
      run_sampled(study, Sampling::random).totals.tallies[0].mean(&Sums::see).half_width /
      student_factor(study.realizations - 1);
  counters["random_over_sobol"] = random * random / (sobol * sobol * seeds);
}

void time_to_precision(benchmark::UserCounters& counters) {
  Study study = headline();
  study.precision = 0.0002;
  for (const auto& [name, sampling] :
       {std::pair{"sobol", Sampling::sobol}, {"random", Sampling::random}}) {
    const Stopwatch watch;
    counters[name + std::string("_realizations")] =
        static_cast<double>(run_sampled(study, sampling).done);
    counters[name + std::string("_seconds")] = watch.seconds();
  }
}

}  // namespace

void add_sampling_benchmarks() {
  add("sampling/variance", variance);
  add("sampling/precision", time_to_precision);
}

}  // namespace luxveil::bench
