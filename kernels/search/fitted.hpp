// The searches' constants. Each is a ratio to one of the problem's own scales, so one set serves
// every power and room. `bench/fit/fit.py` fits them on random rooms, and `ablate.py` shows what
// each earns.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::fitted {

// The ADMM's step. The penalty ρ is a sum of these shares, over ‖X‖².
LUXVEIL_FITTED(penalty_for_bob, 2.7F);
LUXVEIL_FITTED(penalty_for_eves, 0.2F);
LUXVEIL_FITTED(penalty_for_level, 0.17F);
LUXVEIL_FITTED(penalty_growth, 0.3F);    // After a round that loses ground
LUXVEIL_FITTED(extrapolation, 0.59F);    // The over-relaxation
LUXVEIL_FITTED(curvature_share, 0.58F);  // Of a curvature that is only a bound

// The multipliers that pick out the worst of separate Eves.
LUXVEIL_FITTED(dual_step_floor, 0.15F);  // On the Eves' scale, as a share of Bob's
LUXVEIL_FITTED(dual_smoothing, 0.65F);
LUXVEIL_FITTED(least_weight, 0.005F);  // Of a listener that does not count for now

// The starts.
LUXVEIL_FITTED(start_size, 0.65F);  // As a share of the swing that pays for its power
LUXVEIL_FITTED(beam_peak, 0.8F);
LUXVEIL_FITTED(noise_peak, 0.7F);
LUXVEIL_FITTED(null_slack, 0.0005F);      // The slack at a user whom a column avoids
LUXVEIL_FITTED(siso_null_slack, 0.006F);  // With one LED fewer, AN may have to reach Bob
LUXVEIL_FITTED(bob_depth, 0.01F);         // A factor on those, for AN at a Bob
LUXVEIL_FITTED(firm_slack, 0.05F);        // At an Eve who is to hear what she did before
LUXVEIL_FITTED(avoided_share, 0.3F);      // Of the Eves, by a beam

LUXVEIL_FITTED(streams_from, 1.3F);  // The return on noise at which more streams are tried
LUXVEIL_FITTED(siso_streams_from, 1.01F);

// A candidate's optimistic bound.
LUXVEIL_FITTED(exploration, 0.075F);      // The bonus of an untried start, as a share of its scale
LUXVEIL_FITTED(exploration_decay, 0.2F);  // In each round
LUXVEIL_FITTED(gap_share, 0.75F);         // Of the gap between its merit and its score
LUXVEIL_FITTED(leader_factor, 10.0F);     // The best candidate is polished this much further
LUXVEIL_FITTED(tolerance, 0.001F);        // As a share of the best score
LUXVEIL_FITTED(same_design, 0.13F);       // The squared distance below which two candidates are one
LUXVEIL_FITTED(near_miss, 0.1F);          // Of its scale: still worth a repair, or more starts

// The counts of starts and steps.
LUXVEIL_FITTED(starts_growth, 1.85F);  // For each further Eve
LUXVEIL_FITTED(siso_starts, 2.6F);
LUXVEIL_FITTED(siso_starts_growth, 1.16F);
LUXVEIL_FITTED(kept_share, 0.33F);   // Of the starts
LUXVEIL_FITTED(first_steps, 6.45F);  // A round takes half as many, and one for each Eve
LUXVEIL_FITTED(siso_steps, 2.2F);
LUXVEIL_FITTED(first_steps_for_an_eve, 0.45F);
LUXVEIL_FITTED(close_optima_factor, 1.5F);

// BFGS.
LUXVEIL_FITTED(first_gap, 0.1F);  // The duality gap
LUXVEIL_FITTED(gap_for_residual, 0.02F);
LUXVEIL_FITTED(first_curvature, 0.2F);  // As a share of a bound on it
LUXVEIL_FITTED(least_curvature, 0.6F);  // The share of it along a step that an update keeps
LUXVEIL_FITTED(shortening, 0.6F);       // After a step that does not pay

// Means over samples.
LUXVEIL_FITTED(sampled_starts, 2.8F);
LUXVEIL_FITTED(zone_starts, 14.0F);
LUXVEIL_FITTED(quiet_starts, 0.3F);  // A factor, without AN
LUXVEIL_FITTED(sampled_steps, 5.0F);
LUXVEIL_FITTED(coarse_share, 0.2F);   // Of the samples, in a start's first steps
LUXVEIL_FITTED(sampled_noise, 0.4F);  // A start's usual AN, beside its signal
LUXVEIL_FITTED(rugged_below, 0.5F);   // The share of samples with secrecy

// Designs that see Bob alone.
LUXVEIL_FITTED(floor_penalty, 24.0F);     // The anchor moves at every step, so the floor needs it
LUXVEIL_FITTED(floor_smoothing, 0.015F);  // Of that floor's multiplier

}  // namespace luxveil::kernels::fitted
