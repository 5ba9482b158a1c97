#include "kernels/cpu/pack.hpp"

namespace luxveil::kernels {

std::size_t launch_avx512(const PackLaunch& call) {
  return launch_packs<xsimd::avx512f, true>(call);
}

}  // namespace luxveil::kernels
