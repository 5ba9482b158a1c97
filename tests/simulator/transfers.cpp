// The runtime's calls on memory: allocations on a card, pinned ones on the host, and copies.
#include <cstring>

#include "tests/simulator/cards.hpp"

namespace on_cpu {
namespace {

using std::to_string;

auto& pinned =
    *new std::map<const u8*, std::vector<u8>, std::greater<>>;  // Outlives every destructor

/// Refuses a range that only begins in a pinned allocation.
bool is_pinned(const void* pointer, std::size_t size) {
  const auto* first = static_cast<const u8*>(pointer);
  const auto block = pinned.lower_bound(first);
  if (block == pinned.end() || first >= block->first + block->second.size()) return false;
  if (first + size > block->first + block->second.size()) {
    throw std::runtime_error("out of bounds in pinned memory");
  }
  return true;
}

cudaError_t copy(void* to, const void* from, std::size_t size, cudaMemcpyKind kind,
                 cudaStream_t stream) {
  return call("a copy", [&](Gpu& gpu) {
    if (size == 0) return cudaSuccess;
    const bool up = on_device(u64(to)), down = on_device(u64(from));
    if (kind != cudaMemcpyDefault && kind != 2 * down + up) return cudaErrorInvalidValue;
    if (up == down) fail("unsupported copy: it is not between the host and a GPU");
    note(up ? "upload" : "download", size);
    if (down) {
      // On hardware the host stands still for a copy into pageable memory.
      if (!is_pinned(to, size)) note("wait", 0);
      const bool faulty = gpu.slot == setting("FAULTY_GPU", -1);
      return enqueue(gpu, stream, [=] {
        read_device(u64(from), size, -1, to);
        if (faulty) std::memset(to, 0, size);
      });
    }
    // CUDA does not promise to read the source any sooner, even if it is pageable.
    is_pinned(from, size);
    return enqueue(gpu, stream, [=] { write_device(u64(to), size, -1, from); });
  });
}

}  // namespace

void read_device(u64 address, std::size_t size, int gpu, void* to) {
  const auto [memory, at] = locate(address, size, gpu);
  if (const void* hole = std::memchr(&memory.defined[at], 0, size)) {
    throw std::runtime_error("uninitialised device memory is read, at byte " +
                             to_string(static_cast<const u8*>(hole) - memory.defined.data()));
  }
  std::memcpy(to, &memory.bytes[at], size);
}

void write_device(u64 address, std::size_t size, int gpu, const void* from) {
  const auto [memory, at] = locate(address, size, gpu);
  std::memcpy(&memory.bytes[at], from, size);
  std::memset(&memory.defined[at], 1, size);
}

}  // namespace on_cpu

using namespace on_cpu;

// NOLINTBEGIN(readability-identifier-naming): the names are CUDA's
extern "C" {

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t size, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return copy(to, from, size, kind, stream);
}
cudaError_t cudaMemcpyAsync_ptsz(void* to, const void* from, std::size_t size, cudaMemcpyKind kind,
                                 cudaStream_t stream) {
  return copy(to, from, size, kind, per_thread(stream));
}

cudaError_t cudaMalloc(void** pointer, std::size_t size) {
  return call("cudaMalloc", [&](Gpu& gpu) {
    if (size > gpu.memory - gpu.used) return cudaErrorMemoryAllocation;
    gpu.used += size;
    note("allocate", size);
    *pointer = size == 0 ? nullptr : reinterpret_cast<void*>(allocate(size, current));
    return cudaSuccess;
  });
}
cudaError_t cudaFree(void* pointer) {
  return call("cudaFree", [&](Gpu&) {
    if (pointer == nullptr) return cudaSuccess;
    Gpu& owner = state().gpus.at(locate(u64(pointer), 0, -1).memory.gpu);
    if (finish_all(owner) == cudaSuccess) owner.used -= release(u64(pointer));
    return owner.broken;
  });
}
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return call("cudaMemGetInfo",
              [&](Gpu& gpu) { return *free = (*total = gpu.memory) - gpu.used, cudaSuccess; });
}

cudaError_t cudaMallocHost(void** pointer, std::size_t size) {
  return call("cudaMallocHost", [&](Gpu&) {
    std::vector<u8> block(size, 0xFF);
    *pointer = block.data();
    if (size > 0) pinned.emplace(block.data(), std::move(block));
    return cudaSuccess;
  });
}
cudaError_t cudaFreeHost(void* pointer) {
  return call("cudaFreeHost", [&](Gpu& gpu) {
    if (pointer == nullptr) return cudaSuccess;
    for (Gpu& any : state().gpus) finish_all(any);
    return pinned.erase(static_cast<u8*>(pointer)) == 1 ? gpu.broken : cudaErrorInvalidValue;
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)
