#include "kernels/cpu/product.hpp"

#include <Eigen/Core>

namespace luxveil::kernels {

void multiply_on_cpu(const std::vector<float>& left, const std::vector<float>& right, int depth,
                     std::vector<float>& product) {
  using Matrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  const auto rows = static_cast<Eigen::Index>(left.size()) / depth;
  const auto columns = static_cast<Eigen::Index>(right.size()) / depth;
  // Eigen would cut the sums by this processor's caches, which changes their last bits.
  [[maybe_unused]] static const bool fixed =
      (Eigen::setCpuCacheSizes(32 << 10, 512 << 10, 4 << 20), true);
  product.resize(rows * columns);
  Eigen::Map<Matrix>(product.data(), rows, columns).noalias() =
      Eigen::Map<const Matrix>(left.data(), rows, depth) *
      Eigen::Map<const Matrix>(right.data(), columns, depth).transpose();
}

}  // namespace luxveil::kernels
