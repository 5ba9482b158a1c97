#include "kernels/cpu/executor.hpp"
#include "kernels/problems/parts.hpp"
#include "kernels/stages/pipeline.hpp"

namespace luxveil {
namespace {

struct Variant {
  std::string name;
  kernels::CpuDevice device;
};

template <int Lanes, int Parts>
kernels::CpuDevice device_of() {
  const auto launch = [](const kernels::PackLaunch& call) {
    return kernels::ask_each_part<Parts>(
        [&]<int Number>() { return kernels::launch_part<Lanes, Number, Parts>(call); });
  };
  return {launch, Lanes};
}

std::vector<Variant> runnable_variants() {
  std::vector<Variant> variants;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("bmi2")) {
    variants.push_back({"avx512", device_of<16, LUXVEIL_AVX_PARTS>()});
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    variants.push_back({"avx2", device_of<8, LUXVEIL_AVX_PARTS>()});
  }
#endif
  variants.push_back({"portable", device_of<4, 1>()});
  return variants;
}

}  // namespace

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
  for (const Variant& variant : runnable_variants()) {
    sets.push_back({variant.name, variant.device.lanes});
  }
  return sets;
}

double work_of(const Job& job, double realizations) {
  double each = 0;
  kernels::with_problem(job, [&]<class P>() { each = kernels::cost_of<P>(job).work.usual; });
  return each * realizations;
}

std::unique_ptr<Backend> make_cpu_backend(const std::string& instruction_set) {
  for (const Variant& variant : runnable_variants()) {
    if (variant.name == instruction_set) {
      return std::make_unique<kernels::Pipeline<kernels::CpuExecutor<>>>(variant.device);
    }
  }
  throw InputError("this processor does not run the instruction set '" + instruction_set + "'");
}

}  // namespace luxveil
