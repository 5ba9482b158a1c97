// Runs the pipeline's stages on a GPU. Under a host compiler it runs on Thrust's host system, which
// lets the same layout, indexing and compaction be tested under the sanitizers.
#pragma once

#include <algorithm>
#include <array>
#include <climits>
#include <cstddef>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cpu/product.hpp"
#include "kernels/cuda/buffer.cuh"
#include "kernels/cuda/queue.cuh"
#include "kernels/cuda/solvers.hpp"
#include "kernels/problems/parts.hpp"
#include "kernels/stages/layout.hpp"

namespace luxveil::kernels {

template <class Stage>
struct Selecting {
  Stage stage;
  WorklistWriter chosen;

  LUXVEIL_INLINE void operator()(int item) const {
    chosen.begin(item);
    if (stage(item)) chosen.append(item);
  }
};

class ThrustExecutor {
 public:
  template <class T>
  using Buffer = DeviceBuffer<T>;
  static constexpr bool is_a_gpu = true;

  explicit ThrustExecutor(int gpu) : ThrustExecutor(std::make_shared<Queue>(gpu)) {}
  /// Executors with one queue share their launches.
  explicit ThrustExecutor(std::shared_ptr<Queue> queue)
      : queue_(std::move(queue)), line_(queue_->add_line()) {}

  [[nodiscard]] const std::shared_ptr<Queue>& queue() const { return queue_; }

  /// Leaves room for the GPU's other worker, and for buffers that grew for another job. A thread
  /// finds its floats by an `int`.
  [[nodiscard]] std::size_t memory_share() const {
    return std::min(queue_->device.free_memory() / 6, sizeof(float) * INT_MAX);
  }

  /// A chunk ends with a few slow realizations on an otherwise idle card, so it takes some seconds
  /// of work, and no less than a block for each multiprocessor, if the memory allows. Under a
  /// watchdog it takes less: a launch lasts as long as its longest thread, times the turns that its
  /// blocks must take.
  template <Kernel... Used>
  [[nodiscard]] std::size_t chunk_size(const ChunkCost& cost, TypeList<Used...> /*kernels*/) const {
    const Device& device = queue_->device;
    const double most_work = 1e10 * device.multiprocessors();
    const double at_once = device.multiprocessors() * block_threads;
    const double turns =
        device.has_watchdog()
            ? std::max(1.0, std::floor(2 * most_thread_work / cost.work.longest_launch))
            : INFINITY;
    const std::size_t bytes =
        cost.bytes + 3 * sizeof(double) * Counting::largest_group +
        sizeof(float) *
            std::max<std::size_t>(
                {0, static_cast<std::size_t>(plan_scratch<Used>(cost.problem).far_floats)...});
    const std::size_t count = std::min(
        static_cast<std::size_t>(std::clamp(most_work / cost.work.usual, at_once, at_once * turns)),
        memory_share() / bytes);
    return std::clamp<std::size_t>(count < 32 ? count : count / 32 * 32, 1, Device::largest_chunk);
  }

  void activate() const { queue_->device.activate(); }
  void prepare_to_free() const { queue_->device.select_quietly(); }

  template <class T>
  void reserve(Buffer<T>& buffer, std::size_t count) const {
    queue_->reserve(buffer, count);
  }
  template <class T>
  void upload(const T* values, std::size_t count, Buffer<T>& buffer) {
    reserve(buffer, count);
    queue_->upload(line_, values, count * sizeof(T), buffer.data());
  }
  /// The values arrive in `wait`.
  template <class T>
  void download(const T* values, std::size_t count, T* host) {
    queue_->download(line_, values, count * sizeof(T), host);
  }
  const double* share(const std::shared_ptr<const std::vector<double>>& values,
                      std::shared_ptr<const void>& holder) {
    return queue_->share(values, holder);
  }

  static std::shared_ptr<NativeTapes> translator_for(const Buffer<Instruction>& /*code*/) {
    return nullptr;
  }

  void wait() {
    if (!queue_->is_gathering()) queue_->wait();
  }

  template <class Stage>
  void for_each(int count, const Stage& stage) {
    if (count > 0) queue_->launch(line_, &Device::run_stage<Stage>, Call<Stage>{stage, count, {}});
  }

  void list_all(int count) {
    list_ = {};
    count_ = count;
  }

  /// Runs the stage on every realization, and lists those for which it returns true.
  template <class Stage>
  void select(int count, const Stage& stage) {
    list_all(count);
    if (count == 0) return;
    const WorklistWriter chosen = next_list();
    for_each(count, Selecting<Stage>{stage, chosen});
    list_ = {chosen.items, chosen.length};
  }

  template <Kernel K>
  void launch(const Launch& launch, const Scaled& problem, const Workspace& work) {
    run<K>(launch, problem, work, {}, 1);
  }

