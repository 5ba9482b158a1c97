#include "tests/support/backends.hpp"

#include <algorithm>

#include "host/runtime/reference_backend.hpp"

namespace luxveil::test {

std::vector<std::string> backend_names() {
  return {"cuda", "avx512", "avx2", "portable", "reference"};
}

std::unique_ptr<Backend> make_named_backend(const std::string& name, std::string& why_not) {
  if (name == "reference") return reference::make_backend();
  if (name == "cuda") {
    why_not = "no GPU: " + survey_gpus().why_none;
    return survey_gpus().gpus.empty() ? nullptr : make_cuda_backend(0);
  }
  why_not = "this processor does not run " + name;
  return std::ranges::count(instruction_sets(), name, &InstructionSet::name) > 0
             ? make_cpu_backend(name)
             : nullptr;
}

}  // namespace luxveil::test
