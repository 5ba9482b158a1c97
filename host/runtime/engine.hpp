// Which back end runs, on how many workers, and why.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "host/runtime/node.hpp"
#include "kernels/backend.hpp"

namespace luxveil {

struct Engine {
  std::string backend;
  std::string device;  // The instruction set, or the GPUs
  std::string reason;  // Why `auto` chose it, and which GPUs are left out
  int workers = 1;
  std::function<std::unique_ptr<Backend>(int worker)> make;
  int gpus = 0;   // Worker w drives GPU w % gpus
  int cores = 1;  // Of the host, for what GPUs leave to it

  [[nodiscard]] int cores_for_a_worker() const { return gpus > 0 ? cores : 1; }
  [[nodiscard]] std::string describe() const;
};

/// The widest that runs here, unless LUXVEIL_SIMD names another.
InstructionSet chosen_instruction_set();

/// The work that a GPU would take off the CPU. Under uncertainty it is negative: a few realizations
/// take most of the steps, and one thread of a GPU is far slower at them than a core.
double work_for_a_gpu(const Job& job, double realizations);

/// Where this is false, the GPUs' driver is never started.
bool wants_gpus(const SolverSettings& settings, double work, const NodeShare& node);

/// `work` is the whole task's, by `work_for_a_gpu`.
Engine choose_engine(const SolverSettings& settings, double work, const NodeShare& node = {});

}  // namespace luxveil
