// The runtime's calls on devices, streams and errors.
#include "tests/simulator/cards.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <sstream>
#include <utility>

namespace on_cpu {
namespace {

constexpr std::array<Card, 5> cards{{{70, "V100", 80, 1530000, 96, 16384},
                                     {75, "T4", 40, 1590000, 64, 16384},
                                     {80, "A100", 108, 1410000, 163, 40960},
                                     {89, "RTX 4090", 128, 2520000, 99, 24576},
                                     {90, "H100", 132, 1980000, 227, 81920}}};

/// Streams made by the program are numbered from here, and those of host threads from 1.
constexpr u64 first_own_stream = u64{1} << 32U;
u64 next_own_stream = first_own_stream;
std::atomic<u64> host_threads = 0;
thread_local const u64 host_thread = ++host_threads;

std::vector<long> listed(const char* variable, std::vector<long> otherwise) {
  const char* text = std::getenv(variable);
  if (text == nullptr) return otherwise;
  std::vector<long> numbers;
  std::istringstream stream(text);
  for (long number = 0; stream >> number; stream.ignore(1)) numbers.push_back(number);
  return numbers;
}

Gpu card_in(long slot) {
  const std::vector<long> kinds = listed("ON_CPU_ARCH", {89});
  const long kind = kinds.empty() ? 0 : kinds[std::min(slot, std::ssize(kinds) - 1)];
  const auto* card = std::ranges::find(cards, kind, &Card::architecture);
  if (card == cards.end()) fail("ON_CPU_ARCH must be 70, 75, 80, 89 or 90, or a list of them");
  return {*card, int(slot), std::size_t(setting("MEMORY_MIB", card->mib)) << 20U};
}

u64 queue_of(const Gpu& gpu, cudaStream_t stream) {
  if (stream == cudaStreamPerThread) return host_thread;
  if (stream == nullptr || stream == cudaStreamLegacy) return 0;
  if (!gpu.own_streams.contains(u64(stream))) {
    throw std::runtime_error("the stream was destroyed, or is another GPU's");
  }
  return u64(stream);
}

cudaError_t finish(Gpu& gpu, u64 queue) {
  for (const auto& work : std::exchange(gpu.queues[queue], {})) {
    if (gpu.broken == cudaSuccess) work();
  }
  gpu.queues.erase(queue);
  return gpu.broken;
}

/// The legacy stream waits for those of the host threads, and they for it.
void finish_what_blocks(Gpu& gpu, u64 queue) {
  if (queue >= first_own_stream) return;
  if (queue != 0) return void(finish(gpu, 0));
  for (auto other = gpu.queues.upper_bound(0);
       other != gpu.queues.end() && other->first < first_own_stream;
       other = gpu.queues.upper_bound(0)) {
    finish(gpu, other->first);
  }
}

cudaError_t wait(cudaStream_t stream) {
  return call("queued work", [&](Gpu& gpu) {
    const u64 queue = queue_of(gpu, stream);
    finish_what_blocks(gpu, queue);
    const cudaError_t error = finish(gpu, queue);
    note("wait", 0);
    return error;
  });
}

std::pair<const char*, const char*> describe(cudaError_t error) {
  switch (error) {
#define ERROR(name, text) \
  case name:              \
    return { #name, text }
    ERROR(cudaSuccess, "no error");
    ERROR(cudaErrorInvalidValue, "invalid argument");
    ERROR(cudaErrorMemoryAllocation, "out of memory");
    ERROR(cudaErrorCudartUnloading, "driver shutting down");
    ERROR(cudaErrorInvalidConfiguration, "invalid configuration argument");
    ERROR(cudaErrorInvalidDeviceFunction, "invalid device function");
    ERROR(cudaErrorNoDevice, "no CUDA-capable device is detected");
    ERROR(cudaErrorInvalidDevice, "invalid device ordinal");
    ERROR(cudaErrorNoKernelImageForDevice,
          "no kernel image is available for execution on the device");
    ERROR(cudaErrorLaunchTimeout, "the launch timed out and was terminated");
    default:
      return {"cudaErrorUnknown", "unknown error"};
  }
}

bool exists(int gpu) { return gpu >= 0 && std::cmp_less(gpu, state().gpus.size()); }

}  // namespace

State::State() {
  std::vector<long> slots(setting("GPUS", 1));
  std::ranges::generate(slots, [slot = 0]() mutable { return slot++; });
  // As in CUDA, the list ends at its first entry that names no card.
  for (const long slot : listed("CUDA_VISIBLE_DEVICES", slots)) {
    if (slot < 0 || slot >= std::ssize(slots)) break;
    gpus.push_back(card_in(slot));
  }
  const char* path = std::getenv("ON_CPU_LOG");
  if (path == nullptr) return;
  if ((log = std::fopen(path, "w")) == nullptr) fail(std::string("cannot write ") + path);
  std::fputs("event\tsize\tblock\tshared_bytes\tsectors\tlongest_warp", log);
  for (const char* name : class_names) std::fprintf(log, "\twarp_%s\tthread_%s", name, name);
  std::fputs("\n", log);
}

State& state() {
  static State& only = *new State;  // Outlives every destructor
  return only;
}

void note(const std::string& event, u64 size, const std::string& more) {
  if (state().log != nullptr)
    std::fprintf(state().log, "%s\t%lu%s\n", event.c_str(), size, more.c_str());
}

cudaError_t enqueue(Gpu& gpu, cudaStream_t stream, std::function<void()> work) {
  const u64 queue = queue_of(gpu, stream);
  finish_what_blocks(gpu, queue);
  gpu.queues[queue].push_back(std::move(work));
  return cudaSuccess;
}

cudaError_t finish_all(Gpu& gpu) {
  while (!gpu.queues.empty()) finish(gpu, gpu.queues.begin()->first);
  return gpu.broken;
}

}  // namespace on_cpu

using namespace on_cpu;

// NOLINTBEGIN(readability-identifier-naming): the names are CUDA's
extern "C" {

cudaError_t cudaStreamSynchronize(cudaStream_t stream) { return wait(stream); }
cudaError_t cudaStreamSynchronize_ptsz(cudaStream_t stream) { return wait(per_thread(stream)); }

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  if (flags != cudaStreamNonBlocking) fail("unsupported stream: it blocks");
  return call("cudaStreamCreateWithFlags", [&](Gpu& gpu) {
    *stream = reinterpret_cast<cudaStream_t>(*gpu.own_streams.insert(next_own_stream++).first);
    return cudaSuccess;
  });
}
/// What the stream holds still runs.
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return call("cudaStreamDestroy",
              [&](Gpu& gpu) { return gpu.own_streams.erase(queue_of(gpu, stream)), cudaSuccess; });
}

