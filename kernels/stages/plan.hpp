// How much work a job gets.
#pragma once

#include <algorithm>
#include <cmath>

#include "kernels/backend.hpp"
#include "kernels/search/fitted.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

/// Starts take `first_steps` each, and the best fill the `slots`. Those go on in rounds, for as
/// long as any has hope, up to a limit.
struct Plan {
  Kernel kernel;
  int columns;
  int starts;
  int first_steps;
  int slots;
  int round_steps;
  float first_hope = 0.05F;
  float hope_needed = fitted::hope_needed;
  int first_start = 0;

  [[nodiscard]] int most_rounds() const { return 40 + 8 * slots; }
};

inline constexpr int paper_round_steps = 50;
inline constexpr int paper_round_limit = 2000;
/// The arithmetic that one thread does in a launch, unless a single start or round needs more. Even
/// at 30 cycles an operation that is a seventh of a display's 2 s watchdog.
inline constexpr double most_thread_work = 1e7;

inline bool colludes(const Model& model) {
  return model.eve_model == EveModel::colluding && model.eves > 1;
}

/// The AN streams that the fast method may use. Each binding Eve is one condition on the AN's
/// covariance, so against separate Eves its rank grows like their square root.
inline int most_streams(const Job& job) {
  const Model& model = job.model;
  if (model.an == ArtificialNoise::none) return 0;
  if (!model.sees_eves()) return 1;
  if (job.method == Method::paper) return model.streams;
  const int separate = model.eves < 3 ? 1 : (model.eves < 9 ? 2 : 3);
  const int wanted = colludes(model) ? std::min(model.eves, 6) : separate;
  return std::clamp(model.leds - model.bobs, 1, wanted);
}

inline int whole(double count) { return std::max(1, static_cast<int>(std::lround(count))); }

/// Rounds of an even length would take a design that swings to and fro for one at rest.
inline int nearest_odd(double count) { return 2 * static_cast<int>(count / 2) + 1; }

/// Where the first recipes alone find nearly every optimum.
inline bool recipes_suffice(const Model& model) {
  return !model.siso() && model.an != ArtificialNoise::none && !colludes(model) &&
         model.bobs == 1 && model.leds <= 4 && model.eves >= 2 && model.eves <= 5;
}

/// The local optima multiply with the signs that AN can take at the Eves, and with the sets of
/// Bobs.
inline int count_starts(const Model& model) {
  if (recipes_suffice(model))
    return whole(fitted::recipe_starts + fitted::recipe_starts_for_an_eve * (model.eves - 2.0));
  const double growth = model.siso() ? fitted::single_led_starts_growth : fitted::starts_growth;
  // With more LEDs there is room to avoid every Eve, and the first starts nearly always win.
  const int crowd = model.leds >= 16 && !model.siso() ? 4 : 5;
  double starts = (model.siso() ? fitted::single_led_starts : fitted::starts) *
                  std::pow(growth, std::min(model.eves, crowd) - 1) * (model.eves > 5 ? 2 : 1);
  if (colludes(model)) starts = model.siso() ? 7 : std::min(starts, 3.0);
  if (model.bobs > 1)
    starts = std::max(starts, model.bobs <= 3 ? 6.0 : 2.0) + (model.siso() ? 2 : 0);
  if (model.an == ArtificialNoise::none)
    starts = model.siso() && model.bobs == 1 ? 1 : std::min(starts, 4.0);
  return whole(starts) * (model.bobs <= 3 ? (1 << model.bobs) - 1 : 4 * model.bobs);
}

