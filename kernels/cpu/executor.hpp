// Runs the pipeline's stages on the calling thread.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cpu/launch.hpp"
#include "kernels/cpu/product.hpp"

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace luxveil::kernels {

/// AN that dies away would otherwise spend its last steps in slow subnormal arithmetic.
class FlushSubnormals {
 public:
#if defined(__x86_64__)
  FlushSubnormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | 0x8040U); }
  ~FlushSubnormals() { _mm_setcsr(saved_); }
#else
  FlushSubnormals() = default;
  ~FlushSubnormals() = default;
#endif
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;
  FlushSubnormals(FlushSubnormals&&) = delete;
  FlushSubnormals& operator=(FlushSubnormals&&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

struct CpuDevice {
  PackKernels kernels;
  int lanes;
};

class CpuExecutor {
 public:
  template <class T>
  using Buffer = std::vector<T>;

  explicit CpuExecutor(CpuDevice device) : device_(device) {}

  /// Large enough to keep the late polishing rounds' packs full, and done in a fraction of a
  /// second.
  static std::size_t chunk_size(std::size_t bytes_each, double work_each) {
    constexpr double most_work = 4e9;
    constexpr std::size_t most_bytes = std::size_t{24} << 20U;
    const std::size_t count =
        std::min(static_cast<std::size_t>(most_work / work_each), most_bytes / bytes_each);
    return std::clamp<std::size_t>(count / 16 * 16, 16, 1024);
  }

  static void activate() {}

  template <class T>
  static void reserve(Buffer<T>& buffer, std::size_t count) {
    if (buffer.size() < count) buffer.resize(count);
  }
  template <class T>
  static T* address(Buffer<T>& buffer) {
    return buffer.data();
  }
  template <class T>
  static void upload(const T* values, std::size_t count, Buffer<T>& buffer) {
    buffer.assign(values, values + count);
  }
  template <class T>
  static void download(const T* values, std::size_t count, std::vector<T>& host) {
    host.assign(values, values + count);
  }

  template <class Stage>
  static void for_each(int count, const Stage& stage) {
    for (int item = 0; item < count; ++item) stage(item);
  }

  static int select(const float* row, float value, int count, int* items) {
    int found = 0;
    for (int item = 0; item < count; ++item) {
      items[found] = item;
      found += static_cast<int>(row[item] == value);
    }
    return found;
  }

  void launch(const Launch& launch, const Scaled& problem, const Workspace& work, const int* items,
              int count) {
    const FlushSubnormals flush;
    for (;;) {
      const std::size_t available = scratch_.size() * sizeof(Line);
      const std::size_t needed =
          device_.kernels({launch, problem, work, items, count, scratch_.data(), available});
      if (needed <= available) break;
      scratch_.resize(needed / sizeof(Line) + 1);
    }
    const double steps = static_cast<double>(launch.steps) * launch.count;
    const int packs = (count + device_.lanes - 1) / device_.lanes;
    use_.useful += steps * count;
    use_.issued += steps * packs * device_.lanes;
  }

  static void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                       std::vector<float>& product) {
    multiply_on_cpu(left, right, depth, product);
  }

  [[nodiscard]] LaneUse lane_use() const { return use_; }

 private:
  struct alignas(64) Line {
    std::array<float, 16> values;
  };

  CpuDevice device_;
  std::vector<Line> scratch_;
  LaneUse use_;
};

}  // namespace luxveil::kernels
