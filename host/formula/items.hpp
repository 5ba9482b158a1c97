// The uncertain quantities that a presolved problem still uses, as the back ends number them.
#pragma once

#include <map>
#include <vector>

#include "host/formula/graph.hpp"
#include "host/formula/presolve.hpp"
#include "kernels/program/program.hpp"

namespace luxveil::formula {

struct Items {
  Items(const Presolved& problem, double rate_snr_factor);

  /// Where an entry of `Statement::uncertain` went.
  struct Item {
    bool is_extreme;
    int number;  // Of its level, or of its reduction
  };

  const Presolved& problem;
  std::map<int, Item> by_entry;
  std::vector<kernels::Level> levels;
  std::vector<kernels::Reduction> reductions;  // Without their passes
  std::vector<int> entries;                    // Of each reduction
  std::vector<std::vector<Term>> arguments;    // Its leaves
  int extremes = 0;
  int ports = 0;  // That the reductions take in the main tape

 private:
  void add_reduction(int entry, int hurts, double rate_snr_factor);
};

/// The quantity, as a function of its level.
Number quantity_at(Quantity quantity, Number level);

}  // namespace luxveil::formula
