#include <fmt/format.h>

#include "host/cli/commands.hpp"
#include "host/runtime/engine.hpp"

namespace luxveil::cli {

int devices_command(Study& /*study*/, const Arguments& /*arguments*/) {
  const InstructionSet chosen = chosen_instruction_set();
  const GpuSurvey& survey = survey_gpus();
  if (survey.gpus.empty()) fmt::print("cuda       off: {}\n", survey.why_none);
  for (const Gpu& gpu : survey.gpus)
    fmt::print("cuda       GPU {}: {}, {} MiB\n", gpu.index, gpu.name, gpu.memory >> 20U);
  std::vector<std::string> names;
  for (const InstructionSet& set : instruction_sets()) names.push_back(set.name);
  fmt::print("cpu        {} cores, {} with {} problems a vector (this processor runs {})\n",
             available_cores(), chosen.name, chosen.lanes, fmt::join(names, ", "));
  fmt::print("reference  {} cores, double precision\n", available_cores());
  fmt::print("auto       {}\n", survey.gpus.empty() ? "cpu" : "cuda, or cpu for small batches");
  return 0;
}

}  // namespace luxveil::cli
