#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/cli/commands.hpp"
#include "host/runtime/engine.hpp"
#include "host/runtime/first_use.hpp"

namespace luxveil::cli {

int devices_command(Study& /*study*/, const Arguments& /*arguments*/) {
  const InstructionSet chosen = chosen_instruction_set();
  const GpuSurvey& survey = survey_gpus();
  if (survey.gpus.empty()) fmt::print("cuda       off: {}\n", survey.why_none);
  bool any_gpu = false;
  for (const Gpu& gpu : survey.gpus) {
    const std::string why_not = gpu.why_unfit.empty() ? why_card_is_unfit(gpu) : gpu.why_unfit;
    fmt::print("cuda       GPU {}: {}, {} MiB{}\n", gpu.index, gpu.name, gpu.memory >> 20U,
               why_not.empty() ? "" : "; cannot be used: " + why_not);
    any_gpu = any_gpu || why_not.empty();
  }
  std::vector<std::string> names;
  for (const InstructionSet& set : instruction_sets()) names.push_back(set.name);
  fmt::print("cpu        {} cores, {} with {} problems a vector (this processor runs {})\n",
             share_cores({}), chosen.name, chosen.lanes, fmt::join(names, ", "));
  fmt::print("reference  {} cores, double precision\n", share_cores({}));
  fmt::print("auto       {}\n",
             any_gpu ? "cuda, or cpu for small batches and uncertain channels" : "cpu");
  return 0;
}

}  // namespace luxveil::cli
