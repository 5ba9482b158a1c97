// The constants of the fast method. Each is a ratio to one of the problem's own scales, so one set
// serves every power. `bench/fit/fit.py` fits them on random draws, and rewrites this file.
#pragma once

#ifndef LUXVEIL_FITTED
#define LUXVEIL_FITTED(name, value) inline constexpr float name = value
#endif

namespace luxveil::kernels::fitted {

// The step. The penalty is a sum of these shares, over ‖X‖².
LUXVEIL_FITTED(penalty_for_bob, 5.17F);
LUXVEIL_FITTED(penalty_for_eves, 1.24F);
LUXVEIL_FITTED(penalty_for_level, 0.163F);
LUXVEIL_FITTED(single_led_penalty, 0.626F);
LUXVEIL_FITTED(over_relaxation, 0.651F);

// The quadratic model's curvature, against the surrogate's own.
LUXVEIL_FITTED(beam_curvature, 2.03F);
LUXVEIL_FITTED(leak_curvature, 0.855F);
LUXVEIL_FITTED(leak_barrier_curvature, 0.535F);
LUXVEIL_FITTED(eve_curvature, 0.773F);
LUXVEIL_FITTED(jamming_curvature, 0.722F);
LUXVEIL_FITTED(jamming_barrier_curvature, 0.567F);
LUXVEIL_FITTED(jamming_gap_curvature, 0.0312F);
LUXVEIL_FITTED(pooled_curvature, 1.0F);
LUXVEIL_FITTED(pooled_jamming_curvature, 1.3F);

// The weights that pick out the worst of separate Eves.
LUXVEIL_FITTED(weight_rate, 1.68F);
LUXVEIL_FITTED(weight_rate_floor, 0.634F);
LUXVEIL_FITTED(multiplier_rate, 0.553F);
LUXVEIL_FITTED(least_weight, 0.0151F);
LUXVEIL_FITTED(damping, 0.799F);

// Where more AN streams are tried.
LUXVEIL_FITTED(jammed_from, 0.783F);
LUXVEIL_FITTED(streams_for_an_eve, 0.607F);
LUXVEIL_FITTED(streams_from, 1.52F);

// The starts.
LUXVEIL_FITTED(start_size, 0.781F);
LUXVEIL_FITTED(beam_peak, 0.76F);
LUXVEIL_FITTED(single_led_peak, 1.19F);
LUXVEIL_FITTED(noise_peak, 0.687F);
LUXVEIL_FITTED(single_led_noise_peak, 0.507F);
LUXVEIL_FITTED(noise_onset, 0.825F);
LUXVEIL_FITTED(avoided_share, 0.398F);
LUXVEIL_FITTED(avoided_slack, 0.000536F);
LUXVEIL_FITTED(exposed_slack, 2.86F);
LUXVEIL_FITTED(faint_eve_slack, 0.00032F);
LUXVEIL_FITTED(noise_bob_slack, 0.00503F);
LUXVEIL_FITTED(noise_eve_slack, 7.45F);
LUXVEIL_FITTED(noise_for_reach, 1.13F);
LUXVEIL_FITTED(single_led_bob_slack, 0.00418F);
LUXVEIL_FITTED(single_led_eve_slack, 1.93F);
LUXVEIL_FITTED(corner_onset, 20.7F);
LUXVEIL_FITTED(corner_peak, 2.62F);
LUXVEIL_FITTED(corner_bob_slack, 0.0386F);
LUXVEIL_FITTED(first_corner, 0.1F);
LUXVEIL_FITTED(pooled_noise_peak, 0.25F);
LUXVEIL_FITTED(pooled_mimic_slack, 0.002F);
LUXVEIL_FITTED(pooled_mimic_bob_slack, 0.05F);
LUXVEIL_FITTED(kept_noise, 0.946F);
LUXVEIL_FITTED(added_noise_peak, 0.718F);

// Estimated channels.
LUXVEIL_FITTED(sampled_penalty, 1.0F);
LUXVEIL_FITTED(sampled_curvature, 1.0F);
LUXVEIL_FITTED(sampled_proximal, 0.5F);
LUXVEIL_FITTED(sampled_momentum, 0.5F);
LUXVEIL_FITTED(sampled_softness, 0.05F);
LUXVEIL_FITTED(sampled_damping, 2.0F);

// The tournament: what a candidate may still gain.
LUXVEIL_FITTED(first_hope, 0.0619F);
LUXVEIL_FITTED(single_led_first_hope, 0.0482F);
LUXVEIL_FITTED(wide_hope, 0.262F);
LUXVEIL_FITTED(first_hope_for_gap, 0.529F);
LUXVEIL_FITTED(hope_of_twin, 0.0949F);
LUXVEIL_FITTED(first_caution, 0.558F);
LUXVEIL_FITTED(hope_decay, 0.0877F);
LUXVEIL_FITTED(hope_for_change, 1.45F);
LUXVEIL_FITTED(hope_for_gap, 0.648F);
LUXVEIL_FITTED(hope_of_leader, 3.0F);
LUXVEIL_FITTED(hope_needed, 0.000297F);
LUXVEIL_FITTED(hope_for_weights, 1.38F);
LUXVEIL_FITTED(same_optimum, 0.000208F);
LUXVEIL_FITTED(same_design, 0.194F);
LUXVEIL_FITTED(caution_on_loss, 0.25F);

// The counts of starts and steps.
LUXVEIL_FITTED(starts, 1.95F);
LUXVEIL_FITTED(starts_growth, 1.71F);
LUXVEIL_FITTED(single_led_starts, 2.8F);
LUXVEIL_FITTED(single_led_starts_growth, 1.15F);
LUXVEIL_FITTED(wide_starts, 0.573F);
LUXVEIL_FITTED(slots_for_a_start, 0.295F);
LUXVEIL_FITTED(hard_case_steps, 1.6F);
LUXVEIL_FITTED(first_steps, 5.51F);
LUXVEIL_FITTED(first_steps_for_an_eve, 0.79F);
LUXVEIL_FITTED(single_led_first_steps, 3.34F);
LUXVEIL_FITTED(single_led_round_steps, 2.76F);
LUXVEIL_FITTED(round_steps, 3.3F);
LUXVEIL_FITTED(round_steps_for_an_eve, 1.89F);

}  // namespace luxveil::kernels::fitted
