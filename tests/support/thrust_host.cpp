// The CUDA back end's source, compiled for Thrust's host system.
#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#define LUXVEIL_PART 0
#define LUXVEIL_PARTS 1
#define LUXVEIL_CUDA_PARTS 1
#include "kernels/cuda/backend.cu"
#include "kernels/cuda/part.cu"
#include "kernels/cuda/uncertain.cu"
#include "tests/support/backends.hpp"

namespace luxveil::test {

std::vector<std::string> backend_names() { return {"thrust_host"}; }

std::unique_ptr<Backend> make_named_backend(const std::string& /*name*/, std::string& /*why_not*/) {
  return make_thrust_host_backend(0);
}

}  // namespace luxveil::test
