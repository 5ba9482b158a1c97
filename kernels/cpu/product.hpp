#pragma once

#include <vector>

namespace luxveil::kernels {

/// Backend::multiply, by Eigen.
void multiply_on_cpu(const std::vector<float>& left, const std::vector<float>& right, int depth,
                     std::vector<float>& product);

}  // namespace luxveil::kernels
