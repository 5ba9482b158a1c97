#pragma once

#include <cuda_runtime_api.h>

#include <string>

#include "kernels/backend.hpp"

namespace luxveil::kernels {

/// CUDA's message, and what to do about it where that is known.
std::string explain(cudaError_t error);

/// Throws a DeviceError that names the card.
void check(cudaError_t error, int gpu, const char* doing);

/// Has the driver load a unit's kernels, which it may first have to compile. The solvers' parts
/// have their own numbers.
template <int Unit>
cudaError_t load_unit();
inline constexpr int uncertain_unit = -1;

/// The oldest architecture that the kernels were compiled for, such as 75.
int oldest_architecture();

}  // namespace luxveil::kernels
