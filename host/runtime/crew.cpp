#include "host/runtime/crew.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

namespace luxveil {

Crew::Crew(Engine engine) : engine_(std::move(engine)), backends_(engine_.workers) {}

Backend& Crew::backend(int worker) {
  if (!backends_[worker]) backends_[worker] = engine_.make(worker);
  return *backends_[worker];
}

void Crew::run(std::size_t count, const std::function<void(std::size_t, int)>& work,
               const Watcher& watcher) {
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> done = 0;
  std::exception_ptr failure;
  std::mutex failure_lock;
  const auto take_tasks = [&](int worker) {
    try {
      for (std::size_t task = next++; task < count; task = next++) {
        work(task, worker);
        const auto finished = static_cast<double>(++done);
        if (worker == 0 && watcher) watcher(finished / static_cast<double>(count));
      }
    } catch (...) {
      next = count;
      const std::scoped_lock lock(failure_lock);
      if (!failure) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> helpers;
    for (int worker = 1; worker < size() && std::cmp_less(worker, count); ++worker) {
      helpers.emplace_back(take_tasks, worker);
    }
    take_tasks(0);
  }
  if (failure) std::rethrow_exception(failure);
}

std::size_t Crew::chunk_for(const Job& job, std::size_t realizations) {
  constexpr std::size_t widest_pack = 16;
  const std::size_t packs_each = realizations / (widest_pack * size()) + 1;
  return std::min(backend().chunk_size(job), packs_each * widest_pack);
}

}  // namespace luxveil
