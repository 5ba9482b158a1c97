// From recorded numbers to a tape: leaves out what no result needs, fuses products into sums, puts
// independent instructions side by side, and reuses registers.
#pragma once

#include <vector>

#include "host/formula/graph.hpp"

namespace luxveil::formula {

struct Output {
  int to;  // A register, or -1 for a number that is only worked out for later passes
  Number value;
};

struct PassPlan {
  std::vector<Output> outputs;
  bool optional = false;  // Later passes do not count on what it works out
};

enum class Precision : std::uint8_t { single, twice };

struct WrittenTape {
  kernels::Pass constants;  // Runs once, before the others
  std::vector<kernels::Pass> passes;
  int registers;
};

/// Appends the passes to `code`. The registers below `first_free` are its inputs and outputs.
WrittenTape write_tape(const std::vector<PassPlan>& plans, int first_free, Precision precision,
                       std::vector<kernels::Instruction>& code);

kernels::Instruction load_constant(int to, double value, Precision precision);

}  // namespace luxveil::formula
