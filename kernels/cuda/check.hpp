#pragma once

#include <cuda_runtime_api.h>

#include <stdexcept>
#include <string>

namespace luxveil::kernels {

/// CUDA's message, and what to do about it where that is known.
inline std::string explain(cudaError_t error) {
  std::string text = cudaGetErrorString(error);
  if (error == cudaErrorInsufficientDriver) {
    text = "no NVIDIA driver is loaded, or it is older than this CUDA toolkit needs";
  } else if (error == cudaErrorNoKernelImageForDevice) {
    text += "; rebuild with this GPU in -DCMAKE_CUDA_ARCHITECTURES";
  } else if (error == cudaErrorUnsupportedPtxVersion) {
    text += "; update the driver, or rebuild with this GPU in -DCMAKE_CUDA_ARCHITECTURES";
  } else if (error == cudaErrorLaunchTimeout) {
    text +=
        "; the display's watchdog stopped it, so start again with --resume and a smaller --chunk";
  }
  return text;
}

inline void check(cudaError_t error, const char* doing) {
  if (error == cudaSuccess) return;
  throw std::runtime_error(std::string("GPU error while ") + doing + ": " + explain(error));
}

}  // namespace luxveil::kernels
