// The ADMM's constants. Each is a ratio to one of the problem's own scales, so one set serves every
// power and room. `bench/fit/fit.py` fits them on random rooms, and `ablate.py` shows what each
// earns.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::fitted {

// The step. The penalty ρ is a sum of these shares, over ‖X‖².
LUXVEIL_FITTED(penalty_for_bob, 3.2F);
LUXVEIL_FITTED(penalty_for_eves, 0.55F);
LUXVEIL_FITTED(penalty_for_level, 0.17F);
LUXVEIL_FITTED(siso_penalty_factor, 0.8F);
LUXVEIL_FITTED(first_penalty_factor, 0.8F);  // In a start's first steps
LUXVEIL_FITTED(penalty_growth, 0.17F);       // After a round that loses ground
LUXVEIL_FITTED(extrapolation, 0.59F);        // The over-relaxation, and the momentum on samples
LUXVEIL_FITTED(curvature_share, 0.58F);      // Of a curvature that is only a bound

// The multipliers that pick out the worst of separate Eves.
LUXVEIL_FITTED(dual_step_floor, 0.15F);  // On the Eves' scale, as a share of Bob's
LUXVEIL_FITTED(dual_smoothing, 0.65F);
LUXVEIL_FITTED(least_weight, 0.005F);  // Of a listener or sample that does not count for now

// The starts.
LUXVEIL_FITTED(start_size, 0.75F);  // As a share of the swing that pays for its power
LUXVEIL_FITTED(beam_peak, 0.75F);
LUXVEIL_FITTED(noise_peak, 0.47F);
LUXVEIL_FITTED(null_slack, 0.0005F);      // The slack at a user whom a column avoids
LUXVEIL_FITTED(siso_null_slack, 0.008F);  // With one LED fewer, AN may have to reach Bob
LUXVEIL_FITTED(avoided_share, 0.3F);      // Of the Eves, by a beam
LUXVEIL_FITTED(streams_from, 1.3F);       // The return on noise at which more streams are tried
LUXVEIL_FITTED(siso_streams_from, 1.01F);

// A candidate's optimistic bound.
LUXVEIL_FITTED(exploration, 0.085F);       // The bonus of an untried start, as a share of its scale
LUXVEIL_FITTED(exploration_decay, 0.17F);  // In each round
LUXVEIL_FITTED(gap_share, 0.6F);           // Of the gap between its Lagrangian and its score
LUXVEIL_FITTED(leader_factor, 12.0F);      // The best candidate is polished this much further
LUXVEIL_FITTED(tolerance, 0.001F);         // As a share of the best score
LUXVEIL_FITTED(same_design, 0.13F);  // The squared distance below which two candidates are one

// The counts of starts and steps.
LUXVEIL_FITTED(starts_growth, 1.85F);  // For each further Eve
LUXVEIL_FITTED(siso_starts, 2.3F);
LUXVEIL_FITTED(siso_starts_growth, 1.16F);
LUXVEIL_FITTED(kept_share, 0.33F);   // Of the starts
LUXVEIL_FITTED(first_steps, 6.45F);  // A round takes half as many, and one for each Eve
LUXVEIL_FITTED(siso_steps, 2.2F);
LUXVEIL_FITTED(first_steps_for_an_eve, 0.45F);
LUXVEIL_FITTED(close_optima_factor, 2.5F);

// Estimated channels.
LUXVEIL_FITTED(sampled_penalty, 7.2F);
LUXVEIL_FITTED(sampled_softness, 0.06F);  // The width of the corner between two Eves
LUXVEIL_FITTED(sampled_corner_curvature, 110.0F);
LUXVEIL_FITTED(sampled_first_steps, 14.0F);
LUXVEIL_FITTED(doubtful_gain_error,
               0.2F);  // Of Bob's, above which designs without AN are searched too
LUXVEIL_FITTED(sampled_tolerance, 0.025F);

// Designs that see Bob alone.
LUXVEIL_FITTED(floor_penalty,
               24.0F);  // With an anchor that moves at every step, the AN's floor needs it
LUXVEIL_FITTED(floor_smoothing, 0.015F);  // Of that floor's multiplier
LUXVEIL_FITTED(near_miss, 0.1F);  // Of a constraint's scale: still worth a repair, or more starts
LUXVEIL_FITTED(zone_softness, 0.01F);  // The width of the corner where a sample loses its secrecy
LUXVEIL_FITTED(zone_faint_noise, 0.05F);  // In the first start

}  // namespace luxveil::kernels::fitted