cudaError_t cudaGetDeviceCount(int* count) {
  *count = int(state().gpus.size());
  if (setting("FORBID_DRIVER", 0) != 0) fail("the driver was started");
  return *count > 0 ? cudaSuccess : last_error = cudaErrorNoDevice;
}
cudaError_t cudaDriverGetVersion(int* version) { return *version = CUDART_VERSION, cudaSuccess; }

cudaError_t cudaGetDevice(int* gpu) { return *gpu = current, cudaSuccess; }
cudaError_t cudaSetDevice(int gpu) {
  return exists(gpu) ? (current = gpu, cudaSuccess) : last_error = cudaErrorInvalidDevice;
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int gpu) {
  if (!exists(gpu)) return last_error = cudaErrorInvalidDevice;
  const Card& card = state().gpus[gpu].card;
  *properties = {};
  std::snprintf(properties->name, sizeof properties->name, "Simulated %s", card.name);
  properties->major = int(card.architecture / 10);
  properties->minor = int(card.architecture % 10);
  properties->multiProcessorCount = card.multiprocessors;
  properties->totalGlobalMem = state().gpus[gpu].memory;
  properties->uuid.bytes[0] = char(1 + state().gpus[gpu].slot);
  return cudaSuccess;
}
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int gpu) {
  if (!exists(gpu)) return last_error = cudaErrorInvalidDevice;
  if (attribute == cudaDevAttrClockRate)
    *value = state().gpus[gpu].card.kilohertz;
  else if (attribute == cudaDevAttrMultiProcessorCount)
    *value = state().gpus[gpu].card.multiprocessors;
  else if (attribute == cudaDevAttrKernelExecTimeout)
    *value = int(setting("WATCHDOG", 1));
  else if (attribute == cudaDevAttrMaxGridDimX)
    *value = 0x7FFFFFFF;
  else if (attribute == cudaDevAttrMaxSharedMemoryPerBlock)
    *value = 48 * 1024;
  else
    fail("unsupported device attribute " + std::to_string(attribute));
  return cudaSuccess;
}

cudaError_t cudaPeekAtLastError() {
  return call("", [](Gpu&) { return last_error; });
}
cudaError_t cudaGetLastError() {
  return cudaPeekAtLastError(), std::exchange(last_error, cudaSuccess);
}
const char* cudaGetErrorName(cudaError_t error) { return describe(error).first; }
const char* cudaGetErrorString(cudaError_t error) { return describe(error).second; }

}  // extern "C"
// NOLINTEND(readability-identifier-naming)
