// The CUDA back end's source, compiled for Thrust's host system.
#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#include "kernels/cuda/backend.cu"
#include "tests/support/backends.hpp"

namespace luxveil::test {

std::vector<std::string> backend_names() { return {"thrust_host"}; }

std::unique_ptr<Backend> make_named_backend(const std::string& /*name*/, std::string& /*why_not*/) {
  return make_thrust_host_backend(0);
}

}  // namespace luxveil::test
