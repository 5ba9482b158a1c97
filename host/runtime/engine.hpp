// Which back end runs, on how many workers, and why.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "kernels/backend.hpp"

namespace luxveil {

/// This process's place among those on the same machine.
struct NodeShare {
  int rank = 0;
  int ranks = 1;
};

struct Engine {
  std::string backend;
  std::string device;  // The instruction set, or the GPUs
  std::string reason;  // Why `auto` chose it
  int workers = 1;
  std::function<std::unique_ptr<Backend>(int worker)> make;

  [[nodiscard]] std::string describe() const;
};

int available_cores();

/// The widest that runs here, unless LUXVEIL_SIMD names another.
InstructionSet chosen_instruction_set();

/// The GPUs, out of `gpus`, that fall to this process.
std::vector<int> share_gpus(int gpus, NodeShare share);

/// `work` is the whole task's, in the units of kernels::estimated_work.
Engine choose_engine(const SolverSettings& settings, double work, NodeShare share = {});

}  // namespace luxveil
