// The constants of the fast method. Each is a ratio to one of the problem's own scales, so one set
// serves every power. `bench/fit/fit.py` fits them on random draws, and rewrites this file.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::fitted {

// The step. The penalty is a sum of these shares, over ‖X‖².
LUXVEIL_FITTED(penalty_for_bob, 4.09F);
LUXVEIL_FITTED(penalty_for_eves, 0.819F);
LUXVEIL_FITTED(penalty_for_level, 0.194F);
LUXVEIL_FITTED(single_led_penalty, 0.73F);
LUXVEIL_FITTED(over_relaxation, 0.696F);

// The quadratic model's curvature, against the surrogate's own.
LUXVEIL_FITTED(beam_curvature, 1.91F);
LUXVEIL_FITTED(leak_curvature, 1.34F);
LUXVEIL_FITTED(leak_barrier_curvature, 0.707F);
LUXVEIL_FITTED(eve_curvature, 0.785F);
LUXVEIL_FITTED(jamming_curvature, 0.731F);
LUXVEIL_FITTED(jamming_barrier_curvature, 0.681F);
LUXVEIL_FITTED(jamming_gap_curvature, 0.0294F);
LUXVEIL_FITTED(pooled_curvature, 0.579F);
LUXVEIL_FITTED(pooled_jamming_curvature, 0.637F);

// The weights that pick out the worst of separate Eves.
LUXVEIL_FITTED(weight_rate, 1.76F);
LUXVEIL_FITTED(weight_rate_floor, 0.589F);
LUXVEIL_FITTED(multiplier_rate, 0.609F);
LUXVEIL_FITTED(least_weight, 0.0062F);
LUXVEIL_FITTED(damping, 0.989F);

// Where more AN streams are tried.
LUXVEIL_FITTED(jammed_from, 0.674F);
LUXVEIL_FITTED(streams_for_an_eve, 1.09F);
LUXVEIL_FITTED(streams_from, 2.58F);

// The starts.
LUXVEIL_FITTED(start_size, 0.581F);
LUXVEIL_FITTED(beam_peak, 0.809F);
LUXVEIL_FITTED(single_led_peak, 2.09F);
LUXVEIL_FITTED(noise_peak, 0.664F);
LUXVEIL_FITTED(single_led_noise_peak, 0.446F);
LUXVEIL_FITTED(noise_onset, 0.818F);
LUXVEIL_FITTED(avoided_share, 0.455F);
LUXVEIL_FITTED(avoided_slack, 0.000477F);
LUXVEIL_FITTED(exposed_slack, 2.1F);
LUXVEIL_FITTED(faint_eve_slack, 0.000255F);
LUXVEIL_FITTED(noise_bob_slack, 0.00358F);
LUXVEIL_FITTED(noise_eve_slack, 7.56F);
LUXVEIL_FITTED(noise_for_reach, 1.36F);
LUXVEIL_FITTED(single_led_bob_slack, 0.00354F);
LUXVEIL_FITTED(single_led_eve_slack, 1.85F);
LUXVEIL_FITTED(corner_onset, 12.7F);
LUXVEIL_FITTED(corner_peak, 2.17F);
LUXVEIL_FITTED(corner_bob_slack, 0.0574F);
LUXVEIL_FITTED(first_corner, 0.0715F);
LUXVEIL_FITTED(pooled_noise_peak, 0.256F);
LUXVEIL_FITTED(pooled_mimic_slack, 0.00221F);
LUXVEIL_FITTED(pooled_mimic_bob_slack, 0.0665F);
LUXVEIL_FITTED(kept_noise, 1.19F);
LUXVEIL_FITTED(added_noise_peak, 0.987F);
LUXVEIL_FITTED(little_noise, 0.35F);
LUXVEIL_FITTED(trial_recipe, -1.0F);  // Where starts.py sets it, every start follows this recipe

// Estimated channels.
LUXVEIL_FITTED(sampled_penalty, 2.53F);
LUXVEIL_FITTED(sampled_curvature, 1.18F);
LUXVEIL_FITTED(sampled_proximal, 0.0633F);
LUXVEIL_FITTED(sampled_momentum, 0.473F);
LUXVEIL_FITTED(sampled_softness, 0.0655F);
LUXVEIL_FITTED(sampled_damping, 12.8F);
LUXVEIL_FITTED(sampled_starts, 6.67F);
LUXVEIL_FITTED(sampled_first_steps, 15.6F);
LUXVEIL_FITTED(sampled_slots, 2.98F);
LUXVEIL_FITTED(sampled_round_steps, 4.9F);
LUXVEIL_FITTED(sampled_first_hope, 0.0234F);
LUXVEIL_FITTED(sampled_hope_needed, 0.00236F);

// The tournament: what a candidate may still gain.
LUXVEIL_FITTED(first_hope, 0.066F);
LUXVEIL_FITTED(single_led_first_hope, 0.0458F);
LUXVEIL_FITTED(wide_hope, 0.265F);
LUXVEIL_FITTED(first_hope_for_gap, 0.688F);
LUXVEIL_FITTED(hope_of_twin, 0.0896F);
LUXVEIL_FITTED(first_caution, 0.663F);
LUXVEIL_FITTED(hope_decay, 0.0868F);
LUXVEIL_FITTED(hope_for_change, 1.5F);
LUXVEIL_FITTED(hope_for_gap, 0.661F);
LUXVEIL_FITTED(hope_of_leader, 5.91F);
LUXVEIL_FITTED(hope_needed, 0.00047F);
LUXVEIL_FITTED(hope_for_weights, 1.32F);
LUXVEIL_FITTED(same_optimum, 0.000151F);
LUXVEIL_FITTED(same_design, 0.189F);
LUXVEIL_FITTED(caution_on_loss, 0.167F);

// The counts of starts and steps.
LUXVEIL_FITTED(starts, 1.39F);
LUXVEIL_FITTED(starts_growth, 2.0F);
LUXVEIL_FITTED(recipe_starts, 3.0F);
LUXVEIL_FITTED(recipe_starts_for_an_eve, 1.3F);
LUXVEIL_FITTED(single_led_starts, 2.4F);
LUXVEIL_FITTED(single_led_starts_growth, 1.22F);
LUXVEIL_FITTED(wide_starts, 0.613F);
LUXVEIL_FITTED(slots_for_a_start, 0.25F);
LUXVEIL_FITTED(slots_for_a_recipe, 0.3F);
LUXVEIL_FITTED(hard_case_steps, 1.52F);
LUXVEIL_FITTED(first_steps, 6.35F);
LUXVEIL_FITTED(first_steps_for_an_eve, 0.466F);
LUXVEIL_FITTED(single_led_first_steps, 2.68F);
LUXVEIL_FITTED(single_led_round_steps, 2.06F);
LUXVEIL_FITTED(round_steps, 3.5F);
LUXVEIL_FITTED(round_steps_for_an_eve, 1.74F);

}  // namespace luxveil::kernels::fitted
