// Runs the pipeline's stages on the calling thread.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cpu/draws.hpp"
#include "kernels/cpu/launch.hpp"
#include "kernels/cpu/native_tapes.hpp"
#include "kernels/cpu/product.hpp"
#include "kernels/problems/list.hpp"
#include "kernels/stages/layout.hpp"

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

template <class Stage>
inline constexpr bool gains_from_fixed_sizes = false;
template <template <class> class Stage, ProblemType P>
inline constexpr bool gains_from_fixed_sizes<Stage<P>> = P::is_quick;
template <>
inline constexpr bool gains_from_fixed_sizes<SampleTruths> = true;

struct CpuDevice {
  PackKernels kernels;
  int lanes;
};

/// `Kernels` is the list that the device was compiled for.
template <class Kernels = AllKernels>
class CpuExecutor {
 public:
  template <class T>
  using Buffer = std::vector<T>;
  static constexpr bool is_a_gpu = false;

  explicit CpuExecutor(CpuDevice device) : device_(device) {}

  /// Large enough to keep the late rounds' packs full, yet near the size of the core's own cache,
  /// and done in a fraction of a second.
  template <Kernel... Used>
  [[nodiscard]] std::size_t chunk_size(const ChunkCost& cost, TypeList<Used...> /*kernels*/) const {
    // Only a few realizations climb to the finer samples, and they too should fill their packs.
    const int factor = cost.problem.uncertainty.clouds > 0 ? 4 : 1;
    const double most_work = 4e9 * factor;
    const std::size_t most_bytes = (std::size_t{24} << 20U) * factor;
    const std::size_t count =
        std::min(static_cast<std::size_t>(most_work / cost.work.usual), most_bytes / cost.bytes);
    const std::size_t for_many_rounds = device_.lanes > 8 ? 4096 : 768;
    return std::clamp<std::size_t>(count / 16 * 16, 16,
                                   cost.problem.users > 2 ? for_many_rounds : 1024);
  }

  static std::size_t memory_share() { return SIZE_MAX; }
  static void activate() {}
  static void prepare_to_free() {}
  static void wait() {}

  static const double* share(const std::shared_ptr<const std::vector<double>>& values,
                             std::shared_ptr<const void>& holder) {
    holder = values;
    return values->data();
  }

  [[nodiscard]] std::shared_ptr<NativeTapes> translator_for(const Buffer<Instruction>& code) const {
    return std::make_shared<NativeTapes>(code.data(), device_.lanes);
  }

  template <class T>
  static void reserve(Buffer<T>& buffer, std::size_t count) {
    if (buffer.size() < count) buffer.resize(count);
  }
  template <class T>
  static void upload(const T* values, std::size_t count, Buffer<T>& buffer) {
    buffer.assign(values, values + count);
  }
  template <class T>
  static void download(const T* values, std::size_t count, T* host) {
    std::copy_n(values, count, host);
  }

  template <class Stage>
  static void for_each(int count, const Stage& stage) {
    in_usual_sizes(stage, [count](const Stage& own) {
      for (int item = 0; item < count; ++item) own(item);
    });
  }

  static void for_each(int count, const Draw& draw) { draw_on_cpu(draw, count); }

  void list_all(int count) {
    items_.resize(count);
    std::iota(items_.begin(), items_.end(), 0);
  }

  /// Runs the stage on every realization, and lists those for which it returns true.
  template <class Stage>
  void select(int count, const Stage& stage) {
    list_all(count);
    in_usual_sizes(stage, [this](const Stage& own) { keep_listed(own); });
  }

  /// Repeats a launch on each listed realization while it is working, in packs filled anew.
  template <Kernel K>
  void repeat(const Launch& one_round, const Scaled& problem, const Workspace& work, int rounds,
              int /*regroupings*/) {
    const float* reached = work.row(Workspace::progress);
    const auto working = [&](int item) { return reached[item] == progress::working; };
    for (int round = 0; round < rounds && !items_.empty(); ++round) {
      launch<K>(one_round, problem, work);
      keep_listed(working);
    }
  }

  template <Kernel K>
  void launch(const Launch& launch, const Scaled& problem, const Workspace& work) {
    const int* items = items_.data();
    const auto count = static_cast<int>(items_.size());
    if (count == 0) return;
    poll_interrupt();
    const FlushSubnormals flush;
    for (;;) {
      const std::size_t available = scratch_.size() * sizeof(Line);
      const std::size_t needed = device_
                                     .kernels({Kernels::template index_of<K>(), launch, problem,
                                               work, items, count, scratch_.data(), available})
                                     .value_or(0);
      if (needed <= available) break;
      scratch_.resize(needed / sizeof(Line) + 1);
    }
    const double steps = static_cast<double>(launch.steps) * launch.count;
    const int packs = (count + device_.lanes - 1) / device_.lanes;
    chunk_progress.done += steps * K::step_work(problem);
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

  /// Beside a long search, a stage would gain nothing from a second copy.
  template <class Stage, class Loop>
    requires(!gains_from_fixed_sizes<Stage>)
  static void in_usual_sizes(Stage stage, Loop loop) {
    loop(stage);
  }

  /// Compiles the loop a second time, for sizes that unroll.
  template <class Stage, class Loop>
  [[gnu::flatten]] static void in_usual_sizes(Stage stage, Loop loop) {
    if (stage.batch.fix_usual_sizes()) return loop(stage);
    loop(stage);
  }

  template <class Test>
  void keep_listed(const Test& test) {
    std::size_t kept = 0;
    for (const int item : items_) {
      items_[kept] = item;
      kept += static_cast<std::size_t>(test(item));
    }
    items_.resize(kept);
  }

  CpuDevice device_;
  std::vector<int> items_;

  std::vector<Line> scratch_;
  LaneUse use_;
};

}  // namespace luxveil::kernels
