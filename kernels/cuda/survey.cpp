#include <fmt/format.h>
#include <unistd.h>

#include "kernels/cuda/check.hpp"

namespace luxveil {
namespace {

Gpu describe(int index) {
  cudaDeviceProp card{};
  const cudaError_t error = cudaGetDeviceProperties(&card, index);
  if (error != cudaSuccess) return {index, "unknown", "", 0, kernels::explain(error)};
  const int architecture = 10 * card.major + card.minor;
  Gpu gpu{index,
          card.name,
          {std::begin(card.uuid.bytes), std::end(card.uuid.bytes)},
          card.totalGlobalMem,
          ""};
  if (architecture < kernels::oldest_architecture()) {
    gpu.why_unfit = fmt::format(
        "its architecture, {0}, is too old for this build, which needs {1} or later; rebuild with "
        "-DCMAKE_CUDA_ARCHITECTURES={0}{2}",
        architecture, kernels::oldest_architecture(), architecture < 75 ? " and CUDA 12" : "");
  }
  return gpu;
}

GpuSurvey look() {
  int count = 0;
  const cudaError_t error = cudaGetDeviceCount(&count);
  if (error != cudaSuccess) return {{}, kernels::explain(error)};
  int driver = 0;
  cudaDriverGetVersion(&driver);
  GpuSurvey survey{{},
                   "",
                   fmt::format("driver for CUDA {}.{}, built with {}.{} for architectures from {}",
                               driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000,
                               CUDART_VERSION % 1000 / 10, kernels::oldest_architecture())};
  for (int index = 0; index < count; ++index) survey.gpus.push_back(describe(index));
  if (count == 0) survey.why_none = "the driver reports no GPU";
  return survey;
}

}  // namespace

const GpuSurvey& survey_gpus() {
  static const GpuSurvey survey = look();
  static const pid_t starter = getpid();
  static const GpuSurvey forked{{},
                                "this process was forked after its parent had started CUDA, which "
                                "does not survive that; start workers with `spawn`, or fork first"};
  return getpid() == starter || survey.gpus.empty() ? survey : forked;
}

std::string kernels::explain(cudaError_t error) {
  std::string text = cudaGetErrorString(error);
  if (error == cudaErrorInsufficientDriver) {
    text = "no NVIDIA driver is loaded, or it is older than this CUDA toolkit needs";
  } else if (error == cudaErrorNoKernelImageForDevice) {
    text += "; rebuild with this GPU in -DCMAKE_CUDA_ARCHITECTURES";
  } else if (error == cudaErrorUnsupportedPtxVersion) {
    text += "; update the driver, or rebuild with this GPU in -DCMAKE_CUDA_ARCHITECTURES";
  } else if (error == cudaErrorLaunchTimeout) {
    text += " by a display's watchdog; only a new process can use this GPU again";
  }
  return text;
}

void kernels::check(cudaError_t error, int gpu, const char* doing) {
  if (error == cudaSuccess) return;
  cudaGetLastError();  // Or this thread's next launch, on any GPU, would seem to have failed
  throw DeviceError(fmt::format("{} failed while {}: {}", survey_gpus().gpus.at(gpu).label(), doing,
                                explain(error)));
}

}  // namespace luxveil
