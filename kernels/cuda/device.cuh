// One worker's share of a GPU. Each worker thread has a stream of its own, so one worker's
// transfers overlap another's kernels.
#pragma once

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/mr/device_memory_resource.h>
#include <thrust/mr/disjoint_pool.h>
#include <thrust/mr/new.h>

#include <memory>

#include "kernels/cuda/blas.hpp"
#include "kernels/cuda/blocks.hpp"
#include "kernels/cuda/check.hpp"

namespace luxveil::kernels {

/// Asking for only one block on each multiprocessor lets the compiler use every register.
template <class Thread>
__global__ void __launch_bounds__(128, 1)
    solver_kernel(Thread thread, int scratch_stride, int count) {
  extern __shared__ float shared[];
  const int place = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (place < count) thread(place, shared + static_cast<size_t>(threadIdx.x) * scratch_stride);
}

template <class Stage>
__global__ void __launch_bounds__(128) stage_kernel(Stage stage, int count) {
  const int item = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (item < count) stage(item);
}

class Device {
 public:
  static constexpr std::size_t largest_chunk = std::size_t{1} << 17U;

  explicit Device(int gpu) : gpu_(gpu) {
    activate();
    std::size_t total = 0;
    check(cudaMemGetInfo(&free_memory_, &total), "reading its free memory");
  }

  void activate() const { check(cudaSetDevice(gpu_), "selecting it"); }
  [[nodiscard]] std::size_t free_memory() const { return free_memory_; }
  auto policy() { return thrust::cuda::par(&temporaries_).on(cudaStreamPerThread); }

  static void copy(const void* from, std::size_t bytes, void* to) {
    if (bytes == 0) return;
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, cudaStreamPerThread), "copying");
    wait();
  }

  /// Waits, so that a draw is complete whichever thread solves it.
  template <class Stage>
  static void for_each(int count, const Stage& stage) {
    if (count == 0) return;
    const Blocks blocks = cut_into_blocks(count, 0);
    stage_kernel<<<blocks.count, blocks.threads, 0, cudaStreamPerThread>>>(stage, count);
    check(cudaGetLastError(), "launching a stage");
    wait();
  }

  template <class Thread>
  static void launch(const Thread& thread, int scratch_floats, int count) {
    const Blocks blocks = cut_into_blocks(count, scratch_floats);
    solver_kernel<<<blocks.count, blocks.threads, blocks.shared_bytes(), cudaStreamPerThread>>>(
        thread, blocks.scratch_stride, count);
    check(cudaGetLastError(), "launching a solver");
  }

  void multiply(const float* left, const float* right, float* product, int rows, int columns,
                int depth) {
    if (!blas_) blas_ = std::make_unique<Blas>();
    blas_->multiply(left, right, product, rows, columns, depth);
  }

 private:
  static void wait() { check(cudaStreamSynchronize(cudaStreamPerThread), "running its kernels"); }

  int gpu_;
  std::size_t free_memory_ = 0;
  std::unique_ptr<Blas> blas_;
  // Freeing device memory waits for every stream, so Thrust's temporaries are kept for reuse.
  thrust::mr::disjoint_unsynchronized_pool_resource<thrust::device_memory_resource,
                                                    thrust::mr::new_delete_resource>
      temporaries_;
};

}  // namespace luxveil::kernels
