#include "kernels/cuda/executor.cuh"
#include "kernels/stages/pipeline.hpp"

namespace luxveil::kernels {

extern template Batch Pipeline<ThrustExecutor>::search<UncertainProblem>(const Job&, const Layout&);
extern template Batch Pipeline<ThrustExecutor>::search<Assessing>(const Job&, const Layout&);

}  // namespace luxveil::kernels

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
  if (error == cudaSuccess) {
    error = kernels::ask_each_part<LUXVEIL_CUDA_PARTS + 1>(
        [&]<int Number>() { return kernels::load_unit<kernels::uncertain_unit + Number>(); });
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
