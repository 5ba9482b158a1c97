#include "kernels/backend.hpp"
#include "kernels/cuda/check.hpp"

namespace luxveil {
namespace {

Gpu describe(int index) {
  cudaDeviceProp properties{};
  kernels::check(cudaGetDeviceProperties(&properties, index), "reading its properties");
  int kilohertz = 0;
  kernels::check(cudaDeviceGetAttribute(&kilohertz, cudaDevAttrClockRate, index),
                 "reading its clock");
  const bool narrow = properties.major == 7 || (properties.major == 8 && properties.minor == 0);
  return {index, properties.name, properties.totalGlobalMem,
          1e3 * kilohertz * properties.multiProcessorCount * (narrow ? 64 : 128)};
}

GpuSurvey look() {
  int count = 0;
  const cudaError_t error = cudaGetDeviceCount(&count);
  if (error != cudaSuccess) return {{}, kernels::explain(error)};
  GpuSurvey survey;
  try {
    for (int index = 0; index < count; ++index) survey.gpus.push_back(describe(index));
  } catch (const std::runtime_error& failure) {
    return {{}, failure.what()};
  }
  if (count == 0) survey.why_none = "the driver reports no GPU";
  return survey;
}

}  // namespace

const GpuSurvey& survey_gpus() {
  static const GpuSurvey survey = look();
  return survey;
}

}  // namespace luxveil
