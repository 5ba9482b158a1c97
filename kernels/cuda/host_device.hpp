// Stands in for a GPU on Thrust's host system. It runs a launch block by block, with shared memory
// of just the size that a GPU would give it, so that a sanitizer sees any overrun.
#pragma once

#include <cmath>
#include <cstring>
#include <new>
#include <vector>

#include "kernels/cpu/product.hpp"
#include "kernels/cuda/blocks.hpp"

namespace luxveil::kernels {

class Device {
 public:
  static constexpr std::size_t largest_chunk = 96;

  explicit Device(int /*gpu*/) {}
  static void activate() {}
  static std::size_t free_memory() { return std::size_t{1} << 30U; }
  static void select_quietly() {}
  static int multiprocessors() { return 40; }
  [[noreturn]] static void fail_to_allocate() { throw std::bad_alloc(); }

  static void upload(const void* from, std::size_t bytes, void* to) {
    if (bytes > 0) std::memcpy(to, from, bytes);
  }
  static void download(const void* from, std::size_t bytes, void* to) { upload(from, bytes, to); }
  static void wait() {}

  template <class Stage>
  static void for_each(int count, const Stage& stage) {
    for (int item = 0; item < count; ++item) stage(item);
  }

  template <class Thread>
  static void launch(const Thread& thread, const ScratchPlan& scratch, int count) {
    for (int first = 0; first < count; first += block_threads) {
      std::vector<float> shared(scratch.shared_bytes() / sizeof(float), NAN);
      for (int index = 0; index < block_threads && first + index < count; ++index) {
        thread(first + index, scratch.of_thread(shared.data(), index, first + index));
      }
    }
  }

  static void multiply(const float* left, const float* right, float* product, int rows, int columns,
                       int depth) {
    std::vector<float> result;
    multiply_on_cpu({left, left + std::ptrdiff_t{rows} * depth},
                    {right, right + std::ptrdiff_t{columns} * depth}, depth, result);
    upload(result.data(), result.size() * sizeof(float), product);
  }
};

}  // namespace luxveil::kernels
