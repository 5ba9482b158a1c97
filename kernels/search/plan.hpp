// How much work a search gets.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

inline int whole(double count) { return std::max(1, static_cast<int>(std::lround(count))); }

/// Starts take `first_steps` each, and the best fill the `slots`. Those go on in rounds, for as
/// long as any may still beat the best design, up to a limit.
struct Plan {
  int columns;
  int starts;
  int first_steps;
  int slots;
  int round_steps;
  float exploration = tuning::exploration;
  float tolerance = tuning::tolerance;
  int first_start = 0;
  int patience = whole(tuning::patience);  // Rounds, beyond those for each slot
  int regroupings = 4;                     // How often a GPU packs the unfinished into full warps
  int rounds_at_once = 1;                  // Which count as one

  [[nodiscard]] int most_rounds() const {
    return patience + whole(tuning::rounds_for_a_slot) * slots;
  }
};

inline constexpr int most_slots = 16;

/// The arithmetic that one thread does in a launch, unless a single start or round needs more. Even
/// at 30 cycles an operation that is a seventh of a display's 2 s watchdog.
inline constexpr double most_thread_work = 1e7;

/// Roughly the arithmetic that one realization takes.
struct Work {
  double usual;
  double longest_launch;  // If no search ends early
};

inline Work work_of(const Plan& plan, double step, int effort) {
  const double opening = plan.starts * plan.first_steps;
  return {step * (opening + (4 + plan.slots) * plan.round_steps) * (2 * effort - 1),
          2 * step * std::max<double>(opening, plan.most_rounds() * plan.round_steps)};
}

/// Rounds of an even length would take a design that swings to and fro for one at rest.
inline int nearest_odd(double count) { return 2 * static_cast<int>(count / 2) + 1; }

/// A later search has new starts, and more patience.
inline Plan in_turn(Plan plan, int turn) {
  if (turn == 0) return plan;
  plan.first_start = plan.starts * turn;
  plan.exploration *= tuning::later_factor;
  plan.regroupings = 1;
  plan.patience = whole(double{tuning::later_factor} * plan.patience);
  plan.first_steps =
      whole(std::max<double>(double{tuning::later_factor} * plan.first_steps, tuning::later_steps));
  plan.round_steps = nearest_odd(
      std::max<double>(double{tuning::later_factor} * plan.round_steps, tuning::later_round_steps));
  return plan;
}

}  // namespace luxveil::kernels
