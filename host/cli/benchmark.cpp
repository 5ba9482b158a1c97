// `benchmark`: checks and times each back end here, in a report that a user can send.
#include <fmt/format.h>

#include <fmt/ranges.h>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

#include "host/cli/commands.hpp"
#include "host/cli/console.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/runner.hpp"
#include "host/study/verify.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::cli {
namespace {

struct StandardCase {
  std::string name;
  Study study;
  std::size_t checked;  // Realizations that the reference solves in about a second
};

std::vector<StandardCase> standard_cases() {
  const auto study_of = [](Scheme scheme, Csi csi, int eves, int side = 0) {
    Study study;
    study.schemes = {scheme};
    study.csis = {csi};
    study.eves = {eves};
    if (csi == Csi::estimated) study.scenario.errors.eve_position = 0.5;
    if (side > 0) {
      study.scenario.room.size = {2.5 * side, 2.5 * side, 3};
      study.led_grid = {side, side};
    }
    complete(study, [](const std::string& /*note*/) {});
    return study;
  };
  return {{"MISO, 3 known Eves", study_of(Scheme::miso, Csi::known, 3), 32},
          {"selective SISO, 3 known Eves", study_of(Scheme::selective_siso, Csi::known, 3), 32},
          {"MISO, unknown CSI", study_of(Scheme::miso, Csi::unknown, 1), 32},
          {"MISO, 3 Eves known to 0.5 m", study_of(Scheme::miso, Csi::estimated, 3), 8},
          {"16 LEDs, 4 known Eves", study_of(Scheme::miso, Csi::known, 4, 4), 2}};
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown processor";
}

/// Whole studies, each four times the last, until one takes half a second. The speed comes with
/// that study's size, since a small one leaves a GPU idle.
std::string time_studies(Study study, BackendKind backend) {
  study.solver.backend = backend;
  for (study.realizations = 256;; study.realizations *= 4) {
    Agenda agenda(study);
    Team alone;
    const Stopwatch watch;
    run_study(study, agenda, {}, alone, {});
    if (watch.seconds() > 0.5)
      return fmt::format("{:.3g} | {}", static_cast<double>(study.realizations) / watch.seconds(),
                         study.realizations);
  }
}

/// Returns whether every back end passed.
bool report_case(const StandardCase& one, const std::vector<Engine>& engines, double tolerance) {
  Agenda agenda(one.study);
  agenda.furnish(one.study);
  Job& job = agenda.jobs[0];
  job.keep_designs = true;
  const DrawRange range = draws_of(one.study, 0, one.checked);
  reference::Chunk chunk;
  chunk.draw(agenda.sites[0], range);
  ThreadPool exact(choose_engine({.backend = BackendKind::reference}, 0));
  const Designs best = solve_drawn(exact, job, agenda.sites[0], range);
  bool passed = true;
  for (const Engine& engine : engines) {
    ThreadPool pool(engine, say);
    const Comparison result =
        compare(job, chunk, solve_drawn(pool, job, agenda.sites[0], range), best);
    const std::vector<std::string> failures = result.failures(tolerance);
    fmt::print("| {} | {} | {} | {:.3f}% | {:.0e} | {} |\n", one.name, engine.backend,
               time_studies(one.study, engine.gpus > 0 ? BackendKind::cuda : BackendKind::cpu),
               100 * result.mean_shortfall, result.score_error,
               failures.empty() ? "ok" : fmt::format("FAILED: {}", fmt::join(failures, "; ")));
    std::fflush(stdout);
    passed = passed && failures.empty();
  }
  return passed;
}

}  // namespace

int benchmark_command(Study& /*study*/, const Arguments& arguments) {
  std::vector<Engine> engines{choose_engine({.backend = BackendKind::cpu}, 0)};
  fmt::print("luxveil {}, built with the C++ compiler {}\n{}: {}\n", version(), __VERSION__,
             processor_name(), engines[0].describe());
  const Stopwatch watch;
  const Engine widest = choose_engine({}, INFINITY);
  for (const Gpu& gpu : survey_gpus().gpus)
    fmt::print("{}, {} MiB, {}\n", gpu.label(), gpu.memory >> 20U, survey_gpus().versions);
  if (!widest.reason.empty()) fmt::print("{}\n", widest.reason);
  if (widest.gpus > 0) {
    fmt::print("Starting and testing the GPUs took {:.1f} s\n", watch.seconds());
    engines.push_back(widest);
  }
  fmt::print(
      "\n| case | back end | realizations a second | in a study of | short of the reference | "
      "scoring error | "
      "check |\n|---|---|---|---|---|---|---|\n");
  bool passed = true;
  for (const StandardCase& one : standard_cases())
    passed = report_case(one, engines, arguments.tolerance) && passed;
  return passed ? 0 : 1;
}

}  // namespace luxveil::cli
