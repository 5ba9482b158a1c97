// A chunk's single-precision state: one row a quantity, one column a realization, so that
// neighbouring GPU threads and SIMD lanes read neighbouring addresses.
//
// Amplitudes are in units of Δ, and gains are scaled so that (gᵀx)² is S in the rate bounds.
#pragma once

#include <cstddef>

#include "kernels/portable.hpp"

namespace luxveil::kernels {

/// Values of the progress row.
namespace progress {
inline constexpr float working = 0;
inline constexpr float converged = 1;
inline constexpr float optimal = 2;
inline constexpr float stopped = 3;  // At an iteration limit
inline constexpr float infeasible = 4;
inline constexpr float not_found = 5;
inline constexpr float bad_input = 6;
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

struct Workspace {
  static constexpr int progress = 0;
  static constexpr int best_score = 1;
  static constexpr int wants_stream = 2;  // 1 where another AN stream may help
  static constexpr int signal_led = 3;
  static constexpr int gains = 4;  // users × LEDs; the Eves from the most threatening down

  float* data;
  std::size_t stride;
  int ranks;   // LEDs: 1 for Bob's weakest, then -2, 3, -4 and so on
  int design;  // columns × LEDs: the best so far
  int trace;
  int slots;  // Candidates between launches: a score, then a solver's state
  int slot_size;

  [[nodiscard]] LUXVEIL_INLINE float* row(int index) const {
#ifdef __CUDA_ARCH__
    // Otherwise every row's address is worked out in advance and held in registers, which spill.
    asm volatile("" : "+r"(index));
#endif
    return data + index * stride;
  }
  [[nodiscard]] LUXVEIL_INLINE int slot(int index) const { return slots + index * slot_size; }
};

/// The problem as the single-precision solvers see it. Their objective is 2 ln2 × rate over
/// power, with power in units of the static power.
struct Scaled {
  int leds;
  int users;    // That the design sees: Bob alone unless the CSI is known
  int columns;  // In this launch
  int design_columns;
  bool siso;
  bool zero_forcing;
  float swing_cost;      // ζ Δ² over the static power
  float an_power_floor;  // P_th / Δ²
  float sinr_floor;
  float sinr_noise;       // The 1 in S / (J + 1), in the units of the gains
  float efficiency_unit;  // One bit/s/Hz/W in the units of the objective
  const float* zone;      // zone_samples × zone_eves × LEDs
  int zone_samples;
  int zone_eves;
};

enum class Kernel { known_heat, blind_heat, bisection, known_paper, blind_paper };

/// Where a heat's entrants come from.
enum class Entrants { starts, slots, added_stream };

/// One bounded piece of work on every listed realization.
struct Launch {
  Kernel kernel;
  Entrants source = Entrants::starts;
  int first = 0;  // Start or slot
  int count = 1;
  int steps = 0;  // ADMM steps for each entrant
  int first_kept = 0;
  int kept = 1;            // Slots that the best entrants go to
  bool continues = false;  // The kept slots already hold earlier entrants
  bool final = false;      // One entrant is polished in place and tested for convergence
  float level = -1;        // If not negative, the paper's λ or t for a single subproblem
};

}  // namespace luxveil::kernels
