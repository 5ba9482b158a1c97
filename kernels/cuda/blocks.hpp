// How a launch is cut into blocks of threads.
#pragma once

#include <algorithm>
#include <cstddef>

namespace luxveil::kernels {

struct Blocks {
  int count;
  int threads;
  int scratch_stride;  // Floats from one thread's shared memory to the next

  [[nodiscard]] std::size_t shared_bytes() const {
    return sizeof(float) * threads * static_cast<std::size_t>(scratch_stride);
  }
};

/// Large shapes keep their arrays in shared memory, so fewer threads fit in a block.
inline Blocks cut_into_blocks(int items, int scratch_floats) {
  constexpr int shared_floats = 48 * 1024 / int{sizeof(float)};  // What every architecture allows
  // An odd stride puts the threads of a warp on different banks.
  const int stride = scratch_floats > 0 ? scratch_floats + (scratch_floats + 1) % 2 : 0;
  int threads = stride > 0 ? std::clamp(shared_floats / stride, 1, 128) : 128;
  if (threads > 32) threads -= threads % 32;
  return {(items + threads - 1) / threads, threads, stride};
}

}  // namespace luxveil::kernels
