// A problem's formulas, as the back ends get them.
#pragma once

#include <vector>

#include "kernels/search/formula_tape.hpp"

namespace luxveil::kernels {

struct Program {
  std::vector<Instruction> code;
  JudgeTape judge{};
  /// With the fewest AN streams, and then with more if that may pay. None for an objective that has
  /// a method of its own.
  std::vector<SearchTape> searches;
  bool maximizes = true;
  bool free_swing = false;  // The objective is the secrecy rate alone
};

}  // namespace luxveil::kernels
