// The worker threads of one process, each with a back end of its own.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <vector>

#include "host/runtime/engine.hpp"

namespace luxveil {

/// Hears the share of the work that is done, on the calling thread. It cancels by throwing.
using Watcher = std::function<void(double done)>;

class Crew {
 public:
  explicit Crew(Engine engine);

  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] int size() const { return engine_.workers; }
  Backend& backend(int worker = 0);

  /// Hands tasks 0 to count − 1 to whichever worker is free. Rethrows the first failure.
  void run(std::size_t count, const std::function<void(std::size_t task, int worker)>& work,
           const Watcher& watcher = {});

  /// A chunk size that the back end takes well and that leaves no worker without a chunk.
  std::size_t chunk_for(const Job& job, std::size_t realizations);

 private:
  Engine engine_;
  std::vector<std::unique_ptr<Backend>> backends_;
};

}  // namespace luxveil
