// The entry to the kernels of each instruction set. Each has object files of its own.
#pragma once

#include <cstddef>
#include <optional>

#include "kernels/search/scaled.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

struct PackLaunch {
  int kernel;  // Its place in the list of kernels
  Launch launch;
  Scaled problem;
  Workspace work;
  const int* items;  // In rising order
  int count;
  void* scratch;  // Aligned to 64 bytes
  std::size_t scratch_bytes;
};

/// Returns the scratch bytes that the launch needs, and runs it only if it was given as many.
using PackKernels = std::optional<std::size_t> (*)(const PackLaunch&);

/// Returns nothing if another part has the kernel.
template <int Lanes, int Number, int Parts>
std::optional<std::size_t> launch_part(const PackLaunch& call);

}  // namespace luxveil::kernels
