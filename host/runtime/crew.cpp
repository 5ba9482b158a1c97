#include "host/runtime/crew.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>
#include <thread>
#include <utility>

namespace luxveil {

namespace {

/// Tasks 0 to count − 1, after those that were handed back.
class TaskQueue {
 public:
  explicit TaskQueue(std::size_t count) : count_(count) {}

  /// False when none is left, or after a failure until `resume`.
  bool take(std::size_t& task) {
    const std::scoped_lock lock(lock_);
    if (!failures_.empty() || left() == 0) return false;
    task = returned_.empty() ? next_++ : returned_.back();
    if (!returned_.empty()) returned_.pop_back();
    return true;
  }

  void hand_back(std::size_t task, int worker) {
    const std::scoped_lock lock(lock_);
    returned_.push_back(task);
    failures_.emplace_back(worker, std::current_exception());
  }

  [[nodiscard]] std::size_t left() const { return count_ - next_ + returned_.size(); }
  /// Each failure since the last call, with its worker.
  std::vector<std::pair<int, std::exception_ptr>> resume() { return std::exchange(failures_, {}); }

 private:
  std::size_t count_;
  std::size_t next_ = 0;
  std::vector<std::size_t> returned_;
  std::vector<std::pair<int, std::exception_ptr>> failures_;
  std::mutex lock_;
};

}  // namespace

Crew::Crew(Engine engine, std::function<void(const std::string&)> notify)
    : engine_(std::move(engine)),
      notify_(std::move(notify)),
      living_(engine_.workers),
      backends_(engine_.workers) {
  std::iota(living_.begin(), living_.end(), 0);
}

void Crew::warn(const std::string& message) const {
  if (notify_) notify_(message);
}

Backend& Crew::backend(int worker) {
  if (!backends_[worker]) backends_[worker] = engine_.make(worker);
  return *backends_[worker];
}

void Crew::run(std::size_t count, const std::function<void(std::size_t, int)>& work,
               const Watcher& watcher) {
  TaskQueue queue(count);
  std::atomic<std::size_t> done = 0;
  const auto take_tasks = [&](int worker) {
    for (std::size_t task = 0; queue.take(task);) {
      try {
        work(task, worker);
        const auto finished = static_cast<double>(++done);
        if (worker == living_.front() && watcher) watcher(finished / static_cast<double>(count));
      } catch (...) {
        queue.hand_back(task, worker);
      }
    }
  };
  while (const std::size_t left = queue.left()) {
    {
      std::vector<std::jthread> helpers;
      for (std::size_t i = 1; i < std::min(living_.size(), left); ++i)
        helpers.emplace_back(take_tasks, living_[i]);
      take_tasks(living_.front());
    }
    for (const auto& [worker, failure] : queue.resume()) {
      try {
        std::rethrow_exception(failure);
      } catch (const DeviceError& error) {
        lose(worker, error);
      }
    }
  }
}

void Crew::lose(int worker, const DeviceError& error) {
  const auto shares_the_gpu = [&](int other) {
    return engine_.gpus == 0 || (other - worker) % engine_.gpus == 0;
  };
  if (std::ranges::all_of(living_, shares_the_gpu)) throw error;
  if (std::erase_if(living_, shares_the_gpu) > 0) {
    warn(std::string("warning: ") + error.what() + "; the other GPUs take over its work");
  }
}

std::size_t Crew::chunk_for(const Job& job, std::size_t realizations) {
  constexpr std::size_t widest_pack = 16;
  const std::size_t even_share = (realizations / (widest_pack * living_.size()) + 1) * widest_pack;
  if (engine_.gpus == 0) return std::min(backend().chunk_size(job), even_share);
  std::size_t chunk = even_share;
  for (const int worker : std::vector(living_)) {
    try {
      chunk = std::min(chunk, backend(worker).chunk_size(job));
    } catch (const DeviceError& error) {
      lose(worker, error);
    }
  }
  return chunk;
}

void for_each_row(std::size_t count, int threads, const std::function<void(std::size_t)>& work,
                  const Watcher& watcher) {
  constexpr std::size_t rows_each = 64;
  const auto take_rows = [&](std::size_t task, int /*worker*/) {
    for (std::size_t row = task * rows_each; row < std::min(count, (task + 1) * rows_each); ++row)
      work(row);
  };
  Crew({"", "", "", threads, {}}).run((count + rows_each - 1) / rows_each, take_rows, watcher);
}

}  // namespace luxveil
