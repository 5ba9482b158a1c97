// The starts and steps for known CSI.
#pragma once

#include "kernels/backend.hpp"
#include "kernels/problems/streams.hpp"
#include "kernels/search/plan.hpp"
#include "kernels/search/start_list.hpp"

namespace luxveil::kernels {

/// Beyond so many Eves, one more hardly adds to the local optima.
inline int counted_eves(const Model& model, int more = 0) {
  return std::min(model.eves, whole(tuning::counted_eves) + more);
}

inline bool has_few_optima(const Model& model) {
  return model.bobs == 1 && !model.colludes() && model.leds <= whole(tuning::few_leds) &&
         model.eves == counted_eves(model) && (model.siso() || model.an != ArtificialNoise::none);
}

/// Where the first recipes alone find nearly every optimum.
inline bool recipes_suffice(const Model& model) {
  return has_few_optima(model) && !model.siso() && model.eves >= 2;
}

/// With several Bobs: how many ways there are to hide each set of messages.
inline int ways_to_hide(const Model& model) {
  return (model.eves > 1 || model.siso() ? whole(tuning::ways_to_hide) : 1) *
         (model.colludes() ? whole(tuning::ways_against_collusion) : 1);
}

/// The local optima multiply with the signs that AN can take at the Eves, and with the sets of
/// Bobs.
inline int count_starts(const Model& model) {
  if (model.bobs > 1) {
    const int turns = model.bobs <= most_listed_bobs + 1 ? whole(tuning::turns_for_a_set) : 1;
    return ways_to_hide(model) * turns * sets_of_bobs(model.bobs);
  }
  if (recipes_suffice(model))
    return whole(tuning::recipes_for_an_eve * static_cast<float>(model.eves) - 1);
  if (model.an == ArtificialNoise::none && model.siso()) return 1;
  if (model.colludes())
    return whole(model.siso() ? tuning::colluding_siso_starts : tuning::colluding_starts);
  const double growth = model.siso() ? tuning::siso_starts_growth : tuning::starts_growth;
  // With more LEDs there is room to avoid every Eve, and the first starts nearly always win.
  const bool roomy = model.leds >= whole(tuning::many_leds) && !model.siso();
  const double starts = (model.siso() ? tuning::siso_starts : std::sqrt(growth)) *
                        std::pow(growth, counted_eves(model, roomy ? -1 : 0) - 1) *
                        std::min<double>(std::max(1.0, model.eves / double{tuning::counted_eves}),
                                         tuning::crowd_factor);
  return whole(model.an == ArtificialNoise::none
                   ? std::min<double>(starts, tuning::most_quiet_starts)
                   : starts);
}

inline Plan plan_known(const Model& model) {
  const bool quiet = model.an == ArtificialNoise::none;
  const int count = count_starts(model);
  // The kernels of a fixed shape are faster even with an idle column.
  const bool idle_column = !quiet || (model.leds == 4 && model.bobs == 1 && model.eves <= 5);
  // One LED that Bob may hardly see, or that must serve beside others, leaves optima that lie
  // close. Against Eves who can cancel it, AN that does not pay fades slowly.
  const bool hard =
      model.colludes() || (model.siso() && (model.scheme == Scheme::fixed_siso || model.bobs > 1));
  const double longer = hard ? tuning::close_optima_factor : 1;
  const int slots =
      recipes_suffice(model) ? count - 1 : whole(1 + longer * tuning::kept_share * count);
  const auto eves = static_cast<float>(counted_eves(model, 1));
  const float for_bobs =
      tuning::steps_for_bobs + static_cast<float>(model.bobs) * tuning::steps_for_a_bob;
  return {.columns = model.bobs + (idle_column ? 1 : 0),
          .starts = count,
          .first_steps = whole(longer * ((model.siso() ? tuning::siso_steps : tuning::first_steps) +
                                         tuning::first_steps_for_an_eve * eves)) +
                         (model.bobs > 1 ? static_cast<int>(for_bobs) : 0),
          .slots = std::min({count, most_slots, slots}),
          .round_steps = nearest_odd(
              longer * ((model.siso() ? tuning::siso_steps : tuning::first_steps / 2) + eves)),
          .tolerance = tuning::tolerance * (model.bobs > 1 ? tuning::finer_tolerance : 1) *
                       (model.colludes() || quiet ? tuning::finer_tolerance : 1)};
}

/// Elsewhere, every start is needed to keep 99.8% of the best mean.
inline bool has_a_draft(const Job& job) {
  const Program* program = job.program.get();
  const bool is_the_default =
      program == nullptr ||
      (program->searches.empty() && !program->free_swing && !program->judge.may_diverge);
  return is_the_default && job.model.csi == Csi::known && job.model.swing_resistance > 0 &&
         recipes_suffice(job.model) && job.model.leds > 2;
}

/// Gives up about a thousandth of the mean for half the time.
inline Plan draft_of(Plan plan) {
  plan.starts = whole(double{tuning::draft_starts} * plan.starts);
  plan.slots = std::min(plan.slots, plan.starts);
  plan.first_steps = whole(double{tuning::draft_first_steps} * plan.first_steps);
  plan.round_steps = nearest_odd(double{tuning::draft_round_steps} * plan.round_steps);
  plan.exploration *= tuning::draft_exploration;
  plan.tolerance *= tuning::draft_tolerance;
  return plan;
}

/// Colluding Eves cancel much of any AN, while several messages jam for each other. The best design
/// then often has none, and starts with AN seldom reach it.
inline bool noise_often_loses(const Model& model) {
  return model.bobs > 1 && model.colludes() && !model.siso() && model.an != ArtificialNoise::none;
}

inline Plan half_of(Plan plan, int columns) {
  plan.columns = columns;
  plan.starts = (plan.starts + 1) / 2;
  plan.slots = std::min(plan.slots, plan.starts);
  return plan;
}

/// Around the best design so far.
inline Plan among_neighbours(const Model& model, Plan plan, int turn) {
  plan.starts = whole(tuning::turns_for_a_set) * ways_to_hide(model) * model.bobs;
  plan.slots = std::min(plan.slots, whole(double{tuning::kept_share} * plan.starts));
  plan.first_start = first_neighbour + plan.starts * turn;
  return plan;
}

/// For the realizations where more than one AN stream may help.
inline Plan with_all_streams(const Model& model, Plan plan, int turn) {
  plan.columns = model.bobs + most_streams(model);
  plan.starts = std::max(1, static_cast<int>(static_cast<float>(counted_eves(model, 1)) *
                                             tuning::wide_share)) +
                (model.colludes() ? whole(tuning::colluding_starts - 1) : 0);
  plan.exploration = 0;
  if (has_few_optima(model)) plan.patience = whole(double{tuning::wide_share} * plan.patience);
  plan.slots = std::min(plan.slots, whole(double{tuning::wide_share} * plan.starts));
  plan.first_start = plan.starts * turn;
  return plan;
}

}  // namespace luxveil::kernels
