// The worker threads of one process, each with a back end of its own.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "host/runtime/engine.hpp"

namespace luxveil {

/// Hears the share of the work that is done, on the calling thread and also during a long task. It
/// cancels by throwing.
using Watcher = std::function<void(double done)>;

class ThreadPool {
 public:
  /// `notify` hears, on the calling thread, of a GPU that failed while others go on, and of `warn`.
  explicit ThreadPool(Engine engine, std::function<void(const std::string&)> notify = {});

  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] int size() const { return engine_.workers; }
  void warn(const std::string& message) const;
  Backend& backend(int worker);
  Backend& backend() { return backend(living_.front()); }

  /// Hands tasks 0 to count − 1 to whichever worker is free. A task whose GPU fails goes to
  /// another, so it must leave no trace until it is done. Rethrows any other failure, and that of
  /// the last GPU.
  void run(std::size_t count, const std::function<void(std::size_t task, int worker)>& work,
           const Watcher& watcher = {});

  /// A chunk size that the back end takes well and that leaves no worker without a chunk.
  std::size_t chunk_for(const Job& job, std::size_t realizations);
  std::size_t largest_chunk(const Job& job);

  /// Of so many jobs with so many realizations each, how many a worker should solve together, given
  /// the largest chunk of any.
  std::size_t most_together(std::size_t chunk, std::size_t realizations, std::size_t jobs);

 private:
  /// Gives up the worker's GPU. Throws `error` if that was the last.
  void lose(int worker, const DeviceError& error);

  Engine engine_;
  std::function<void(const std::string&)> notify_;
  std::vector<int> living_;
  std::vector<std::unique_ptr<Backend>> backends_;
};

/// Calls `work` for 0 to count − 1, on this many threads, and `watcher` now and then.
void for_each_row(std::size_t count, int threads, const std::function<void(std::size_t)>& work,
                  const Watcher& watcher = {});

}  // namespace luxveil
