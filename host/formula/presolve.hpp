// Turns a statement into the plainest problem with the same best designs, so that the search and
// its routing do not depend on how the problem was spelt.
#pragma once

#include <vector>

#include "host/formula/limits.hpp"

namespace luxveil::formula {

/// The objectives that have a method of their own.
enum class Familiar : std::uint8_t { no, secrecy_per_watt, secrecy_rate };

/// Minimise the goal under the rows, with each of the `nulls` at 0.
struct Formulation {
  Term goal;
  Rows rows;
  std::vector<Leaf> nulls;
};

struct Presolved : Statement {
  explicit Presolved(Statement statement);

  /// What a design is judged by.
  std::vector<Limit> limits;
  /// The problem, and then the same with nulls for any caps too low for single precision.
  std::vector<Formulation> formulations;
  bool forbids_noise = false;
  Familiar familiar = Familiar::no;
  /// The objective is a multiple of the familiar one plus a constant, so their means go together.
  bool is_familiar_in_the_mean = false;
};

}  // namespace luxveil::formula
