// The entry to the solvers' kernels, which are compiled apart from the pipeline.
#pragma once

#include "kernels/cuda/blocks.hpp"
#include "kernels/cuda/worklist.hpp"
#include "kernels/search/kernel.hpp"

namespace luxveil::kernels {

/// What one GPU thread does in a launch.
struct SolverThread {
  Launch launch;
  Scaled problem;
  Workspace work;
  Worklist list;
  WorklistWriter unfinished;
  int rounds;

  template <class Chosen>
  LUXVEIL_INLINE void run(int place, const Scratch<float>& scratch) const {
    unfinished.begin(place);
    const int item = list.at(place);
    if (item < 0) return;
    LUXVEIL_KEEP_LOOP
    for (int round = 0; round < rounds; ++round) {
      run_kernel<float, Chosen>(launch, problem, work, {item}, scratch);
      if (work.row(Workspace::progress)[item] != progress::working) return;
    }
    if (unfinished.items != nullptr) unfinished.append(item);
  }
};

/// For the kernel at this place in the list. Null if another part has it in the problem's shape.
template <int Number>
Launcher solver_in_part(int kernel, const Scaled& problem);

}  // namespace luxveil::kernels
