// The rows that a search keeps between launches, and what one launch does.
#pragma once

#include "kernels/lanes/rows.hpp"

namespace luxveil::kernels {

/// Values of the progress row.
namespace progress {
inline constexpr float working = 0;
inline constexpr float converged = 1;
inline constexpr float optimal = 2;
inline constexpr float stopped = 3;  // Stalled, or at an iteration limit
inline constexpr float infeasible = 4;
inline constexpr float not_found = 5;
inline constexpr float bad_input = 6;
inline constexpr float exact = 7;  // Optimal, with the design in double precision already
}  // namespace progress

/// The paper's method records the errors of this many iterations.
inline constexpr int trace_length = 12;

/// Offsets from Workspace::trace.
namespace trace {
inline constexpr int outer_iterations = 0;
inline constexpr int ccp_iterations = 1;  // Over all outer iterations
inline constexpr int outer_errors = 2;
inline constexpr int ccp_errors = outer_errors + trace_length;  // In the second outer iteration
inline constexpr int size = ccp_errors + trace_length;
}  // namespace trace

struct Workspace : Rows {
  static constexpr int progress = 0;
  static constexpr int best_score = 1;
  static constexpr int unsettled = 2;  // 1 unless the best design passed the test of stationarity
  static constexpr int wants_streams = 3;  // 1 where more AN streams may help the best design
  static constexpr int next_slot = 4;
  static constexpr int depth =
      5;  // 0 if settled without a search, else 1 and the doubts it is under
  static constexpr int best_slot =
      6;  // Of the candidate that the best design came from; -1 if none
  static constexpr int wants_starts = 7;  // 1 where further starts may beat the best design
  static constexpr int ordinary = 8;      // 1 if the gains are; see Batch
  static constexpr int own_rows = 9;

  int trace;
  int bounds;  // For each slot, its candidate's optimistic bound, and then for each its merit
  int slots;   // The rows from here hold each realization's candidates as records
  int slot_size;
  int slot_count;  // The last takes what is not kept

  [[nodiscard]] LUXVEIL_INLINE int slot(int index) const { return slots + index * slot_size; }
  [[nodiscard]] LUXVEIL_INLINE int bound(int index) const { return bounds + index; }
  [[nodiscard]] LUXVEIL_INLINE int merit(int index) const { return bounds + slot_count + index; }
};

/// One bounded piece of work on every listed realization.
struct Launch {
  bool opens = false;  // Makes starts, instead of taking candidates further
  int first = 0;       // Start
  int count = 1;       // Starts, or rounds
  int steps = 0;       // ADMM steps for each
  int slots = 1;
  float exploration = 0;   // The share of its scale that a start may gain
  float tolerance = 0;     // The share of the best score that a candidate must be able to add
  bool continues = false;  // The slots already hold earlier starts
  float level = -1;        // If not negative, the paper's λ or t for a single subproblem
};

}  // namespace luxveil::kernels
