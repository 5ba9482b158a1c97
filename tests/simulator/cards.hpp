// The simulated cards and their queues. Work is done as late as CUDA allows, when its stream is
// waited for, so that a missing wait gives wrong results.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdio>
#include <mutex>
#include <set>
#include <stdexcept>

#include "tests/simulator/machine.hpp"

namespace on_cpu {

struct Card {
  long architecture;
  const char* name;
  int multiprocessors;
  int kilohertz;
  int most_shared_kib;
  long mib;
};

struct Gpu {
  Card card;
  int slot;  // Among all the machine's cards, visible or not
  std::size_t memory;
  std::size_t used = 0;
  cudaError_t broken = cudaSuccess;  // After a kernel fails, so does every later call
  std::map<u64, std::vector<std::function<void()>>> queues;  // By stream; 0 is the legacy one
  std::set<u64> own_streams;                                 // Those alive, none of them blocking
};

struct State {
  State();

  std::mutex lock;
  std::vector<Gpu> gpus;
  long launches_left = setting("FAIL_LAUNCH", 0);
  bool unloaded = false;
  std::FILE* log = nullptr;
};

State& state();

inline thread_local int current = 0;
inline thread_local cudaError_t last_error = cudaSuccess;

void note(const std::string& event, u64 size, const std::string& more = "");

/// The frame of every call that needs a working GPU.
cudaError_t call(const char* name, auto body) {
  State& s = state();
  const std::scoped_lock lock(s.lock);
  cudaError_t error = s.unloaded       ? cudaErrorCudartUnloading
                      : s.gpus.empty() ? cudaErrorNoDevice
                                       : s.gpus[current].broken;
  try {
    if (error == cudaSuccess) error = body(s.gpus[current]);
  } catch (const std::runtime_error& fault) {
    fail(std::string(fault.what()) + "\n  in " + name);
  }
  if (error != cudaSuccess) last_error = error;
  return error;
}

/// For the calls whose names end in _ptsz, which default to the calling thread's stream.
inline cudaStream_t per_thread(cudaStream_t stream) {
  return stream == nullptr ? cudaStreamPerThread : stream;
}

cudaError_t enqueue(Gpu& gpu, cudaStream_t stream, std::function<void()> work);
cudaError_t finish_all(Gpu& gpu);

void read_device(u64 address, std::size_t size, int gpu, void* to);
void write_device(u64 address, std::size_t size, int gpu, const void* from);

}  // namespace on_cpu
