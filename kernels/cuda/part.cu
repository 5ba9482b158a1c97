// One part of the solvers' kernels.
#include "kernels/cuda/solvers.hpp"
#include "kernels/problems/parts.hpp"

#ifdef __CUDACC__
#include "kernels/cuda/device.cuh"
#include "kernels/cuda/load_unit.cuh"
#else
#include "kernels/cuda/host_device.hpp"
#endif

namespace luxveil::kernels {

struct TakeLauncher {
  Launcher& launcher;

  template <class Chosen>
  void operator()(Chosen /*unused*/) const {
    launcher = &Device::run_solver<Chosen>;
  }
};

template <int Number>
Launcher solver_in_part(int kernel, const Scaled& problem) {
  Launcher launcher = nullptr;
  Part<Fixed::for_a_gpu, Number, LUXVEIL_PARTS>::find(kernel, problem, TakeLauncher{launcher});
  return launcher;
}

template Launcher solver_in_part<LUXVEIL_PART>(int, const Scaled&);
#ifdef __CUDACC__
template cudaError_t load_unit<LUXVEIL_PART>();
#endif

}  // namespace luxveil::kernels
