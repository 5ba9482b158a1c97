#include "kernels/cuda/executor.cuh"
#include "kernels/stages/pipeline.hpp"

namespace luxveil {

#ifdef __CUDA_ARCH_LIST__
int kernels::oldest_architecture() { return std::min({__CUDA_ARCH_LIST__}) / 10; }
#endif

#ifdef __CUDACC__
std::string try_gpu(int gpu) {
  cudaFuncAttributes attributes{};
  cudaError_t error = cudaSetDevice(gpu);
  if (error == cudaSuccess) {
    error = cudaFuncGetAttributes(&attributes, kernels::stage_kernel<kernels::ClearCounters>);
  }
  cudaGetLastError();
  return error == cudaSuccess ? "" : kernels::explain(error);
}

std::unique_ptr<Backend> make_cuda_backend(int gpu) {
#else
std::unique_ptr<Backend> make_thrust_host_backend(int gpu) {
#endif
  return std::make_unique<kernels::Pipeline<kernels::ThrustExecutor>>(gpu);
}

}  // namespace luxveil
