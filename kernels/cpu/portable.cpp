#include "kernels/cpu/pack.hpp"

namespace luxveil::kernels {

std::size_t launch_portable(const PackLaunch& call) {
  return launch_packs<xsimd::default_arch, false>(call);
}

}  // namespace luxveil::kernels
