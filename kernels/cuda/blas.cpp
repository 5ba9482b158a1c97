#include "kernels/cuda/blas.hpp"

#include <cublas_v2.h>
#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>
#include <string>

#include "kernels/backend.hpp"

namespace luxveil::kernels {
namespace {

void* open_library() {
  const std::string name = "libcublas.so." + std::to_string(CUBLAS_VER_MAJOR);
  void* library = dlopen(name.c_str(), RTLD_NOW);
  if (library == nullptr) library = dlopen((LUXVEIL_CUDA_LIBRARY_DIR "/" + name).c_str(), RTLD_NOW);
  return library;
}

void* library() {
  static void* const opened = open_library();
  return opened;
}

template <class Function>
Function* find(const char* name) {
  void* symbol = dlsym(library(), name);
  if (symbol == nullptr) throw std::runtime_error(std::string("cuBLAS has no ") + name);
  return reinterpret_cast<Function*>(symbol);
}

}  // namespace

bool Blas::is_installed() {
  return library() != nullptr && std::getenv("LUXVEIL_NO_CUBLAS") == nullptr;
}

Blas::Blas(int gpu, cudaStream_t stream) : gpu_(gpu) {
  check(find<decltype(cublasCreate_v2)>("cublasCreate_v2")(&handle_), "cublasCreate");
  check(find<decltype(cublasSetStream_v2)>("cublasSetStream_v2")(handle_, stream),
        "cublasSetStream");
}

void Blas::check(int status, const char* call) const {
  if (status == CUBLAS_STATUS_SUCCESS) return;
  throw DeviceError(survey_gpus().gpus.at(gpu_).label() + " failed while multiplying: " + call +
                    " returned " + std::to_string(status));
}

// A failure here has nobody to report to, and loses nothing.
Blas::~Blas() { find<decltype(cublasDestroy_v2)>("cublasDestroy_v2")(handle_); }

void Blas::multiply(const float* left, const float* right, float* product, int rows, int columns,
                    int depth) {
  const float one = 1;
  const float zero = 0;
  // cuBLAS is column-major, so it computes productᵀ = right × leftᵀ.
  check(find<decltype(cublasSgemm_v2)>("cublasSgemm_v2")(handle_, CUBLAS_OP_T, CUBLAS_OP_N, columns,
                                                         rows, depth, &one, right, depth, left,
                                                         depth, &zero, product, columns),
        "cublasSgemm");
}

}  // namespace luxveil::kernels
