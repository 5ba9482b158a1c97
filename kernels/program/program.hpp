// A problem's formulas, as the back ends get them.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "kernels/program/floors.hpp"
#include "kernels/program/ports.hpp"
#include "kernels/program/uncertainty.hpp"

namespace luxveil::kernels {

struct Program {
  std::vector<Instruction> code;
  JudgeTape judge{};
  /// For each form of the problem, with ever more AN streams. All have one objective. There are
  /// none for an objective that has a method of its own.
  std::vector<SearchTape> searches;
  bool maximizes = true;
  bool free_swing = false;  // The objective is the secrecy rate alone
  bool convex = false;      // Every local optimum is global
  bool impossible = false;  // The constraints contradict each other
  Floors floors;
  std::vector<std::string> warnings;

  bool is_uncertain = false;
  bool has_uncertain_constraints = false;
  std::vector<Level> levels;
  std::vector<Reduction> reductions;
  std::vector<Resolution> ladder;  // Ever finer samples to plan on; at least two
  Uncertainty uncertainty{};       // Only the counts that follow from those, and the finest samples

  /// For sizing memory. Nulls in place of caps make the last search smaller than an earlier one.
  [[nodiscard]] SearchTape largest_search() const {
    SearchTape largest = searches.empty() ? SearchTape{} : searches.back();
    for (const SearchTape& tape : searches) {
      largest.carried = std::max(largest.carried, tape.carried);
      largest.registers = std::max(largest.registers, tape.registers);
    }
    return largest;
  }
};

}  // namespace luxveil::kernels
