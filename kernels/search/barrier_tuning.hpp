// The constants of the interior point. All are free of units, and serve every formula.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::barrier {

// The step.
LUXVEIL_FITTED(first_weight, 0.05F);  // μ
LUXVEIL_FITTED(decay, 0.2F);          // Of μ and the damping, in a whole step
LUXVEIL_FITTED(reach, 0.95F);         // The share of a slack that one step may take
LUXVEIL_FITTED(trust, 0.5F);          // The longest step, as a share of the design
LUXVEIL_FITTED(tolerance, 1e-3F);     // Of the KKT residual, as a share of the objective
LUXVEIL_FITTED(margin, 1e-5F);        // Kept inside each constraint, as a share of its scale

// The contest between starts.
LUXVEIL_FITTED(optimism, 3.0F);      // On a candidate's residual, and the penalty on its violation
LUXVEIL_FITTED(same_design, 0.05F);  // The squared distance below which two candidates are one
LUXVEIL_FITTED(starts, 1.25F);       // For each listener, and one more
LUXVEIL_FITTED(starts_for_a_bob, 3.0F);  // A factor, where several Bobs share the Eves
LUXVEIL_FITTED(kept_share, 0.8F);        // Of the starts
LUXVEIL_FITTED(round_steps, 3.0F);       // A start takes twice as many

// The starts.
LUXVEIL_FITTED(null_depth, 1e-5F);    // Of a column at a user whom it avoids
LUXVEIL_FITTED(avoided_share, 0.3F);  // Of the Eves, by a beam

LUXVEIL_FITTED(quiet_beam, 30.0F);   // Its amplitude at Bob, over his noise, under AN at full swing
LUXVEIL_FITTED(streams_from, 1.3F);  // The return on noise at which more streams are tried
LUXVEIL_FITTED(near_miss, 0.1F);     // Of a constraint's scale: worth more starts

}  // namespace luxveil::kernels::barrier
