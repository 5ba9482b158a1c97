// The Draw stage on a CPU.
#pragma once

#include "kernels/channels/draw.hpp"

namespace luxveil::kernels {

/// Gives the bits that calling `draw` for each realization would, and in the usual rooms sooner.
void draw_on_cpu(const Draw& draw, int count);

}  // namespace luxveil::kernels
