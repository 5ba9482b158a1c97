// Runs the pipeline's stages through Thrust. Under nvcc that is a GPU. Under a host compiler it is
// Thrust's host system, which lets the same layout, indexing and compaction be tested without one.
#pragma once

#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/iterator/counting_iterator.h>

#include <algorithm>
#include <cstddef>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/dispatch.hpp"

#ifdef __CUDACC__
#include "kernels/cuda/device.cuh"
#else
#include "kernels/cuda/host_device.hpp"
#endif

namespace luxveil::kernels {

struct HasValue {
  const float* row;
  float value;

  LUXVEIL_INLINE bool operator()(int item) const { return row[item] == value; }
};

class ThrustExecutor {
 public:
  template <class T>
  using Buffer = thrust::device_vector<T>;

  explicit ThrustExecutor(int gpu) : device_(gpu) {}

  /// Fits in a share of the free memory, and keeps each launch far below a display's watchdog.
  [[nodiscard]] std::size_t chunk_size(std::size_t bytes_each, double work_each) const {
    constexpr double most_work = 1e11;
    constexpr std::size_t most_bytes = std::size_t{512} << 20U;
    const std::size_t count =
        std::min(static_cast<std::size_t>(most_work / work_each),
                 std::min(device_.free_memory() / 4, most_bytes) / bytes_each);
    return std::clamp<std::size_t>(count / 32 * 32, 32, Device::largest_chunk);
  }

  void activate() const { device_.activate(); }

  template <class T>
  static void reserve(Buffer<T>& buffer, std::size_t count) {
    if (buffer.size() >= count) return;
    Buffer<T>().swap(buffer);  // The old contents need neither a copy nor room beside the new
    buffer.resize(count);
  }
  template <class T>
  static T* address(Buffer<T>& buffer) {
    return thrust::raw_pointer_cast(buffer.data());
  }
  template <class T>
  void upload(const T* values, std::size_t count, Buffer<T>& buffer) {
    reserve(buffer, count);
    device_.copy(values, count * sizeof(T), address(buffer));
  }
  template <class T>
  void download(const T* values, std::size_t count, std::vector<T>& host) {
    host.resize(count);
    device_.copy(values, count * sizeof(T), host.data());
  }

  template <class Stage>
  void for_each(int count, const Stage& stage) {
    device_.for_each(count, stage);
  }

  int select(const float* row, float value, int count, int* items) {
    const thrust::counting_iterator<int> first(0);
    return static_cast<int>(
        thrust::copy_if(device_.policy(), first, first + count, items, HasValue{row, value}) -
        items);
  }

  void launch(const Launch& launch, const Scaled& problem, const Workspace& work, const int* items,
              int count) {
    if (count == 0) return;
    dispatch<true>(launch.kernel, problem, [&](auto chosen) {
      using Chosen = decltype(chosen);
      device_.launch(Thread<Chosen>{launch, problem, work, items},
                     scratch_size<float, Chosen>(problem), count);
    });
  }

  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) {
    const std::size_t rows = left.size() / depth;
    const std::size_t columns = right.size() / depth;
    upload(left.data(), left.size(), left_);
    upload(right.data(), right.size(), right_);
    reserve(product_, rows * columns);
    device_.multiply(address(left_), address(right_), address(product_), static_cast<int>(rows),
                     static_cast<int>(columns), depth);
    download(address(product_), rows * columns, product);
  }

  [[nodiscard]] static LaneUse lane_use() { return {}; }

  /// What one GPU thread does in a launch.
  template <class Chosen>
  struct Thread {
    Launch launch;
    Scaled problem;
    Workspace work;
    const int* items;

    LUXVEIL_INLINE void operator()(int place, float* scratch) const {
      const Items<float> item{items != nullptr ? items[place] : place};
      run_kernel<float, Chosen>(launch, problem, work, item, scratch);
    }
  };

 private:
  Device device_;
  Buffer<float> left_;
  Buffer<float> right_;
  Buffer<float> product_;
};

}  // namespace luxveil::kernels