inline Plan plan_known(const Model& model) {
  const bool quiet = model.an == ArtificialNoise::none;
  const int count = count_starts(model);
  // The kernels of a fixed shape are faster even with an idle column.
  const bool idle_column = !quiet || (model.leds == 4 && model.bobs == 1 && model.eves <= 5);
  // One LED that Bob may hardly see, or that must serve beside others, leaves optima that lie
  // close.
  const bool hard =
      model.siso() && (model.scheme == Scheme::fixed_siso || model.bobs > 1 || colludes(model));
  const double longer = hard ? fitted::hard_case_steps : 1;
  const int slots = recipes_suffice(model)
                        ? std::max(2, whole(fitted::slots_for_a_recipe * (count - 1.0)))
                        : whole(1 + longer * fitted::slots_for_a_start * count);
  const auto eves = static_cast<float>(std::min(model.eves, 6));
  return {
      .kernel = colludes(model) ? Kernel::colluding_eves : Kernel::separate_eves,
      .columns = model.bobs + (idle_column ? 1 : 0),
      .starts = count,
      .first_steps =
          whole(longer * ((model.siso() ? fitted::single_led_first_steps : fitted::first_steps) +
                          fitted::first_steps_for_an_eve * eves)) +
          (model.bobs > 1 ? 6 + 2 * model.bobs : 0),
      .slots = std::min({count, 16, slots}),
      .round_steps = nearest_odd(
          longer * ((model.siso() ? fitted::single_led_round_steps : fitted::round_steps) +
                    fitted::round_steps_for_an_eve * eves)),
      .first_hope = static_cast<float>(model.siso() ? longer * fitted::single_led_first_hope
                                                    : fitted::first_hope),
      .hope_needed = fitted::hope_needed * (model.bobs > 1 ? 0.01F : (colludes(model) ? 0.5F : 1))};
}

inline Plan plan_blind(const Model& model) {
  if (model.csi == Csi::zone) {
    if (model.an == ArtificialNoise::none)
      return {Kernel::blind, 1, model.siso() ? 1 : 3, 16, 2, 13};
    return {Kernel::blind, 2, model.siso() ? 8 : 12, 14, 4, 13};
  }
  // The higher the floor, the nearer the AN lies to a corner of its box, where its signs decide.
  const double floor = model.an_power_floor / (model.amplitude_limit * model.amplitude_limit);
  if (floor < 0.5) return {Kernel::blind, 2, 4, 12, 2, 11};
  return floor <= model.leds - 1 ? Plan{Kernel::blind, 2, 16, 16, 4, 15}
                                 : Plan{Kernel::blind, 2, 32, 24, 6, 21};
}

/// Each unit of effort is one more tournament, with new starts, so more effort never finds less.
inline Plan in_turn(Plan plan, int turn) {
  if (turn == 0) return plan;
  plan.first_start = plan.starts * turn;
  plan.first_hope *= 2;
  plan.first_steps = std::max(2 * plan.first_steps, 16);
  plan.round_steps = std::max(2 * plan.round_steps + 1, 21);
  return plan;
}

inline Plan plan_search(const Job& job, int turn = 0) {
  const Model& model = job.model;
  return in_turn(model.sees_eves() ? plan_known(model) : plan_blind(model), turn);
}

inline Plan plan_on_samples(const Job& job, int turn = 0) {
  const Plan known = plan_known(job.model);
  const int starts = 1 + whole(fitted::sampled_starts * std::min(job.model.eves / 3.0, 1.0));
  return in_turn({.kernel = Kernel::estimated,
                  .columns = known.columns,
                  .starts = starts,
                  .first_steps = whole(fitted::sampled_first_steps),
                  .slots = std::min(starts, whole(fitted::sampled_slots)),
                  .round_steps = nearest_odd(fitted::sampled_round_steps),
                  .first_hope = fitted::sampled_first_hope,
                  .hope_needed = fitted::sampled_hope_needed * (turn > 0 ? 0.1F : 1)},
                 turn);
}

/// For the realizations where more than one AN stream may help.
inline Plan with_all_streams(const Job& job, Plan plan, int turn) {
  plan.columns = job.model.bobs + most_streams(job);
  plan.starts = whole(fitted::wide_starts * (std::min(job.model.eves, 6) - 1.0) +
                      (colludes(job.model) ? 3 : 0));
  plan.first_hope *= fitted::wide_hope;
  plan.slots = std::min(plan.slots, (plan.starts + 1) / 2);
  plan.first_start = plan.starts * turn;
  return plan;
}

}  // namespace luxveil::kernels
