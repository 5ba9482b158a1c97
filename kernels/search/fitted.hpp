// The constants of the fast method. Each is a ratio to one of the problem's own scales, so one set
// serves every power. `bench/fit/fit.py` fits them on random draws, and rewrites this file.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::fitted {

// The step. The penalty is a sum of these shares, over ‖X‖².
LUXVEIL_FITTED(penalty_for_bob, 3.54F);
LUXVEIL_FITTED(penalty_for_eves, 0.595F);
LUXVEIL_FITTED(penalty_for_level, 0.257F);
LUXVEIL_FITTED(single_led_penalty, 0.785F);
LUXVEIL_FITTED(over_relaxation, 0.463F);

// The quadratic model's curvature, against the surrogate's own.
LUXVEIL_FITTED(beam_curvature, 2.08F);
LUXVEIL_FITTED(leak_curvature, 0.903F);
LUXVEIL_FITTED(leak_barrier_curvature, 0.579F);
LUXVEIL_FITTED(eve_curvature, 1.11F);
LUXVEIL_FITTED(jamming_curvature, 0.329F);
LUXVEIL_FITTED(jamming_barrier_curvature, 0.672F);
LUXVEIL_FITTED(jamming_gap_curvature, 0.0207F);
LUXVEIL_FITTED(pooled_curvature, 0.579F);
LUXVEIL_FITTED(pooled_jamming_curvature, 0.637F);

// The weights that pick out the worst of separate Eves.
LUXVEIL_FITTED(weight_rate, 1.27F);
LUXVEIL_FITTED(weight_rate_floor, 0.231F);
LUXVEIL_FITTED(multiplier_rate, 0.651F);
LUXVEIL_FITTED(least_weight, 0.00677F);
LUXVEIL_FITTED(damping, 0.821F);

// More AN streams are tried where the return on noise is this far above 1.
LUXVEIL_FITTED(streams_from, 0.3F);
LUXVEIL_FITTED(single_led_streams_from, 0.003F);

// The starts.
LUXVEIL_FITTED(start_size, 0.567F);
LUXVEIL_FITTED(beam_peak, 0.701F);
LUXVEIL_FITTED(single_led_peak, 1.94F);
LUXVEIL_FITTED(noise_peak, 0.359F);
LUXVEIL_FITTED(single_led_noise_peak, 0.647F);
LUXVEIL_FITTED(noise_onset, 0.842F);
LUXVEIL_FITTED(avoided_share, 0.348F);
LUXVEIL_FITTED(avoided_slack, 0.000404F);
LUXVEIL_FITTED(exposed_slack, 4.83F);
LUXVEIL_FITTED(faint_eve_slack, 0.000229F);
LUXVEIL_FITTED(noise_bob_slack, 0.00325F);
LUXVEIL_FITTED(noise_eve_slack, 5.73F);
LUXVEIL_FITTED(noise_for_reach, 1.49F);
LUXVEIL_FITTED(single_led_bob_slack, 0.00339F);
LUXVEIL_FITTED(single_led_eve_slack, 1.5F);
LUXVEIL_FITTED(corner_onset, 9.08F);
LUXVEIL_FITTED(corner_peak, 2.0F);
LUXVEIL_FITTED(corner_bob_slack, 0.0272F);
LUXVEIL_FITTED(first_corner, 0.0777F);
LUXVEIL_FITTED(pooled_noise_peak, 0.256F);
LUXVEIL_FITTED(pooled_mimic_slack, 0.00221F);
LUXVEIL_FITTED(pooled_mimic_bob_slack, 0.0665F);
LUXVEIL_FITTED(kept_noise, 1.22F);
LUXVEIL_FITTED(added_noise_peak, 0.941F);
LUXVEIL_FITTED(little_noise, 0.533F);
LUXVEIL_FITTED(trial_recipe, -1.0F);  // Where starts.py sets it, every start follows this recipe

// Estimated channels.
LUXVEIL_FITTED(sampled_penalty, 2.53F);
LUXVEIL_FITTED(sampled_curvature, 1.18F);
LUXVEIL_FITTED(sampled_proximal, 0.0633F);
LUXVEIL_FITTED(sampled_momentum, 0.473F);
LUXVEIL_FITTED(sampled_softness, 0.0655F);
LUXVEIL_FITTED(sampled_damping, 12.8F);
LUXVEIL_FITTED(sampled_starts, 5.0F);
LUXVEIL_FITTED(sampled_first_steps, 15.6F);
LUXVEIL_FITTED(sampled_slots, 1.0F);
LUXVEIL_FITTED(sampled_round_steps, 4.9F);
LUXVEIL_FITTED(sampled_first_hope, 0.0234F);
LUXVEIL_FITTED(sampled_hope_needed, 0.025F);

// The tournament: what a candidate may still gain.
LUXVEIL_FITTED(first_hope, 0.12F);
LUXVEIL_FITTED(single_led_first_hope, 0.0339F);
LUXVEIL_FITTED(wide_hope, 0.19F);
LUXVEIL_FITTED(first_hope_for_gap, 0.951F);
LUXVEIL_FITTED(hope_of_twin, 0.0525F);
LUXVEIL_FITTED(first_caution, 0.7F);
LUXVEIL_FITTED(hope_decay, 0.163F);
LUXVEIL_FITTED(hope_for_change, 1.08F);
LUXVEIL_FITTED(hope_for_gap, 0.449F);
LUXVEIL_FITTED(hope_of_leader, 14.2F);
LUXVEIL_FITTED(hope_needed, 0.000912F);
LUXVEIL_FITTED(hope_for_weights, 1.29F);
LUXVEIL_FITTED(same_optimum, 0.000303F);
LUXVEIL_FITTED(same_design, 0.15F);
LUXVEIL_FITTED(caution_on_loss, 0.165F);

// The counts of starts and steps.
LUXVEIL_FITTED(starts, 1.35F);
LUXVEIL_FITTED(starts_growth, 1.85F);
LUXVEIL_FITTED(recipe_starts, 3.1F);
LUXVEIL_FITTED(recipe_starts_for_an_eve, 2.0F);
LUXVEIL_FITTED(single_led_starts, 2.31F);
LUXVEIL_FITTED(single_led_starts_growth, 1.16F);
LUXVEIL_FITTED(wide_starts, 0.55F);
LUXVEIL_FITTED(slots_for_a_start, 0.305F);
LUXVEIL_FITTED(slots_for_a_recipe, 0.65F);
LUXVEIL_FITTED(hard_case_steps, 2.9F);
LUXVEIL_FITTED(first_steps, 7.21F);
LUXVEIL_FITTED(first_steps_for_an_eve, 0.38F);
LUXVEIL_FITTED(single_led_first_steps, 1.88F);
LUXVEIL_FITTED(single_led_round_steps, 2.37F);
LUXVEIL_FITTED(round_steps, 3.64F);
LUXVEIL_FITTED(round_steps_for_an_eve, 1.08F);

}  // namespace luxveil::kernels::fitted
