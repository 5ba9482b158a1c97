// The constants of the interior point. All are free of units, and serve every formula. It
// shares `tolerance`, `avoided_share`, `streams_from` and `near_miss` with the ADMM.
#pragma once

#include "kernels/search/fitted.hpp"

namespace luxveil::kernels::barrier {

// The step.
inline constexpr float first_weight = 0.05F;  // μ
inline constexpr float decay = 0.2F;          // Of μ and the damping, in a whole step
inline constexpr float reach = 0.95F;         // The share of a slack that one step may take
inline constexpr float trust = 0.5F;          // The longest step, as a share of the design
inline constexpr float margin = 1e-5F;  // Kept inside each constraint, as a share of its scale

// The contest between starts.
inline constexpr float optimism =
    3.0F;  // On a candidate's residual, and the penalty on its violation
inline constexpr float same_design =
    0.05F;                              // The squared distance below which two candidates are one
inline constexpr float starts = 1.25F;  // For each listener, and one more
inline constexpr float starts_for_a_bob = 3.0F;  // A factor, where several Bobs share the Eves
inline constexpr float kept_share = 0.8F;        // Of the starts
inline constexpr float round_steps = 3.0F;       // A start takes twice as many

// The starts.
inline constexpr float null_depth = 1e-5F;  // Of a column at a user whom it avoids

inline constexpr float quiet_beam =
    30.0F;  // Its amplitude at Bob, over his noise, under AN at full swing

}  // namespace luxveil::kernels::barrier