  /// Repeats a launch on each listed realization while it is working. Most finish early, so the
  /// first launches are short, and each lists what is left to fill the warps of the next.
  template <Kernel K>
  void repeat(const Launch& launch, const Scaled& problem, const Workspace& work, int rounds,
              int regroupings) {
    constexpr int launches_unseen = 16;
    const int most = repeats_in_a_launch<K>(launch, problem);
    for (int done = 0, launches = 1; done < rounds && count_ > 0; ++launches) {
      const int wanted =
          launches > regroupings ? rounds : std::max(2 * done / 3, launch.slots / launch.count + 1);
      const int now = std::min({wanted, most, rounds - done});
      const WorklistWriter unfinished = next_list();
      run<K>(launch, problem, work, unfinished, now);
      list_ = {unfinished.items, unfinished.length};
      done += now;
      // Only the heaviest work gets this far, and beside it a wait costs nothing.
      if (launches % launches_unseen == 0 && list_is_empty()) return;
    }
  }

  /// In tiles that fit the memory.
  void multiply(const std::vector<float>& left, const std::vector<float>& right, int depth,
                std::vector<float>& product) {
    if (!Device::can_multiply()) return multiply_on_cpu(left, right, depth, product);
    const std::size_t rows = left.size() / depth;
    const std::size_t columns = right.size() / depth;
    const std::size_t floats = memory_share() / (6 * sizeof(float));
    const std::size_t width = std::max<std::size_t>(1, std::min(columns, floats / depth));
    const std::size_t height =
        std::max<std::size_t>(1, floats / std::max<std::size_t>(width, depth));
    product.resize(rows * columns);
    std::vector<float> tile;
    for (std::size_t column = 0; column < columns; column += width) {
      const std::size_t across = std::min(width, columns - column);
      upload(&right[column * depth], across * depth, right_);
      for (std::size_t row = 0; row < rows; row += height) {
        const std::size_t down = std::min(height, rows - row);
        upload(&left[row * depth], down * depth, left_);
        reserve(product_, down * across);
        queue_->wait();
        queue_->device.multiply(left_.data(), right_.data(), product_.data(),
                                static_cast<int>(down), static_cast<int>(across), depth);
        tile.resize(down * across);
        download(product_.data(), tile.size(), tile.data());
        wait();
        for (std::size_t i = 0; i < down; ++i) {
          std::copy_n(&tile[i * across], across, &product[(row + i) * columns + column]);
        }
      }
    }
  }

  [[nodiscard]] static LaneUse lane_use() { return {}; }

 private:
  /// Two lists take turns, and three lengths: one is read, one grows and one is cleared.
  WorklistWriter next_list() {
    constexpr std::array<int, 3> zeros{};
    if (lengths_.data() == nullptr) upload(zeros.data(), zeros.size(), lengths_);
    lists_made_ = (lists_made_ + 1) % 6;
    Buffer<int>& items = items_.at(lists_made_ % 2);
    reserve(items, count_);
    return {items.data(), lengths_.data() + lists_made_ % 3,
            lengths_.data() + (lists_made_ + 1) % 3};
  }

  bool list_is_empty() {
    int length = 0;
    download(list_.length, 1, &length);
    queue_->wait();
    poll_interrupt();
    return length == 0;
  }

  template <Kernel K>
  void run(const Launch& launch, const Scaled& problem, const Workspace& work,
           const WorklistWriter& unfinished, int rounds) {
    if (count_ == 0) return;
    ScratchPlan scratch = plan_scratch<K>(problem);
    reserve(far_,
            static_cast<std::size_t>(blocks_for(count_)) * block_threads * scratch.far_floats);
    scratch.far = far_.data();
    const Launcher launcher = ask_each_part<LUXVEIL_CUDA_PARTS>(
        [&]<int Number>() { return solver_in_part<Number>(AllKernels::index_of<K>(), problem); });
    queue_->launch(
        line_, launcher,
        Call<SolverThread>{{launch, problem, work, list_, unfinished, rounds}, count_, scratch},
        K::step_work(problem) * launch.steps * launch.count * rounds);
  }

  template <Kernel K>
  static ScratchPlan plan_scratch(const Scaled& problem) {
    ScratchPlan plan{};
    in_shape<K>(problem, [&](auto chosen) {
      const Scratch<float> use = scratch_use<float, decltype(chosen)>(problem, most_near_floats);
      plan = {use.near_used, use.far_used, nullptr};
    });
    return plan;
  }

  std::shared_ptr<Queue> queue_;
  std::size_t line_;
  Worklist list_;
  int count_ = 0;
  int lists_made_ = 0;
  std::array<Buffer<int>, 2> items_;
  Buffer<int> lengths_;
  Buffer<float> far_;
  Buffer<float> left_;
  Buffer<float> right_;
  Buffer<float> product_;
};

}  // namespace luxveil::kernels
