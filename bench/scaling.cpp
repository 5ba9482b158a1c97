// How the time grows, what the extras cost, and the GPU.
#include <fmt/format.h>

#include <thread>

#include "bench/measure.hpp"
#include "host/formats/files.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/agenda.hpp"
#include "host/study/checkpoint.hpp"
#include "kernels/stages/count.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::bench {
namespace {

void threads(benchmark::UserCounters& counters) {
  constexpr std::uint64_t count = 600'000;
  Study paired = headline();
  paired.solver.threads = 2;
  double alone = 0;
  double together = 0;
  double apart = 0;
  for (int turn = 0; turn < 5; ++turn) {
    alone += time_whole_run(headline(), count);
    together += time_whole_run(paired, count);
    // Two studies that share nothing show what the machine's second core can give at all.
    const Stopwatch watch;
    {
      const std::jthread other([] { time_whole_run(headline(), count / 2); });
      time_whole_run(headline(), count / 2);
    }
    apart += watch.seconds();
  }
  counters["two_over_one"] = alone / together;
  counters["two_separate_over_one"] = alone / apart;
}

void realizations(benchmark::UserCounters& counters) {
  for (const double count : {1e5, 1e6, 1e7}) {
    counters[fmt::format("us_at_{:.0e}", count)] =
        1e6 * time_whole_run(headline(), static_cast<std::uint64_t>(count)) / count;
  }
}

/// Draws and solves, and keeps nothing.
double time_bare(const Study& study, ThreadPool& pool, std::uint64_t count) {
  Agenda agenda(study);
  agenda.furnish(study);
  const std::size_t chunk = pool.chunk_for(agenda.jobs[0], count);
  std::vector<Solved> solved(pool.size());
  const Stopwatch watch;
  pool.run((count + chunk - 1) / chunk, [&](std::size_t task, int worker) {
    pool.backend(worker).draw(
        agenda.sites[0], {study.seed, task * chunk,
                          std::min<std::size_t>(chunk, count - task * chunk), study.most_eves()});
    pool.backend(worker).solve_and_count(agenda.jobs[0], {study.outage_rates}, solved[worker]);
  });
  return watch.seconds();
}

/// Timed in place, since the difference of two whole runs drowns in a shared machine's noise.
void bookkeeping(benchmark::UserCounters& counters) {
  const Study study = headline();
  ThreadPool pool(choose_engine(study.solver, 0));
  Agenda agenda(study);
  agenda.furnish(study);
  Checkpoint state{identity_of(study), 0, 0, 0, agenda.empty_totals()};
  const auto path = std::filesystem::temp_directory_path() / "luxveil-bench-checkpoint";
  const std::size_t chunk = pool.backend().chunk_size(agenda.jobs[0]);
  Solved solved;
  const kernels::CountLayout layout{static_cast<int>(study.outage_rates.size()), 0};
  double counting = 0;
  double saving = 0;
  const Stopwatch whole;
  for (int second = 1; second <= 10; ++second) {
    for (; whole.seconds() < second; state.done += chunk) {
      pool.backend().draw(agenda.sites[0], {study.seed, state.done, chunk, study.most_eves()});
      pool.backend().solve(agenda.jobs[0], solved);
      const Stopwatch watch;
      state.totals.tallies[0].add(layout, state.done, solved, {}, study.outage_rates);
      counting += watch.seconds();
    }
    const Stopwatch watch;
    write_file(path, checkpoint_bytes(state));
    saving += watch.seconds();
  }
  counters["statistics_percent"] = 100 * counting / whole.seconds();
  counters["checkpoints_percent"] = 100 * saving / whole.seconds();
  remove(path);
}

/// All that the host does with a GPU's chunk, short of queueing it: it takes the counters from
/// pinned memory, and adds them to its tally.
void host_share(benchmark::UserCounters& counters) {
  constexpr int chunk = 1 << 18;
  constexpr int turns = 200;
  const Designs designs = solve({}, headline().single().problem, draw_channels({}, 3, chunk));
  const std::vector<double> targets = headline().outage_rates;
  const kernels::CountLayout layout{static_cast<int>(targets.size()), 0};
  std::vector<std::uint64_t> pinned(layout.size());
  const kernels::Count count{
      layout,  chunk,          0,       designs.status.data(), designs.scores.data(),
      nullptr, targets.data(), nullptr, pinned.data()};
  for (int call = 0; call < count.calls(); ++call) count(call);
  Tally tally;
  Solved solved;
  const Stopwatch watch;
  for (int turn = 0; turn < turns; ++turn) {
    solved.counters = pinned;
    tally.add(layout, 0, solved, {}, targets);
  }
  counters["from_counters_ns"] = 1e9 * watch.seconds() / turns / chunk;
  solved = {};
  solved.status = designs.status;
  solved.scores = designs.scores;
  const Stopwatch rows;
  tally.add(layout, 0, solved, {}, targets);
  counters["from_rows_ns"] = 1e9 * rows.seconds() / chunk;
}

void search_steps(benchmark::UserCounters& counters) {
  constexpr std::uint64_t count = 300'000;
  ThreadPool pool(choose_engine(headline().solver, 0));
  time_bare(headline(), pool, count);
  const LaneUse lanes = pool.backend().lane_use();
  counters["steps"] = lanes.useful / count;
  counters["useful_lanes_percent"] = 100 * lanes.useful / lanes.issued;
}

void zone(benchmark::UserCounters& counters) {
  for (const auto& [name, scheme] :
       {std::pair{"selective", Scheme::selective_siso}, {"miso", Scheme::miso}}) {
    Study study = make_study(scheme, Csi::zone, 1);
    study.powers_dbm = {25};
    study.solver.threads = 2;
    const std::uint64_t count = realizations_for(study, 3);
    counters[fmt::format("{}_per_second", name)] =
        static_cast<double>(count) / time_whole_run(study, count);
  }
}

/// The call that Python's `solve` is compared with: the least of several, on one thread.
void library_call(benchmark::UserCounters& counters) {
  const Channels channels = draw_channels({}, 3, 100'000);
  double least = INFINITY;
  for (int turn = 0; turn < 2; ++turn) {
    const Stopwatch watch;
    solve({}, headline().single().problem, channels, headline().solver);
    least = std::min(least, watch.seconds());
  }
  counters["seconds"] = least;
}

void gpu(benchmark::UserCounters& counters) {
  const Study study = headline();
  ThreadPool cpus(choose_engine({.backend = BackendKind::cpu}, 0));
  const Stopwatch starting;
  ThreadPool gpus(choose_engine({.backend = BackendKind::cuda}, 0));
  time_bare(study, gpus, 64);
  counters["start_up_seconds"] = starting.seconds();
  std::uint64_t overtakes = 0;
  for (std::uint64_t count = 64; overtakes == 0 && count < 10'000'000; count *= 2) {
    if (time_bare(study, gpus, count) < time_bare(study, cpus, count)) overtakes = count;
  }
  counters["overtakes_cpu_at"] = static_cast<double>(overtakes);
  constexpr std::uint64_t count = 10'000'000;
  counters["per_second"] = count / time_bare(study, gpus, count);
}

}  // namespace

void add_scaling_benchmarks() {
  add("threads", threads);
  add("realizations", realizations);
  add("bookkeeping", bookkeeping);
  add("host_share", host_share);
  add("search_steps", search_steps);
  add("zone", zone);
  add("library_call", library_call);
  if (survey_gpus().gpus.empty()) {
    benchmark::AddCustomContext("gpu", "not measured: " + survey_gpus().why_none);
  } else {
    add("gpu", gpu);
  }
}

}  // namespace luxveil::bench
