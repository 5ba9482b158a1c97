// The runtime's calls on kernels: finding their PTX in the program, and launching them.
#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>

#include "tests/simulator/cards.hpp"

namespace on_cpu {
namespace {

using std::to_string;

struct Code {
  std::unique_ptr<Module> module;  // Null if the card can run none of the PTX
  int architecture = 0;
};

struct Image {
  const char* fat_binary;
  std::map<long, Code> by_card;
};

auto& functions() {
  static auto& registered = *new std::map<const void*, std::pair<Image*, std::string>>;
  return registered;
}

struct Configuration {
  dim3 grid, block;
  std::size_t shared;
  cudaStream_t stream;
};
thread_local Configuration configuration;

std::string unpack(const char* data, u32 size, u64 unpacked_size, bool zstd) {
  const char* name = zstd ? "libzstd.so.1" : "liblz4.so.1";
  void* library = dlopen(name, RTLD_NOW);
  if (library == nullptr) fail(std::string("the PTX is compressed, and there is no ") + name);
  std::string text(unpacked_size, '\0');
  using Zstd = std::size_t(void*, std::size_t, const void*, std::size_t);
  using Lz4 = int(const char*, char*, int, int);
  void* function = dlsym(library, zstd ? "ZSTD_decompress" : "LZ4_decompress_safe");
  const u64 got =
      zstd ? reinterpret_cast<Zstd*>(function)(text.data(), text.size(), data, size)
           : reinterpret_cast<Lz4*>(function)(data, text.data(), int(size), int(text.size()));
  if (got != unpacked_size) fail("cannot decompress the PTX");
  return text;
}

/// Takes the newest PTX in the program's own fat binary that the card could compile.
Code load(const Image& image, const Card& card) {
  Code code;
  const auto field = []<class T>(const char* at, T value) {
    return std::memcpy(&value, at, sizeof value), value;
  };
  if (field(image.fat_binary, u32{}) != 0xBA55ED50) fail("unknown format of fat binary");
  const char* entry = image.fat_binary + 16;
  for (const char* end = entry + field(image.fat_binary + 8, u64{}); entry < end;) {
    const char* data = entry + field(entry + 4, u32{});
    const u64 size = field(entry + 8, u64{}), flags = field(entry + 40, u64{});
    const int architecture = field(entry + 28, int{});
    if (entry[0] == 1 && architecture <= card.architecture && architecture > code.architecture) {
      const std::string text = (flags & 0xA000) == 0
                                   ? std::string(data, size)
                                   : unpack(data, field(entry + 16, u32{}),
                                            field(entry + 56, u64{}), (flags & 0x8000) != 0);
      code = {std::make_unique<Module>(text.c_str()), architecture};
    }
    entry = data + size;
  }
  return code;
}

cudaError_t with_kernel(const char* name, const void* function, auto body) {
  return call(name, [&](Gpu& gpu) {
    const auto found = functions().find(function);
    if (found == functions().end()) return cudaErrorInvalidDeviceFunction;
    Image& image = *found->second.first;
    const auto [entry, added] = image.by_card.try_emplace(gpu.card.architecture);
    Code& code = entry->second;
    if (added) {
      std::this_thread::sleep_for(std::chrono::seconds(setting("COMPILE_SECONDS", 0)));
      code = load(image, gpu.card);
    }
    if (!code.module) return cudaErrorNoKernelImageForDevice;
    return body(gpu, code.module->kernel(found->second.second), code.architecture);
  });
}

cudaError_t launch(const void* function, dim3 grid, dim3 block, void** arguments,
                   std::size_t shared, cudaStream_t stream) {
  return with_kernel("a launch", function, [&](Gpu& gpu, Kernel& kernel, int /*architecture*/) {
    const u64 threads = u64{block.x} * block.y * block.z, blocks = u64{grid.x} * grid.y * grid.z;
    if (threads == 0 || threads > 1024 || block.z > 64 || blocks == 0 || grid.x > 0x7FFFFFFF ||
        grid.y > 65535 || grid.z > 65535) {
      return cudaErrorInvalidConfiguration;
    }
    if (threads > kernel.most_threads || shared > kernel.most_dynamic_bytes ||
        kernel.parameter_bytes > 4096) {
      return cudaErrorInvalidValue;
    }
    Launch work{{grid.x, grid.y, grid.z},
                {block.x, block.y, block.z},
                shared,
                Memory(kernel.parameter_bytes),
                current};
    std::ranges::fill(work.parameters.defined, 1);
    for (const auto [offset, size] : kernel.parameters)
      std::memcpy(&work.parameters.bytes[offset], *arguments++, size);
    return enqueue(gpu, stream, [=, &gpu, &kernel]() mutable {
      if (--state().launches_left == 0) return void(gpu.broken = cudaErrorLaunchTimeout);
      const Counts counts = run(kernel, work);
      std::string row;
      for (const u64 n :
           {threads, kernel.shared_bytes + shared, counts.sectors, counts.longest_warp})
        row += '\t' + to_string(n);
      for (int i = 0; i < classes; ++i)
        row += '\t' + to_string(counts.warps[i]) + '\t' + to_string(counts.threads[i]);
      note(kernel.name, blocks, row);
    });
  });
}

}  // namespace
}  // namespace on_cpu

