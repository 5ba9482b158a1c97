// cuBLAS, loaded on first use: it is hundreds of megabytes, and most runs never need it.
#pragma once

struct cublasContext;

namespace luxveil::kernels {

class Blas {
 public:
  Blas();
  ~Blas();
  Blas(const Blas&) = delete;
  Blas& operator=(const Blas&) = delete;
  Blas(Blas&&) = delete;
  Blas& operator=(Blas&&) = delete;

  /// Backend::multiply on device memory, in the calling thread's stream.
  void multiply(const float* left, const float* right, float* product, int rows, int columns,
                int depth);

 private:
  cublasContext* handle_ = nullptr;
};

}  // namespace luxveil::kernels
