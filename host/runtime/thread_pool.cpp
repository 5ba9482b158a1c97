#include "host/runtime/thread_pool.hpp"
#include "host/runtime/stopwatch.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <mutex>
#include <numeric>
#include <utility>

namespace luxveil {

namespace {

constexpr std::chrono::milliseconds between_checks{50};

/// Sets this thread's check, for as long as it lives. An outer one still applies.
class InterruptCheck {
 public:
  explicit InterruptCheck(const std::function<void()>& check)
      : outer_(std::exchange(interrupt_check, &now_and_then_)),
        now_and_then_([this, check, watch = Stopwatch()]() mutable {
          if (std::chrono::duration<double>(watch.seconds()) < between_checks) return;
          watch = {};
          check();
          if (outer_ != nullptr) (*outer_)();
        }) {}
  InterruptCheck(const InterruptCheck&) = delete;
  InterruptCheck& operator=(const InterruptCheck&) = delete;
  InterruptCheck(InterruptCheck&&) = delete;
  InterruptCheck& operator=(InterruptCheck&&) = delete;
  ~InterruptCheck() { interrupt_check = outer_; }

 private:
  const std::function<void()>* outer_;
  std::function<void()> now_and_then_;
};

/// Tasks 0 to count − 1, after those that were handed back.
class TaskQueue {
 public:
  explicit TaskQueue(std::size_t count) : count_(count) {}

  /// False when none is left, or after a failure until `resume`.
  bool take(std::size_t& task) {
    const std::scoped_lock lock(lock_);
    if (cancellation_ || !failures_.empty() || left() == 0) return false;
    task = returned_.empty() ? next_++ : returned_.back();
    if (!returned_.empty()) returned_.pop_back();
    return true;
  }

  void hand_back(std::size_t task, int worker) {
    const std::scoped_lock lock(lock_);
    returned_.push_back(task);
    failures_.emplace_back(worker, std::current_exception());
  }

  /// Keeps the first exception, which is the cause of the others.
  void cancel() {
    const std::scoped_lock lock(lock_);
    if (!cancellation_) cancellation_ = std::current_exception();
  }

  bool is_cancelled() {
    const std::scoped_lock lock(lock_);
    return static_cast<bool>(cancellation_);
  }

  void rethrow_if_cancelled() const {
    if (cancellation_) std::rethrow_exception(cancellation_);
  }

  [[nodiscard]] std::size_t left() const { return count_ - next_ + returned_.size(); }
  /// Each failure since the last call, with its worker.
  std::vector<std::pair<int, std::exception_ptr>> resume() { return std::exchange(failures_, {}); }

 private:
  std::size_t count_;
  std::size_t next_ = 0;
  std::vector<std::size_t> returned_;
  std::vector<std::pair<int, std::exception_ptr>> failures_;
  std::exception_ptr cancellation_;
  std::mutex lock_;
};

}  // namespace

ThreadPool::ThreadPool(Engine engine, std::function<void(const std::string&)> notify)
    : engine_(std::move(engine)),
      notify_(std::move(notify)),
      living_(engine_.workers),
      backends_(engine_.workers) {
  std::iota(living_.begin(), living_.end(), 0);
}

void ThreadPool::warn(const std::string& message) const {
  if (notify_) notify_(message);
}

Backend& ThreadPool::backend(int worker) {
  if (!backends_[worker]) backends_[worker] = engine_.make(worker);
  return *backends_[worker];
}

/// Keeps reporting meanwhile, which is how an interrupt is heard.
static void await(const std::future<void>& helper, TaskQueue& queue,
                  const std::function<void()>& report) {
  while (helper.wait_for(between_checks) != std::future_status::ready) {
    try {
      if (!queue.is_cancelled()) report();
    } catch (...) {
      queue.cancel();
    }
  }
}

void ThreadPool::run(std::size_t count, const std::function<void(std::size_t, int)>& work,
                     const Watcher& watcher) {
  TaskQueue queue(count);
  std::atomic<std::size_t> done = 0;
  const auto report = [&] {
    if (watcher)
      watcher((static_cast<double>(done) + chunk_progress.share()) / static_cast<double>(count));
  };
  const auto take_tasks = [&](int worker) {
    const InterruptCheck check([&] {
      if (worker == living_.front()) report();
      if (queue.is_cancelled()) throw std::runtime_error("cancelled");
    });
    for (std::size_t task = 0; queue.take(task);) {
      try {
        chunk_progress = {};
        work(task, worker);
        chunk_progress = {};
        ++done;
        if (worker == living_.front()) report();
      } catch (const DeviceError&) {
        queue.hand_back(task, worker);
      } catch (...) {
        queue.cancel();
      }
    }
  };
  while (const std::size_t left = queue.left()) {
    std::vector<std::future<void>> helpers;
    for (std::size_t i = 1; i < std::min(living_.size(), left); ++i)
      helpers.push_back(std::async(std::launch::async, take_tasks, living_[i]));
    take_tasks(living_.front());
    for (const std::future<void>& helper : helpers) await(helper, queue, report);
    queue.rethrow_if_cancelled();
    for (const auto& [worker, failure] : queue.resume()) {
      try {
        std::rethrow_exception(failure);
      } catch (const DeviceError& error) {
        lose(worker, error);
      }
    }
  }
}

void ThreadPool::lose(int worker, const DeviceError& error) {
  const auto shares_the_gpu = [&](int other) {
    return engine_.gpus == 0 || (other - worker) % engine_.gpus == 0;
  };
  if (std::ranges::all_of(living_, shares_the_gpu)) throw error;
  if (std::erase_if(living_, shares_the_gpu) > 0) {
    warn(std::string("warning: ") + error.what() + "; the other GPUs take over its work");
  }
}

std::size_t ThreadPool::chunk_for(const Job& job, std::size_t realizations) {
  constexpr std::size_t widest_pack = 16;
  const std::size_t even_share = (realizations / (widest_pack * living_.size()) + 1) * widest_pack;
  return std::min(largest_chunk(job), even_share);
}

std::size_t ThreadPool::largest_chunk(const Job& job) {
  if (engine_.gpus == 0) return backend().chunk_size(job);
  std::size_t chunk = SIZE_MAX;
  for (const int worker : std::vector(living_)) {
    try {
      chunk = std::min(chunk, backend(worker).chunk_size(job));
    } catch (const DeviceError& error) {
      lose(worker, error);
    }
  }
  return chunk;
}

std::size_t ThreadPool::most_together(std::size_t chunk, std::size_t realizations,
                                      std::size_t jobs) {
  if (engine_.gpus == 0) return 1;
  const std::size_t for_each_worker = (jobs + living_.size() - 1) / living_.size();
  std::size_t most = std::min(chunk / std::max<std::size_t>(realizations, 1), for_each_worker);
  for (const int worker : living_) most = std::min(most, backend(worker).most_together());
  return std::max<std::size_t>(most, 1);
}

void for_each_row(std::size_t count, int threads, const std::function<void(std::size_t)>& work,
                  const Watcher& watcher) {
  constexpr std::size_t rows_each = 64;
  const auto take_rows = [&](std::size_t task, int /*worker*/) {
    for (std::size_t row = task * rows_each; row < std::min(count, (task + 1) * rows_each); ++row)
      work(row);
  };
  ThreadPool({"", "", "", threads, {}})
      .run((count + rows_each - 1) / rows_each, take_rows, watcher);
}

}  // namespace luxveil
