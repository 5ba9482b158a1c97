// The work that waits for a card. Each chunk has a line of steps, and where the next steps of
// several lines are the same kernel, they become one launch. So many small chunks fill a card as a
// large one does, and no result changes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/blocks.hpp"
#include "kernels/cuda/buffer.cuh"
#include "kernels/search/plan.hpp"

#ifdef __CUDACC__
#include "kernels/cuda/device.cuh"
#else
#include "kernels/cuda/host_device.hpp"
#endif

namespace luxveil::kernels {

class Queue {
 public:
  explicit Queue(int gpu) : device(gpu) {}

  std::size_t add_line() {
    pending_.lines.emplace_back();
    return pending_.lines.size() - 1;
  }

  template <class T>
  void reserve(DeviceBuffer<T>& buffer, std::size_t count) {
    try {
      if (auto old = buffer.reserve(count)) pending_.in_use.push_back(std::move(old));
    } catch (const std::bad_alloc&) {
      device.fail_to_allocate();
    }
  }

  /// The host's bytes have been read when this returns.
  void upload(std::size_t line, const void* from, std::size_t bytes, void* to) {
    if (bytes > 0)
      pending_.lines[line].push_back({.from = pinned_copy(from, bytes), .to = to, .bytes = bytes});
  }

  /// The bytes arrive in `wait`.
  void download(std::size_t line, const void* from, std::size_t bytes, void* to) {
    if (bytes == 0) return;
    std::byte* pinned = device.pin(bytes);
    pending_.lines[line].push_back({.from = from, .to = pinned, .bytes = bytes});
    pending_.arrivals.push_back({.from = pinned, .to = to, .bytes = bytes});
  }

  /// One copy on the card for all who hold these values.
  const double* share(const std::shared_ptr<const std::vector<double>>& values,
                      std::shared_ptr<const void>& holder) {
    std::erase_if(shared_, [](const auto& entry) { return entry.second.expired(); });
    std::shared_ptr<Table> table = shared_[values.get()].lock();
    if (!table) {
      table = std::make_shared<Table>();
      table->values = values;
      reserve(table->copy, values->size());
      const std::size_t bytes = values->size() * sizeof(double);
      device.copy(pinned_copy(values->data(), bytes), bytes, table->copy.data());
      shared_[values.get()] = table;
    }
    pending_.in_use.push_back(holder = table);
    return table->copy.data();
  }

  /// `arithmetic` is the most that one thread may do.
  template <class Work>
  void launch(std::size_t line, Launcher launcher, const Call<Work>& call, double arithmetic = 0) {
    const auto* bytes = reinterpret_cast<const std::byte*>(&call);
    pending_.lines[line].push_back({launcher,
                                    {bytes, bytes + sizeof call},
                                    {1, blocks_for(call.count), call.scratch.shared_bytes()},
                                    arithmetic});
  }

  /// Runs everything. Whether or not that succeeds, nothing is left waiting.
  void wait() {
    Pending work = take_pending();
    std::vector<std::byte> calls;
    const std::vector<Step> steps = merged(work.lines, calls);
    try {
      if (!calls.empty()) {
        reserve(calls_, calls.size());
        device.copy(pinned_copy(calls.data(), calls.size()), calls.size(), calls_.data());
      }
      run(steps);
    } catch (...) {
      device.unpin_all();
      throw;
    }
    for (const Step& arrival : work.arrivals) std::memcpy(arrival.to, arrival.from, arrival.bytes);
    device.unpin_all();
  }

  /// Lets `fill` add to several lines, and then waits once.
  template <class Fill>
  void gather(Fill fill) {
    gathering_ = true;
    try {
      fill();
    } catch (...) {
      gathering_ = false;
      take_pending();
      throw;
    }
    gathering_ = false;
    wait();
  }

  [[nodiscard]] bool is_gathering() const { return gathering_; }

  Device device;

 private:
  /// A launch, or else a copy.
  struct Step {
    Launcher launcher = nullptr;
    std::vector<std::byte> call{};
    Grid grid{};
    double arithmetic = 0;
    const void* from = nullptr;
    void* to = nullptr;
    std::size_t bytes = 0;  // For a merged launch, where its calls begin
  };

  struct Pending {
    std::vector<std::deque<Step>> lines;
    std::vector<Step> arrivals;
    std::vector<std::shared_ptr<const void>> in_use;  // Memory that steps may still refer to
  };

  struct Table {
    std::shared_ptr<const std::vector<double>> values;
    DeviceBuffer<double> copy;
  };

  Pending take_pending() {
    return std::exchange(pending_, {std::vector<std::deque<Step>>(pending_.lines.size()), {}, {}});
  }

  const std::byte* pinned_copy(const void* from, std::size_t bytes) {
    return static_cast<std::byte*>(std::memcpy(device.pin(bytes), from, bytes));
  }

  /// The longest line goes next, so that lines which differ come back into step.
  static std::vector<Step> merged(std::vector<std::deque<Step>>& lines,
                                  std::vector<std::byte>& calls) {
    std::vector<Step> steps;
    for (;;) {
      for (std::deque<Step>& line : lines) {
        for (; !line.empty() && line.front().launcher == nullptr; line.pop_front())
          steps.push_back(line.front());
      }
      const auto longest =
          std::ranges::max_element(lines, {}, [](const auto& line) { return line.size(); });
      if (longest->empty()) return steps;
      calls.resize((calls.size() + 15) / 16 * 16);
      Step& all =
          steps.emplace_back(Step{.launcher = longest->front().launcher, .bytes = calls.size()});
      for (std::deque<Step>& line : lines) {
        if (line.empty() || line.front().launcher != all.launcher) continue;
        const Step& own = line.front();
        calls.insert(calls.end(), own.call.begin(), own.call.end());
        all.grid = {all.grid.calls + 1, std::max(all.grid.blocks_each, own.grid.blocks_each),
                    std::max(all.grid.shared_bytes, own.grid.shared_bytes)};
        all.arithmetic = std::max(all.arithmetic, own.arithmetic);
        line.pop_front();
      }
    }
  }

  /// Heavy work is waited for about once a second, so that it can be interrupted.
  void run(const std::vector<Step>& steps) {
    double unseen = 0;
    for (const Step& step : steps) {
      if (step.launcher == nullptr) {
        device.copy(step.from, step.bytes, step.to);
        continue;
      }
      if ((unseen += step.arithmetic) > 8 * most_thread_work) {
        device.wait();
        poll_interrupt();
        unseen = step.arithmetic;
      }
      step.launcher(device, calls_.data() + step.bytes, step.grid);
    }
    device.wait();
  }

  Pending pending_;
  bool gathering_ = false;
  DeviceBuffer<std::byte> calls_;
  std::map<const void*, std::weak_ptr<Table>> shared_;
};

}  // namespace luxveil::kernels
