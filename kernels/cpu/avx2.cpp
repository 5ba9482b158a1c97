#include "kernels/cpu/pack.hpp"

namespace luxveil::kernels {

std::size_t launch_avx2(const PackLaunch& call) { return launch_packs<xsimd::avx2, true>(call); }

}  // namespace luxveil::kernels
