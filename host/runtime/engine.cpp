#include "host/runtime/engine.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <thread>

#include "host/model/validate.hpp"
#include "host/reference/backend.hpp"

namespace luxveil {
namespace {

/// About what one core does while a GPU starts up.
constexpr double gpu_start_up_work = 5e9;
/// One worker's transfers overlap the other's kernels.
constexpr int workers_per_gpu = 2;

Engine on_gpus(NodeShare share) {
  const GpuSurvey& survey = survey_gpus();
  if (survey.gpus.empty()) {
    throw InputError(fmt::format("backend: cuda cannot run here: {}", survey.why_none));
  }
  const std::vector<int> gpus = share_gpus(static_cast<int>(survey.gpus.size()), share);
  std::vector<std::string> names;
  names.reserve(gpus.size());
  for (const int gpu : gpus) names.push_back(survey.gpus[gpu].name);
  return {"cuda", fmt::format("{}", fmt::join(names, ", ")), "",
          workers_per_gpu * static_cast<int>(gpus.size()),
          [gpus](int worker) { return make_cuda_backend(gpus[worker % gpus.size()]); }};
}

Engine on_cpu(int threads, const std::string& reason) {
  const std::string set = chosen_instruction_set().name;
  return {"cpu", set, reason, threads, [set](int /*worker*/) { return make_cpu_backend(set); }};
}

}  // namespace

std::string Engine::describe() const {
  return fmt::format("{} ({}, {} thread{}){}{}", backend, device, workers, workers == 1 ? "" : "s",
                     reason.empty() ? "" : ": ", reason);
}

int available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

InstructionSet chosen_instruction_set() {
  const std::vector<InstructionSet> sets = instruction_sets();
  const char* wanted = std::getenv("LUXVEIL_SIMD");
  if (wanted == nullptr || *wanted == '\0') return sets.front();
  std::vector<std::string> names;
  for (const InstructionSet& set : sets) {
    if (set.name == wanted) return set;
    names.push_back(set.name);
  }
  throw InputError(fmt::format("LUXVEIL_SIMD: this processor runs {}, not '{}'",
                               fmt::join(names, ", "), wanted));
}

std::vector<int> share_gpus(int gpus, NodeShare share) {
  std::vector<int> own;
  for (int gpu = share.rank % gpus; gpu < gpus; gpu += share.ranks) own.push_back(gpu);
  return own;
}

Engine choose_engine(const SolverSettings& settings, double work, NodeShare share) {
  validate(settings);
  const int fair_share = static_cast<int>(std::thread::hardware_concurrency()) / share.ranks;
  const int threads =
      settings.threads > 0 ? settings.threads : std::clamp(fair_share, 1, available_cores());
  switch (settings.backend) {
    case BackendKind::cuda:
      return on_gpus(share);
    case BackendKind::cpu:
      return on_cpu(threads, "");
    case BackendKind::reference:
      return {"reference", "double precision", "", threads,
              [](int /*worker*/) { return reference::make_backend(); }};
    case BackendKind::automatic:
      break;
  }
  if (survey_gpus().gpus.empty()) {
    return on_cpu(threads, fmt::format("CUDA is off because {}", survey_gpus().why_none));
  }
  if (work < gpu_start_up_work * threads) {
    return on_cpu(threads, "this work takes less time than a GPU takes to start");
  }
  return on_gpus(share);
}

}  // namespace luxveil
