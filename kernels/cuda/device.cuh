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

namespace luxveil::kernels {

/// Asking for only one block on each multiprocessor lets the compiler use every register.
template <class Thread>
__global__ void __launch_bounds__(block_threads, 1)
    solver_kernel(Thread thread, ScratchPlan scratch, int count) {
  extern __shared__ float shared[];
  const int place = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (place < count) thread(place, scratch.of_thread(shared, static_cast<int>(threadIdx.x), place));
}

template <class Stage>
__global__ void __launch_bounds__(block_threads) stage_kernel(Stage stage, int count) {
  const int item = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
  if (item < count) stage(item);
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

  [[noreturn]] void fail_to_allocate() const {
    std::size_t unused = 0;
    check(cudaMemGetInfo(&unused, &unused), "allocating memory");
    check(cudaErrorMemoryAllocation, "allocating memory");
    __builtin_unreachable();
  }

  /// The host's bytes have been read when this returns.
  void upload(const void* from, std::size_t bytes, void* to) const {
    if (bytes == 0) return;
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_), "copying");
  }

  /// The bytes go to pinned memory, which the host need not wait for, and reach `to` in `wait`.
  void download(const void* from, std::size_t bytes, void* to) {
    if (bytes == 0) return;
    if (downloads_ == pinned_.size()) pinned_.emplace_back();
    Pinned& block = pinned_[downloads_];
    if (block.capacity < bytes) {
      void* memory = nullptr;
      check(cudaMallocHost(&memory, bytes), "pinning memory");
      block.memory.reset(memory);
      block.capacity = bytes;
    }
    check(cudaMemcpyAsync(block.memory.get(), from, bytes, cudaMemcpyDeviceToHost, stream_),
          "copying");
    block.destination = to;
    block.bytes = bytes;
    ++downloads_;
  }

  void wait() {
    const std::size_t arrived = std::exchange(downloads_, 0);
    check(cudaStreamSynchronize(stream_), "running its kernels");
    for (const Pinned& block : std::span(pinned_).first(arrived)) {
      std::memcpy(block.destination, block.memory.get(), block.bytes);
    }
  }

  template <class Stage>
  void for_each(int count, const Stage& stage) const {
    stage_kernel<<<blocks_for(count), block_threads, 0, stream_>>>(stage, count);
    check(cudaGetLastError(), "launching a stage");
  }

  template <class Thread>
  void launch(const Thread& thread, const ScratchPlan& scratch, int count) const {
    solver_kernel<<<blocks_for(count), block_threads, scratch.shared_bytes(), stream_>>>(
        thread, scratch, count);
    check(cudaGetLastError(), "launching a solver");
  }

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
    void* destination = nullptr;
    std::size_t bytes = 0;
  };

  void check(cudaError_t error, const char* doing) const { kernels::check(error, gpu_, doing); }

  int gpu_;
  std::size_t free_memory_ = 0;
  int multiprocessors_ = 0;
  cudaStream_t stream_ = nullptr;
  std::unique_ptr<Blas> blas_;
  std::vector<Pinned> pinned_;
  std::size_t downloads_ = 0;  // Of the pinned blocks, those that the next wait fills
};

}  // namespace luxveil::kernels
