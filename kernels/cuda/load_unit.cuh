// See `load_unit` in check.hpp. Each unit instantiates its own.
#pragma once

#include "kernels/cuda/check.hpp"

namespace luxveil::kernels {

template <int Unit>
__global__ void empty_kernel() {}

template <int Unit>
cudaError_t load_unit() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, empty_kernel<Unit>);
}

}  // namespace luxveil::kernels
