// How a launch is cut into blocks of threads, and where each thread's scratch memory lies.
#pragma once

#include <cstddef>

#include "kernels/lanes/array.hpp"

namespace luxveil::kernels {

inline constexpr int block_threads = 128;
/// The floats of shared memory that a thread may take: two blocks then fit in 100 KiB, and one in
/// the 48 KiB that every architecture allows.
inline constexpr int most_near_floats = 96;

inline int blocks_for(int items) { return (items + block_threads - 1) / block_threads; }

/// A large shape keeps its small arrays in shared memory and the rest in global memory, so every
/// warp is full whatever the size of the room.
struct ScratchPlan {
  int near_floats;
  int far_floats;
  float* far;

  [[nodiscard]] std::size_t shared_bytes() const {
    return sizeof(float) * block_threads * near_floats;
  }

  [[nodiscard]] LUXVEIL_INLINE Scratch<float> of_thread(float* shared, int in_block,
                                                        int in_launch) const {
    return {shared + offset(in_block, near_floats), far + offset(in_launch, far_floats),
            near_floats};
  }

 private:
  static LUXVEIL_INLINE std::ptrdiff_t offset(int thread, int floats) {
    constexpr int warp = scratch_stride<float>;
    return std::ptrdiff_t{thread - thread % warp} * floats + (floats > 0 ? thread % warp : 0);
  }
};

/// One chunk's part of a launch.
template <class Work>
struct Call {
  Work work;
  int count;
  ScratchPlan scratch;
};

struct Grid {
  int calls;
  int blocks_each;
  std::size_t shared_bytes;
};

class Device;
using Launcher = void (*)(const Device& device, const void* calls, const Grid& grid);

}  // namespace luxveil::kernels