using namespace on_cpu;

// NOLINTBEGIN(readability-identifier-naming): the names are CUDA's
extern "C" {

// What nvcc's generated code calls.

void** __cudaRegisterFatBinary(void* wrapper) {
  return reinterpret_cast<void**>(new Image{static_cast<const char**>(wrapper)[1]});
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) { state().unloaded = true; }
void __cudaRegisterVar(void**, char*, char*, const char*, int, std::size_t, int, int) {}
char __cudaInitModule(void**) { return 1; }
void __cudaRegisterFunction(void** image, const char* function, char*, const char* name, int, void*,
                            void*, void*, void*, int*) {
  functions()[function] = {reinterpret_cast<Image*>(image), name};
}
unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared,
                                     cudaStream_t stream) {
  configuration = {grid, block, shared, stream};
  return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared,
                                       cudaStream_t* stream) {
  const auto& c = configuration;
  std::tie(*grid, *block, *shared, *stream) = std::tie(c.grid, c.block, c.shared, c.stream);
  return cudaSuccess;
}
cudaError_t __cudaGetKernel(const void** kernel, const void* function) {
  return *kernel = function, cudaSuccess;
}

// The runtime. A name that ends in _ptsz has the calling thread's stream as its default.

#define LAUNCH(name, choice)                                                      \
  cudaError_t name(const void* function, dim3 grid, dim3 block, void** arguments, \
                   std::size_t shared, cudaStream_t stream) {                     \
    return launch(function, grid, block, arguments, shared, choice);              \
  }
LAUNCH(cudaLaunchKernel, stream)
LAUNCH(__cudaLaunchKernel, stream)
LAUNCH(cudaLaunchKernel_ptsz, per_thread(stream))
LAUNCH(__cudaLaunchKernel_ptsz, per_thread(stream))

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* c, const void* function,
                                void** arguments) {
  return launch(function, c->gridDim, c->blockDim, arguments, c->dynamicSmemBytes, c->stream);
}
cudaError_t cudaLaunchKernelExC_ptsz(const cudaLaunchConfig_t* c, const void* function,
                                     void** arguments) {
  return launch(function, c->gridDim, c->blockDim, arguments, c->dynamicSmemBytes,
                per_thread(c->stream));
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return with_kernel("cudaFuncGetAttributes", function,
                     [&](Gpu& gpu, Kernel& kernel, int architecture) {
                       *attributes = {};
                       attributes->ptxVersion = architecture;
                       attributes->binaryVersion = int(gpu.card.architecture);
                       attributes->maxThreadsPerBlock = int(kernel.most_threads);
                       attributes->sharedSizeBytes = kernel.shared_bytes;
                       return cudaSuccess;
                     });
}
cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute attribute, int value) {
  if (attribute != cudaFuncAttributeMaxDynamicSharedMemorySize)
    fail("unsupported kernel attribute");
  return with_kernel("cudaFuncSetAttribute", function, [&](Gpu& gpu, Kernel& kernel, int) {
    if (value < 0 || kernel.shared_bytes + value > gpu.card.most_shared_kib * std::size_t{1024})
      return cudaErrorInvalidValue;
    kernel.most_dynamic_bytes = value;
    return cudaSuccess;
  });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)
