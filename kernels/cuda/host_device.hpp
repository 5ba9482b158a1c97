// Stands in for a GPU on Thrust's host system. It runs a launch block by block, with shared memory
// of just the size that a GPU would give it, so that a sanitizer sees any overrun.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstring>
#include <new>
#include <span>
#include <vector>

#include "kernels/cpu/product.hpp"
#include "kernels/cuda/solvers.hpp"

namespace luxveil::kernels {

class Device {
 public:
  static constexpr std::size_t largest_chunk = 96;

  explicit Device(int /*gpu*/) {}
  static void activate() {}
  static std::size_t free_memory() { return std::size_t{1} << 30U; }
  static void select_quietly() {}
  static int multiprocessors() { return 40; }
  static bool has_watchdog() { return true; }
  [[noreturn]] static void fail_to_allocate() { throw std::bad_alloc(); }

  std::byte* pin(std::size_t bytes) { return pinned_.emplace_back(bytes).data(); }
  void unpin_all() { pinned_.clear(); }
  static void copy(const void* from, std::size_t bytes, void* to) { std::memcpy(to, from, bytes); }
  static void wait() {}

  template <class Stage>
  static void run_stage(const Device& /*device*/, const void* calls, const Grid& grid) {
    for (const Call<Stage>& call : std::span(static_cast<const Call<Stage>*>(calls), grid.calls)) {
      for (int item = 0; item < call.count; ++item) call.work(item);
    }
  }

  template <class Chosen>
  static void run_solver(const Device& /*device*/, const void* calls, const Grid& grid) {
    for (const Call<SolverThread>& call :
         std::span(static_cast<const Call<SolverThread>*>(calls), grid.calls)) {
      for (int first = 0; first < call.count; first += block_threads) {
        std::vector<float> shared(grid.shared_bytes / sizeof(float), NAN);
        for (int index = 0; index < block_threads && first + index < call.count; ++index)
          call.work.run<Chosen>(first + index,
                                call.scratch.of_thread(shared.data(), index, first + index));
      }
    }
  }

  static bool can_multiply() { return true; }

  static void multiply(const float* left, const float* right, float* product, int rows, int columns,
                       int depth) {
    std::vector<float> result;
    multiply_on_cpu({left, left + std::ptrdiff_t{rows} * depth},
                    {right, right + std::ptrdiff_t{columns} * depth}, depth, result);
    copy(result.data(), result.size() * sizeof(float), product);
  }

 private:
  std::vector<std::vector<std::byte>> pinned_;
};

}  // namespace luxveil::kernels
