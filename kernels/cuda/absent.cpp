// Takes the CUDA back end's place in a build without the toolkit.
#include "kernels/backend.hpp"

namespace luxveil {

const GpuSurvey& survey_gpus() {
  static const GpuSurvey survey{
      {}, "this build has no CUDA back end; install the CUDA toolkit and rebuild"};
  return survey;
}

std::string try_gpu(int /*gpu*/) { return survey_gpus().why_none; }

std::unique_ptr<Backend> make_cuda_backend(int /*gpu*/) {
  throw InputError(survey_gpus().why_none);
}

}  // namespace luxveil
