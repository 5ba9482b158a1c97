// cuBLAS, loaded on first use: it is hundreds of megabytes, and most runs never need it.
#pragma once

struct cublasContext;
struct CUstream_st;

namespace luxveil::kernels {

class Blas {
 public:
  /// False too if LUXVEIL_NO_CUBLAS is set.
  static bool is_installed();

  Blas(int gpu, CUstream_st* stream);
  ~Blas();
  Blas(const Blas&) = delete;
  Blas& operator=(const Blas&) = delete;
  Blas(Blas&&) = delete;
  Blas& operator=(Blas&&) = delete;

  /// Backend::multiply on device memory, queued in the stream.
  void multiply(const float* left, const float* right, float* product, int rows, int columns,
                int depth);

 private:
  void check(int status, const char* call) const;

  int gpu_;
  cublasContext* handle_ = nullptr;
};

}  // namespace luxveil::kernels
