#include <unistd.h>

#include <algorithm>

#include "bench/measure.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/runner.hpp"

namespace luxveil::bench {

Study make_study(Scheme scheme, Csi csi, int eves, int side) {
  Study study;
  study.schemes = {scheme};
  study.csis = {csi};
  study.eves = {eves};
  study.solver = {.backend = BackendKind::cpu, .threads = 1};
  if (side > 2) {
    study.scenario.room.size = {2.5 * side, 2.5 * side, 3};
    study.led_grid = {side, side};
  }
  complete(study, [](const std::string& /*note*/) {});
  return study;
}

double time_whole_run(Study study, std::uint64_t realizations) {
  const auto folder =
      std::filesystem::temp_directory_path() / ("luxveil-bench-" + std::to_string(gettid()));
  study.realizations = realizations;
  const Stopwatch watch;
  Agenda agenda(study);
  Team alone;
  run_study(study, agenda, {folder}, alone, {});
  const double seconds = watch.seconds();
  remove_all(folder);
  return seconds;
}

std::uint64_t realizations_for(const Study& study, double seconds) {
  for (std::uint64_t count = 16;; count *= 4) {
    // The lesser of two, since one slow write to the disk would end the search at a tiny count.
    const double taken = std::min(time_whole_run(study, count), time_whole_run(study, count));
    if (taken > 0.1)
      return std::max(count,
                      static_cast<std::uint64_t>(static_cast<double>(count) * seconds / taken));
  }
}

void add(const std::string& name, const std::function<void(benchmark::UserCounters&)>& body) {
  const auto run = [body](benchmark::State& state) {
    while (state.KeepRunning()) body(state.counters);
  };
  benchmark::RegisterBenchmark(name.c_str(), run)->Iterations(1)->Unit(benchmark::kSecond);
}

}  // namespace luxveil::bench

int main(int argc, char** argv) {
  if (argc == 2 && argv[1] == std::string_view("--subproblems")) {
    luxveil::bench::print_subproblems();
    return 0;
  }
  for (const auto& [flag, print] : {std::pair{"--survey", &luxveil::bench::print_survey},
                                    {"--survey-formulas", &luxveil::bench::print_formula_survey}}) {
    if (argc != 5 || argv[1] != std::string_view(flag)) continue;
    print(std::stoull(argv[2]), std::stoull(argv[3]), std::stoull(argv[4]));
    return 0;
  }
  luxveil::bench::add_peer_benchmarks();
  luxveil::bench::add_scaling_benchmarks();
  luxveil::bench::add_open_problem_benchmarks();
  luxveil::bench::add_formula_benchmarks();
  luxveil::bench::add_uncertainty_benchmarks();
  luxveil::bench::add_sampling_benchmarks();
  luxveil::bench::add_room_benchmarks();
  benchmark::AddCustomContext("instruction_set", luxveil::chosen_instruction_set().name);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
