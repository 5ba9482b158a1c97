#include "host/runtime/engine.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdlib>

#include "host/model/validate.hpp"
#include "host/runtime/first_use.hpp"
#include "host/runtime/reference_backend.hpp"

namespace luxveil {
namespace {

/// About what one core does while a GPU starts up.
constexpr double gpu_start_up_work = 5e9;
/// One worker's transfers overlap the other's kernels.
constexpr int workers_per_gpu = 2;

/// The GPUs that this process may use, and why it may not use the others.
class GpuChoice {
 public:
  explicit GpuChoice(const NodeShare& node) {
    const GpuSurvey& survey = survey_gpus();
    if (survey.gpus.empty()) excuses_.push_back(survey.why_none);
    std::vector<Gpu> fit = survey.gpus;
    std::erase_if(fit, [&](const Gpu& gpu) { return excuse(gpu, gpu.why_unfit); });
    for (const int place : share_gpus(static_cast<int>(fit.size()), node))
      gpus_.push_back(fit[place]);
  }

  /// Takes as long as the GPUs take to start.
  void try_each() {
    std::erase_if(gpus_, [&](const Gpu& gpu) { return excuse(gpu, why_card_is_unfit(gpu)); });
  }

  [[nodiscard]] bool empty() const { return gpus_.empty(); }
  [[nodiscard]] std::string excuses() const { return fmt::to_string(fmt::join(excuses_, "; ")); }

  [[nodiscard]] Engine engine(int cores) const {
    std::vector<std::string> names;
    names.reserve(gpus_.size());
    for (const Gpu& gpu : gpus_) names.push_back(gpu.name);
    const auto count = static_cast<int>(gpus_.size());
    return {
        "cuda",
        fmt::to_string(fmt::join(names, ", ")),
        excuses(),
        workers_per_gpu * count,
        [gpus = gpus_](int worker) { return make_cuda_backend(gpus[worker % gpus.size()].index); },
        count,
        cores};
  }

 private:
  bool excuse(const Gpu& gpu, const std::string& why) {
    if (!why.empty()) excuses_.push_back(fmt::format("{} cannot be used: {}", gpu.label(), why));
    return !why.empty();
  }

  std::vector<Gpu> gpus_;
  std::vector<std::string> excuses_;
};

int threads_of(const SolverSettings& settings, const NodeShare& node) {
  return settings.threads > 0 ? settings.threads : share_cores(node);
}

Engine on_cpu(int threads, const std::string& reason) {
  const std::string set = chosen_instruction_set().name;
  return {"cpu", set,    reason, threads, [set](int /*worker*/) { return make_cpu_backend(set); },
          0,     threads};
}

}  // namespace

std::string Engine::describe() const {
  return fmt::format("{} ({}, {} thread{}){}{}", backend, device, workers, workers == 1 ? "" : "s",
                     reason.empty() ? "" : ": ", reason);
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

double work_for_a_gpu(const Job& job, double realizations) {
  return work_of(job, realizations) * (job.is_uncertain() ? -1 : 1);
}

bool wants_gpus(const SolverSettings& settings, double work, const NodeShare& node) {
  if (settings.backend != BackendKind::automatic) return settings.backend == BackendKind::cuda;
  return work >= gpu_start_up_work * threads_of(settings, node);
}

Engine choose_engine(const SolverSettings& settings, double work, const NodeShare& node) {
  validate(settings);
  const int threads = threads_of(settings, node);
  if (settings.backend == BackendKind::reference) {
    return {"reference",
            "double precision",
            "",
            threads,
            [](int /*worker*/) { return reference::make_backend(); },
            0,
            threads};
  }
  if (!wants_gpus(settings, work, node)) return on_cpu(threads, "");
  const bool automatic = settings.backend == BackendKind::automatic;
  GpuChoice gpus(node);
  gpus.try_each();
  if (!gpus.empty()) return gpus.engine(threads);
  if (automatic) return on_cpu(threads, "CUDA is off because " + gpus.excuses());
  throw InputError("backend: cuda cannot run here: " + gpus.excuses());
}

}  // namespace luxveil
