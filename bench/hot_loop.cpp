// How close the ADMM step comes to what the processor can do.
#include <array>

#include "bench/counted.hpp"
#include "bench/measure.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/stopwatch.hpp"
#include "kernels/objectives/known.hpp"
#include "kernels/stages/plan.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::bench {
namespace {

Job headline_job() { return make_job({}, {Scheme::miso, Csi::known}, {}, 4, 3); }

/// With one AN stream; the few steps with two are counted as if they had one.
double operations_per_step() {
  const kernels::Scaled problem = kernels::scale_problem(headline_job());
  kernels::Scratch<Counted> scratch;
  kernels::KnownSolver<Counted, kernels::Shape<4, 4, 2>> solver(scratch, problem);
  operations = 0;
  for (int step = 0; step < 8; ++step) solver.advance(step);
  return operations / 8;
}

struct Use {
  double steps_each;
  double lane_share;
  double seconds_each;
};

Use solve_headline() {
  const Channels channels = draw_channels({}, 3, 300'000);
  Crew crew(choose_engine({.backend = BackendKind::cpu, .threads = 1}, 0));
  const Stopwatch watch;
  solve_batch(crew, headline_job(), view_of(channels));
  const auto count = static_cast<double>(channels.realizations());
  const LaneUse lanes = crew.backend().lane_use();
  return {lanes.useful / count, lanes.useful / lanes.issued, watch.seconds() / count};
}

/// Independent chains of multiply-adds, enough to fill every pipeline. Operations a second.
template <class Vector>
[[gnu::always_inline]] inline double multiply_add_rate() {
  constexpr int rounds = 100'000'000;
  constexpr int lanes = sizeof(Vector) / sizeof(float);
  float factor = 0.999F;
  benchmark::DoNotOptimize(factor);
  Vector chains[12];
  for (std::size_t i = 0; i < std::size(chains); ++i)
    chains[i] = Vector{} + factor * static_cast<float>(i);
  const Stopwatch watch;
  for (int round = 0; round < rounds; ++round) {
    for (Vector& chain : chains) chain = chain * factor + 1.0F;
  }
  Vector sum{};
  for (const Vector& chain : chains) sum += chain;
  benchmark::DoNotOptimize(sum[0] + sum[lanes - 1]);
  return 2.0 * lanes * std::size(chains) * rounds / watch.seconds();
}

using Floats4 [[gnu::vector_size(16)]] = float;
#if defined(__x86_64__)
using Floats8 [[gnu::vector_size(32)]] = float;
using Floats16 [[gnu::vector_size(64)]] = float;
[[gnu::target("avx512f,fma")]] double peak_avx512() { return multiply_add_rate<Floats16>(); }
[[gnu::target("avx2,fma")]] double peak_avx2() { return multiply_add_rate<Floats8>(); }
#endif

double peak_rate() {
#if defined(__x86_64__)
  if (chosen_instruction_set().lanes == 16) return peak_avx512();
  if (chosen_instruction_set().lanes == 8) return peak_avx2();
#endif
  return multiply_add_rate<Floats4>();
}

}  // namespace

double operations_per_realization() { return solve_headline().steps_each * operations_per_step(); }

void add_hot_loop_benchmarks() {
  benchmark::AddCustomContext("instruction_set", chosen_instruction_set().name);
  add("hot_loop", [](benchmark::UserCounters& counters) {
    const Use use = solve_headline();
    const double rate = use.steps_each * operations_per_step() / use.seconds_each;
    const double peak = peak_rate();
    counters["steps"] = use.steps_each;
    counters["operations_per_step"] = operations_per_step();
    counters["useful_lanes_percent"] = 100 * use.lane_share;
    counters["gflops"] = rate / 1e9;
    counters["peak_gflops"] = peak / 1e9;
    counters["peak_percent"] = 100 * rate / peak;
  });
}

}  // namespace luxveil::bench
