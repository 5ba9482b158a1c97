#include "kernels/cuda/executor.cuh"
#include "kernels/pipeline.hpp"

namespace luxveil {

#ifdef __CUDACC__
std::unique_ptr<Backend> make_cuda_backend(int gpu) {
#else
std::unique_ptr<Backend> make_thrust_host_backend(int gpu) {
#endif
  return std::make_unique<kernels::Pipeline<kernels::ThrustExecutor>>(gpu);
}

}  // namespace luxveil
