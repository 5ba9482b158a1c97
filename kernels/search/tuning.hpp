// Every constant that tunes a search. Each is a count, or a ratio to one of the problem's own
// scales, so one set serves every power and room. `bench/fit/fit.py` fits them on random rooms, and
// `ablate.py` shows what each earns.
#pragma once

#include "kernels/lanes/portable.hpp"

#ifndef LUXVEIL_TUNED
#define LUXVEIL_TUNED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels {

LUXVEIL_INLINE int as_count(float tuned) { return tuned < 1 ? 1 : static_cast<int>(tuned); }

namespace tuning {

// The contest, for any solver.
LUXVEIL_TUNED(tolerance, 0.001F);  // As a share of the best score
LUXVEIL_TUNED(near_miss, 0.1F);    // Of its scale: still worth a repair, or more starts
LUXVEIL_TUNED(patience, 32.0F);    // Rounds
LUXVEIL_TUNED(rounds_for_a_slot, 5.0F);
LUXVEIL_TUNED(later_factor, 2.0F);  // On the steps and patience of a later search
LUXVEIL_TUNED(counted_eves, 5.0F);
LUXVEIL_TUNED(few_leds, 4.0F);
LUXVEIL_TUNED(many_leds, 16.0F);

// Further AN streams.
LUXVEIL_TUNED(two_streams_from, 3.0F);  // Listeners
LUXVEIL_TUNED(three_streams_from, 9.0F);
LUXVEIL_TUNED(most_colluding_streams, 6.0F);
LUXVEIL_TUNED(streams_from, 1.3F);  // The return on noise at which they are tried
LUXVEIL_TUNED(siso_streams_from, 1.01F);
LUXVEIL_TUNED(colluding_streams_from, 10.0F);  // The Eves' Σ ‖g‖²

// The list of starts.
LUXVEIL_TUNED(only_recipe, 0.0F);      // Where starts.py sets it, every recipe's code plus 1
LUXVEIL_TUNED(sets_for_a_bob, 4.0F);   // Where the sets of Bobs are random
LUXVEIL_TUNED(avoided_share, 0.3F);    // Of the Eves, by a beam
LUXVEIL_TUNED(following_share, 0.5F);  // Of the beams, that follow the others at the Eves
LUXVEIL_TUNED(exact_mimics, 3.0F);

// The starts' sizes.
LUXVEIL_TUNED(start_size, 0.65F);  // As a share of the swing that pays for its power
LUXVEIL_TUNED(beam_peak, 0.8F);
LUXVEIL_TUNED(beam_decades, 0.5F);  // Over which that varies
LUXVEIL_TUNED(noise_peak, 0.7F);
LUXVEIL_TUNED(audible_noise, 2.0F);      // At an Eve beside a Bob, over her noise
LUXVEIL_TUNED(least_leak, 0.2F);         // At a Bob, over his noise
LUXVEIL_TUNED(faintest_message, 1e-9F);  // That counts as served, as a share of the loudest

// The variances of the starts' targets, as shares of ‖g‖².
LUXVEIL_TUNED(null_variance, 0.0005F);      // At a user whom a column avoids
LUXVEIL_TUNED(siso_null_variance, 0.006F);  // With one LED fewer, AN may have to reach Bob
LUXVEIL_TUNED(bob_depth, 0.01F);            // A factor on those, for AN at a Bob
LUXVEIL_TUNED(firm_variance, 0.05F);        // At an Eve who is to hear what she did before
LUXVEIL_TUNED(mimic_decades, 4.0F);
LUXVEIL_TUNED(mimic_at_bob, 100.0F);

// The interior point's step.
LUXVEIL_TUNED(first_barrier, 0.05F);    // μ
LUXVEIL_TUNED(barrier_decay, 0.2F);     // Of μ and the regularisation, in a whole step
LUXVEIL_TUNED(least_gap_share, 0.03F);  // Of the residual or the tolerance, that μ aims at
LUXVEIL_TUNED(boundary_share, 0.95F);   // Of a slack, that one step may take
LUXVEIL_TUNED(trust, 0.5F);             // The longest step, as a share of the design
LUXVEIL_TUNED(regularisation_for_residual, 0.2F);

// Its rows. Most are shares of a row's scale.
LUXVEIL_TUNED(margin, 1e-5F);         // Kept inside each constraint
LUXVEIL_TUNED(first_slack, 0.05F);    // Of a row that a start misses
LUXVEIL_TUNED(kept_slack, 0.5F);      // Of the last slack, while a row is missed
LUXVEIL_TUNED(softness, 1e-3F);       // The dual regularisation
LUXVEIL_TUNED(null_softness, 0.01F);  // The same for a null, as a share of μ
LUXVEIL_TUNED(tied_within, 1e-4F);    // Two bounds or branches that count as one
LUXVEIL_TUNED(faint_branch, 1e-4F);   // The weight of one that a case does not choose
LUXVEIL_TUNED(log_edge, 1e-4F);       // Below this, a logarithm's argument is rounded off
LUXVEIL_TUNED(nil_power, 1e-4F);      // A share of the noise that adds to each power's scale
LUXVEIL_TUNED(cap_near_null, 1e-4F);  // Below this share of the noise, a null is tried too
LUXVEIL_TUNED(near_null, 1e-3F);      // An amplitude that may be on its way to a pole

// Its starts and candidates.
LUXVEIL_TUNED(newton_starts, 1.25F);       // For each listener, and one more
LUXVEIL_TUNED(starts_for_a_bob, 3.0F);     // A factor, where several Bobs share the Eves
LUXVEIL_TUNED(newton_kept_share, 0.8F);    // Of the starts
LUXVEIL_TUNED(newton_wide_share, 0.5F);    // Of them, with further streams
LUXVEIL_TUNED(newton_streams_from, 1.6F);  // The return on noise at which those are tried
LUXVEIL_TUNED(newton_first_steps, 6.0F);
LUXVEIL_TUNED(newton_round_steps, 3.0F);
LUXVEIL_TUNED(most_newton_steps, 100.0F);
LUXVEIL_TUNED(idle_beam, 0.003F);        // Of a Bob whom a start does not serve
LUXVEIL_TUNED(idle_noise, 1e-5F);        // The least of any column
LUXVEIL_TUNED(turning_down, 0.25F);      // The factor by which a start is tried smaller
LUXVEIL_TUNED(faint_period, 5.0F);       // One start in so many is turned down regardless
LUXVEIL_TUNED(optimism, 4.0F);           // On a residual, and the penalty on a violation
LUXVEIL_TUNED(same_optimum, 0.05F);      // The squared distance below which two are one
LUXVEIL_TUNED(diverged_residual, 1e3F);  // Of a feasible candidate, over its scale
LUXVEIL_TUNED(hopeless_multipliers, 1e5F);

// The ADMM's step. The penalty ρ is a sum of the first three, over ‖X‖².
LUXVEIL_TUNED(penalty_for_bob, 2.7F);
LUXVEIL_TUNED(penalty_for_eves, 0.2F);
LUXVEIL_TUNED(penalty_for_level, 0.17F);
LUXVEIL_TUNED(level_period, 4.0F);           // Steps between updates of Dinkelbach's level
LUXVEIL_TUNED(extrapolation, 0.59F);         // The over-relaxation
LUXVEIL_TUNED(curvature_share, 0.58F);       // Of a curvature that is only a bound
LUXVEIL_TUNED(least_beam_curvature, 1e-3F);  // Keeps the model of an unheard beam definite
LUXVEIL_TUNED(idle_weight, 1e-4F);           // Does that for a Bob who is not served
LUXVEIL_TUNED(least_weight, 0.005F);         // Of a listener who does not count for now
LUXVEIL_TUNED(dual_step_floor, 0.15F);       // On the Eves' scale, as a share of Bob's
LUXVEIL_TUNED(dual_smoothing, 0.65F);        // Of the multipliers that pick out the worst Eve

// A candidate that is judged by its movement.
LUXVEIL_TUNED(exploration, 0.075F);      // The bonus of an untried start, as a share of its scale
LUXVEIL_TUNED(exploration_decay, 0.2F);  // In each round
LUXVEIL_TUNED(gap_share, 0.75F);         // Of the gap between its merit and its score
LUXVEIL_TUNED(leader_factor, 10.0F);     // The best candidate is polished this much further
LUXVEIL_TUNED(same_design, 0.13F);       // The squared distance below which two are one
LUXVEIL_TUNED(lost_ground, 1e-4F);       // The share of its score that shows it to be circling
LUXVEIL_TUNED(penalty_growth, 0.3F);     // After such a round
LUXVEIL_TUNED(most_penalty_factor, 30.0F);

// The ADMM's counts of starts.
LUXVEIL_TUNED(recipes_for_an_eve, 2.0F);
LUXVEIL_TUNED(starts_growth, 1.85F);  // For each further Eve
LUXVEIL_TUNED(siso_starts, 2.6F);
LUXVEIL_TUNED(siso_starts_growth, 1.16F);
LUXVEIL_TUNED(crowd_factor, 2.0F);       // At most, for the Eves who are not counted
LUXVEIL_TUNED(most_quiet_starts, 8.0F);  // Without AN
LUXVEIL_TUNED(colluding_starts, 3.0F);
LUXVEIL_TUNED(colluding_siso_starts, 14.0F);
LUXVEIL_TUNED(ways_to_hide, 3.0F);  // A set of messages
LUXVEIL_TUNED(ways_against_collusion, 2.0F);
LUXVEIL_TUNED(turns_for_a_set, 2.0F);
LUXVEIL_TUNED(kept_share, 0.33F);  // Of the starts
LUXVEIL_TUNED(wide_share, 0.5F);   // Of the starts and rounds, with further streams

// Its counts of steps.
LUXVEIL_TUNED(first_steps, 6.45F);  // A round takes half as many, and one for each Eve
LUXVEIL_TUNED(siso_steps, 2.2F);
LUXVEIL_TUNED(first_steps_for_an_eve, 0.45F);
LUXVEIL_TUNED(steps_for_bobs, 2.0F);
LUXVEIL_TUNED(steps_for_a_bob, 0.34F);
LUXVEIL_TUNED(close_optima_factor, 1.5F);
LUXVEIL_TUNED(finer_tolerance, 0.5F);  // With several Bobs, collusion or no AN
LUXVEIL_TUNED(later_steps, 16.0F);     // At least, in a later search
LUXVEIL_TUNED(later_round_steps, 21.0F);

// Its drafts. Each is a factor on the usual search's.
LUXVEIL_TUNED(draft_starts, 0.6F);
LUXVEIL_TUNED(draft_first_steps, 0.5F);
LUXVEIL_TUNED(draft_round_steps, 0.75F);
LUXVEIL_TUNED(draft_exploration, 0.6F);
LUXVEIL_TUNED(draft_tolerance, 10.0F);

// Uncertain receivers. The softness is the share of its size over which a corner is rounded.
LUXVEIL_TUNED(least_softness, 0.003F);
LUXVEIL_TUNED(softness_decay, 0.5F);  // In a whole step
LUXVEIL_TUNED(ridge, 0.03F);          // The share of the metric that is the same in every direction
LUXVEIL_TUNED(least_regularisation, 0.002F);

// Their damping.
LUXVEIL_TUNED(drift, 0.005F);  // By which the merit may rise in a step, as a share of its scale
LUXVEIL_TUNED(rise_for_softness, 0.1F);
LUXVEIL_TUNED(retreat, 0.8F);  // The share of a step that is taken back
LUXVEIL_TUNED(retreat_weight, 30.0F);
LUXVEIL_TUNED(relaxation, 1.5F);
LUXVEIL_TUNED(relaxation_growth, 1.4F);
LUXVEIL_TUNED(least_relaxation, 0.1F);

// Means and quantiles. Widths are shares of a spread.
LUXVEIL_TUNED(corner_width, 0.5F);
LUXVEIL_TUNED(corner_curvature, 0.75F);
LUXVEIL_TUNED(maximum_width, 0.35F);  // Over the users, as a share of that
LUXVEIL_TUNED(ramp_width, 0.3F);      // As a share of that
LUXVEIL_TUNED(dormant_share, 0.05F);  // Of a level's metric, for all its points alike
LUXVEIL_TUNED(quantile_width, 1.0F);
LUXVEIL_TUNED(quantile_passes, 4.0F);
LUXVEIL_TUNED(quantile_curvature, 1.2F);
LUXVEIL_TUNED(least_spread, 0.01F);      // For that, as a share of the mean
LUXVEIL_TUNED(least_exact_share, 0.5F);  // Of a mean, for it to count as a gain
LUXVEIL_TUNED(idle_steps, 12.0F);        // For a candidate that has none, or at the plain tolerance

// The sample on which their contest ends. Each count is rounded to a power of 2.
LUXVEIL_TUNED(sample_points, 32.0F);
LUXVEIL_TUNED(mean_truths, 64.0F);
LUXVEIL_TUNED(tail_truths, 128.0F);      // For a tail of 5%
LUXVEIL_TUNED(coarse_share, 0.5F);       // Of that, for a start's first steps
LUXVEIL_TUNED(rung_factor, 4.0F);        // From each sample to the next
LUXVEIL_TUNED(worthwhile_gain, 0.005F);  // From that, or from a search: it asks for one more
LUXVEIL_TUNED(misled_searches, 6.0F);    // On each sample, at most
LUXVEIL_TUNED(searches_in_vain, 2.0F);   // In a row, which end those

// Worst cases.
LUXVEIL_TUNED(ball_halvings, 8.0F);
LUXVEIL_TUNED(direction_turns, 3.0F);
LUXVEIL_TUNED(least_signal, 1e-3F);     // As a share of its error
LUXVEIL_TUNED(sharpest_corner, 1e-5F);  // Of a box, as a share of ‖z‖
LUXVEIL_TUNED(corner_rounding, 16.0F);  // Of all a box's corners, in slacks of their piece
LUXVEIL_TUNED(flattest_corner, 0.1F);   // The share of its curvature that a far one keeps
LUXVEIL_TUNED(slack_for_violation, 0.2F);
LUXVEIL_TUNED(least_slide_pivot, 0.5F);
LUXVEIL_TUNED(least_curved_weight, 1e-4F);  // Of a piece whose Hessian counts
LUXVEIL_TUNED(patches_for_a_drop, 7.0F);    // Across a zone, for the LEDs' height above it
LUXVEIL_TUNED(finer_patches, 3.0F);         // A factor on that, for the contest's winner

// The searches under uncertainty.
LUXVEIL_TUNED(plain_starts, 5.0F);  // The later ones shake the best design, or aim at a truth
LUXVEIL_TUNED(zone_starts, 2.0F);   // A factor
LUXVEIL_TUNED(uncertain_siso_starts, 3.0F);
LUXVEIL_TUNED(wide_starts, 3.0F);  // With further streams, times those factors
LUXVEIL_TUNED(uncertain_kept_share, 0.5F);
LUXVEIL_TUNED(imagined_eves, 3.0F);  // In a zone
LUXVEIL_TUNED(dealt_period, 3.0F);   // Of the later starts, one in so many deals LEDs anew
LUXVEIL_TUNED(dealt_decades, 3.0F);  // Over which the columns' shares of such an LED spread
LUXVEIL_TUNED(mimic_share, 0.5F);    // Of the shaken starts
LUXVEIL_TUNED(noisy_from, 0.05F);    // The AN's share of the power, for more streams
LUXVEIL_TUNED(new_stream, 0.3F);     // As a share of the first
LUXVEIL_TUNED(nearby_barrier, 3e-3F);
LUXVEIL_TUNED(resumed_barrier, 1e-4F);
LUXVEIL_TUNED(swing_for_barrier, 20.0F);  // The share of the limit that such a start leaves free
LUXVEIL_TUNED(calibrations, 5.0F);

// Designs that see Bob alone.
LUXVEIL_TUNED(low_floor, 0.5F);  // On AN power, in LEDs at full swing
LUXVEIL_TUNED(blind_starts, 4.0F);
LUXVEIL_TUNED(corner_starts, 16.0F);
LUXVEIL_TUNED(blind_slots, 2.0F);
LUXVEIL_TUNED(blind_steps, 12.0F);
LUXVEIL_TUNED(blind_steps_growth, 1.36F);
LUXVEIL_TUNED(stuck_from, 1e4F);         // Bob's signal, over his noise
LUXVEIL_TUNED(floor_penalty, 24.0F);     // The anchor moves at every step, so the floor needs it
LUXVEIL_TUNED(floor_smoothing, 0.015F);  // Of that floor's multiplier
LUXVEIL_TUNED(floor_margin, 1.0001F);    // So that rounding leaves the true floor in reach
LUXVEIL_TUNED(floor_passes, 3.0F);
LUXVEIL_TUNED(least_rise, 1e-3F);  // Of the AN's power along the floor's normal
LUXVEIL_TUNED(most_price, 1e3F);
LUXVEIL_TUNED(far_from_floor, 10.0F);  // Minus the score there
LUXVEIL_TUNED(paired_leds, 4.0F);      // Bob's strongest, that may share the signal
LUXVEIL_TUNED(pair_step, 0.2F);

// The subproblems of the paper's method.
LUXVEIL_TUNED(anchored_curvature, 5.0F);  // The logarithm of a tangent curves more as it falls
LUXVEIL_TUNED(anchored_dual_step, 0.35F);
LUXVEIL_TUNED(least_tangent, 0.02F);    // As a share of its value at the anchor
LUXVEIL_TUNED(circling_steps, 200.0F);  // After so many, the penalty has doubled
LUXVEIL_TUNED(margin_accuracy, 3e-4F);
LUXVEIL_TUNED(certain_below, 0.07F);  // The doubt in a margin's sign, as a share of it

}  // namespace tuning
}  // namespace luxveil::kernels
