// One part of the kernels, for the instruction set that this unit is compiled for.
#include "kernels/cpu/pack.hpp"

namespace luxveil::kernels {

template <int Lanes, int Number, int Parts>
std::optional<std::size_t> launch_part(const PackLaunch& call) {
  constexpr Fixed shapes = Lanes > 4 ? Fixed::for_a_cpu : Fixed::none;
  return launch_packs<xsimd::LUXVEIL_ARCH, Part<shapes, Number, Parts>>(call);
}

template std::optional<std::size_t> launch_part<LUXVEIL_LANES, LUXVEIL_PART, LUXVEIL_PARTS>(
    const PackLaunch&);

}  // namespace luxveil::kernels
