// What the benchmarks share.
#pragma once

#include <benchmark/benchmark.h>

#include <string>

#include "host/settings/study.hpp"

namespace luxveil::bench {

/// The paper's room for a side of 2, else a square grid of LEDs 2.5 m apart. One CPU thread.
Study make_study(Scheme scheme, Csi csi, int eves, int side = 2);

inline Study headline() { return make_study(Scheme::miso, Csi::known, 3); }

/// Wall seconds of the whole study: draws, solves, statistics, checkpoints and result files.
double time_whole_run(Study study, std::uint64_t realizations);

/// As many realizations as take about this long.
std::uint64_t realizations_for(const Study& study, double seconds);

/// Registers a benchmark that runs once and reports through counters.
void add(const std::string& name, const std::function<void(benchmark::UserCounters&)>& body);

void print_subproblems();
/// The reference solves the first `checked` rows of each scenario.
void print_survey(std::uint64_t first, std::uint64_t count, std::size_t checked);
void print_formula_survey(std::uint64_t first, std::uint64_t count, std::size_t checked);

void add_peer_benchmarks();
void add_scaling_benchmarks();
void add_open_problem_benchmarks();
void add_formula_benchmarks();
void add_uncertainty_benchmarks();
void add_sampling_benchmarks();
void add_room_benchmarks();

}  // namespace luxveil::bench
