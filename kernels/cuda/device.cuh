// One worker's share of a GPU. Each worker has a stream of its own, so one worker's
// transfers overlap another's kernels.
#pragma once

#include <cuda_runtime.h>

#include <cstring>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/cuda/blas.hpp"
#include "kernels/cuda/blocks.hpp"
#include "kernels/cuda/check.hpp"
#include "kernels/cuda/solvers.hpp"

namespace luxveil::kernels {

// A launch serves several chunks, each with a call of its own and so many blocks. Asking for only
// one block on each multiprocessor lets the compiler use every register, and not spill.

template <class Chosen>
__global__ void __launch_bounds__(block_threads, 1)
    solver_kernel(const Call<SolverThread>* __restrict__ calls, int blocks_each) {
  extern __shared__ float shared[];
  const Call<SolverThread>& call = calls[blockIdx.x / blocks_each];
  const int place = static_cast<int>(blockIdx.x % blocks_each * blockDim.x + threadIdx.x);
  if (place < call.count)
    call.work.run<Chosen>(place,
                          call.scratch.of_thread(shared, static_cast<int>(threadIdx.x), place));
}

template <class Stage>
__global__ void __launch_bounds__(block_threads, 1)
    stage_kernel(const Call<Stage>* __restrict__ calls, int blocks_each) {
  const Call<Stage>& call = calls[blockIdx.x / blocks_each];
  const int item = static_cast<int>(blockIdx.x % blocks_each * blockDim.x + threadIdx.x);
  if (item < call.count) call.work(item);
}

/// Work is queued, and only `wait` waits. No destructor throws: on a failed GPU every call fails.
class Device {
 public:
  static constexpr std::size_t largest_chunk = std::size_t{1} << 18U;

  explicit Device(int gpu) : gpu_(gpu) {
    activate();
    std::size_t total = 0;
    check(cudaMemGetInfo(&free_memory_, &total), "reading its free memory");
    check(cudaDeviceGetAttribute(&multiprocessors_, cudaDevAttrMultiProcessorCount, gpu),
          "reading its size");
    check(cudaDeviceGetAttribute(&has_watchdog_, cudaDevAttrKernelExecTimeout, gpu),
          "reading its time limit");
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "making a stream");
  }
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  Device(Device&&) = delete;
  Device& operator=(Device&&) = delete;
  ~Device() {
    cudaSetDevice(gpu_);
    blas_.reset();
    pinned_.clear();
    cudaStreamDestroy(stream_);
    cudaGetLastError();
  }

  void activate() const { check(cudaSetDevice(gpu_), "selecting it"); }
  void select_quietly() const { cudaSetDevice(gpu_); }
  [[nodiscard]] std::size_t free_memory() const { return free_memory_; }
  [[nodiscard]] int multiprocessors() const { return multiprocessors_; }
  /// A card that drives a display ends any launch that lasts for seconds.
  [[nodiscard]] bool has_watchdog() const { return has_watchdog_ != 0; }

  [[noreturn]] void fail_to_allocate() const {
    std::size_t unused = 0;
    check(cudaMemGetInfo(&unused, &unused), "allocating memory");
    check(cudaErrorMemoryAllocation, "allocating memory");
    __builtin_unreachable();
  }

  /// Memory that a copy may read or write until `unpin_all`. The driver makes no
  /// such promise for the host's ordinary memory.
  std::byte* pin(std::size_t bytes) {
    if (pinned_used_ == pinned_.size()) pinned_.emplace_back();
    Pinned& block = pinned_[pinned_used_++];
    if (block.capacity < bytes) {
      void* memory = nullptr;
      check(cudaMallocHost(&memory, bytes), "pinning memory");
      block.memory.reset(memory);
      block.capacity = bytes;
    }
    return static_cast<std::byte*>(block.memory.get());
  }

  void unpin_all() { pinned_used_ = 0; }

  void copy(const void* from, std::size_t bytes, void* to) const {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_), "copying");
  }

  void wait() const { check(cudaStreamSynchronize(stream_), "running its kernels"); }

  template <class Stage>
  static void run_stage(const Device& device, const void* calls, const Grid& grid) {
    stage_kernel<<<grid.calls * grid.blocks_each, block_threads, 0, device.stream_>>>(
        static_cast<const Call<Stage>*>(calls), grid.blocks_each);
    device.check(cudaGetLastError(), "launching a stage");
  }

  template <class Chosen>
  static void run_solver(const Device& device, const void* calls, const Grid& grid) {
    solver_kernel<Chosen>
        <<<grid.calls * grid.blocks_each, block_threads, grid.shared_bytes, device.stream_>>>(
            static_cast<const Call<SolverThread>*>(calls), grid.blocks_each);
    device.check(cudaGetLastError(), "launching a solver");
  }

  static bool can_multiply() { return Blas::is_installed(); }

  void multiply(const float* left, const float* right, float* product, int rows, int columns,
                int depth) {
    if (!blas_) blas_ = std::make_unique<Blas>(gpu_, stream_);
    blas_->multiply(left, right, product, rows, columns, depth);
  }

 private:
  struct Unpin {
    void operator()(void* memory) const { cudaFreeHost(memory); }
  };
  struct Pinned {
    std::unique_ptr<void, Unpin> memory;
    std::size_t capacity = 0;
  };

  void check(cudaError_t error, const char* doing) const { kernels::check(error, gpu_, doing); }

  int gpu_;
  std::size_t free_memory_ = 0;
  int multiprocessors_ = 0;
  int has_watchdog_ = 0;
  cudaStream_t stream_ = nullptr;
  std::unique_ptr<Blas> blas_;
  std::vector<Pinned> pinned_;
  std::size_t pinned_used_ = 0;
};

}  // namespace luxveil::kernels
