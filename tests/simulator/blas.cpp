// cuBLAS's SGEMM.
#include <cublas_v2.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "tests/simulator/cards.hpp"

// NOLINTBEGIN(readability-identifier-naming): the names are cuBLAS's
struct cublasContext {
  int gpu;
  cudaStream_t stream = nullptr;
};

using namespace on_cpu;

extern "C" {

cublasStatus_t cublasCreate_v2(cublasHandle_t* handle) {
  return *handle = new cublasContext{current}, CUBLAS_STATUS_SUCCESS;
}
cublasStatus_t cublasDestroy_v2(cublasHandle_t handle) {
  return delete handle, CUBLAS_STATUS_SUCCESS;
}
cublasStatus_t cublasSetStream_v2(cublasHandle_t handle, cudaStream_t stream) {
  return handle->stream = stream, CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSgemm_v2(cublasHandle_t handle, cublasOperation_t op_a, cublasOperation_t op_b,
                              int m, int n, int k, const float* alpha, const float* a, int lda,
                              const float* b, int ldb, const float* beta, float* c, int ldc) {
  const bool turn_a = op_a != CUBLAS_OP_N, turn_b = op_b != CUBLAS_OP_N;
  if (std::min({m, n, k}) < 0 || lda < std::max(1, turn_a ? k : m) ||
      ldb < std::max(1, turn_b ? n : k) || ldc < std::max(1, m)) {
    return CUBLAS_STATUS_INVALID_VALUE;
  }
  if (handle->gpu != current) fail("a cuBLAS handle is used on another GPU than it was made on");
  const auto multiply = [=, alpha = *alpha, beta = *beta, gpu = current] {
    const auto fetch = [gpu](const float* matrix, u64 rows, u64 columns, u64 stride) {
      std::vector<float> dense(rows * columns);
      for (u64 j = 0; j < columns; ++j)
        read_device(u64(matrix + j * stride), 4 * rows, gpu, &dense[j * rows]);
      return dense;
    };
    const auto left = turn_a ? fetch(a, k, m, lda) : fetch(a, m, k, lda);
    const auto right = turn_b ? fetch(b, n, k, ldb) : fetch(b, k, n, ldb);
    for (u64 j = 0; std::cmp_less(j, n); ++j) {
      std::vector<float> column = beta == 0 ? std::vector<float>(m) : fetch(c + j * ldc, m, 1, ldc);
      for (u64 i = 0; std::cmp_less(i, m); ++i) {
        float sum = 0;
        for (u64 l = 0; std::cmp_less(l, k); ++l)
          sum = std::fma(left[turn_a ? i * k + l : l * m + i],
                         right[turn_b ? l * n + j : j * k + l], sum);
        column[i] = alpha * sum + beta * column[i];
      }
      write_device(u64(c + j * ldc), 4 * column.size(), gpu, column.data());
    }
    note("cublasSgemm", u64{2} * m * n * k);
  };
  const cudaError_t error =
      call("cublasSgemm", [&](Gpu& gpu) { return enqueue(gpu, handle->stream, multiply); });
  return error == cudaSuccess ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_EXECUTION_FAILED;
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming)
