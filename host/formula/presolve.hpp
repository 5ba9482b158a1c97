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
  /// `sinr_floor` is on Bob's estimated channel, if it is above 0.
  explicit Presolved(Statement statement, double sinr_floor = 0);

  /// What a design is judged by.
  std::vector<Limit> limits;
  /// The problem, and then the same with nulls for any caps too low for single precision.
  std::vector<Formulation> formulations;
  bool forbids_noise = false;
  Familiar familiar = Familiar::no;
};

}  // namespace luxveil::formula
