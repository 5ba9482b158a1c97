// The starts and steps for known CSI.
#pragma once

#include "kernels/channels/model.hpp"
#include "kernels/problems/known/starts.hpp"
#include "kernels/problems/streams.hpp"
#include "kernels/search/plan.hpp"

namespace luxveil::kernels {

inline bool has_few_optima(const Model& model) {
  return model.bobs == 1 && !model.colludes() && model.leds <= 4 && model.eves <= 5 &&
         (model.siso() || model.an != ArtificialNoise::none);
}

/// Where the first recipes alone find nearly every optimum.
inline bool recipes_suffice(const Model& model) {
  return has_few_optima(model) && !model.siso() && model.eves >= 2;
}

/// With several Bobs: how many ways there are to hide each set of messages.
inline int ways_to_hide(const Model& model) {
  return (model.eves > 1 || model.siso() ? 3 : 1) * (model.colludes() ? 2 : 1);
}

/// The local optima multiply with the signs that AN can take at the Eves, and with the sets of
/// Bobs.
inline int count_starts(const Model& model) {
  if (model.bobs > 1)
    return ways_to_hide(model) * (model.bobs <= 4 ? 2 : 1) * sets_of_bobs(model.bobs);
  if (recipes_suffice(model)) return 2 * model.eves - 1;
  if (model.an == ArtificialNoise::none && model.siso()) return 1;
  if (model.colludes()) return model.siso() ? 14 : 3;
  const double growth = model.siso() ? fitted::siso_starts_growth : fitted::starts_growth;
  // With more LEDs there is room to avoid every Eve, and the first starts nearly always win.
  const int crowd = model.leds >= 16 && !model.siso() ? 4 : 5;
  const double starts = (model.siso() ? fitted::siso_starts : std::sqrt(growth)) *
                        std::pow(growth, std::min(model.eves, crowd) - 1) *
                        std::clamp(model.eves / 5.0, 1.0, 2.0);
  return whole(model.an == ArtificialNoise::none ? std::min(starts, 8.0) : starts);
}

inline Plan plan_known(const Model& model) {
  const bool quiet = model.an == ArtificialNoise::none;
  const int count = count_starts(model);
  // The kernels of a fixed shape are faster even with an idle column.
  const bool idle_column = !quiet || (model.leds == 4 && model.bobs == 1 && model.eves <= 5);
  // One LED that Bob may hardly see, or that must serve beside others, leaves optima that lie
  // close.
  const bool hard =
      model.siso() && (model.scheme == Scheme::fixed_siso || model.bobs > 1 || model.colludes());
  // Against Eves who can cancel it, AN that does not pay fades slowly.
  const double longer = hard ? fitted::close_optima_factor : (model.colludes() ? 1.5 : 1);
  const int slots =
      recipes_suffice(model) ? count - 1 : whole(1 + longer * fitted::kept_share * count);
  const auto eves = static_cast<float>(std::min(model.eves, 6));
  return {.columns = model.bobs + (idle_column ? 1 : 0),
          .starts = count,
          .first_steps = whole(longer * ((model.siso() ? fitted::siso_steps : fitted::first_steps) +
                                         fitted::first_steps_for_an_eve * eves)) +
                         (model.bobs > 1 ? 2 + model.bobs / 3 : 0),
          .slots = std::min({count, most_slots, slots}),
          .round_steps = nearest_odd(
              longer * ((model.siso() ? fitted::siso_steps : fitted::first_steps / 2) + eves)),
          .exploration = fitted::exploration,
          .tolerance = fitted::tolerance * (model.bobs > 1 ? 0.5F : 1) *
                       (model.colludes() || quiet ? 0.5F : 1)};
}

/// Around the best design so far.
inline Plan among_neighbours(const Model& model, Plan plan, int turn) {
  plan.starts = 2 * ways_to_hide(model) * model.bobs;
  plan.slots = std::min(plan.slots, whole(double{fitted::kept_share} * plan.starts));
  plan.first_start = first_neighbour + plan.starts * turn;
  return plan;
}

/// For the realizations where more than one AN stream may help.
inline Plan with_all_streams(const Model& model, Plan plan, int turn) {
  plan.columns = model.bobs + most_streams(model);
  plan.starts = std::max(1, std::min(model.eves, 6) / 2) + (model.colludes() ? 2 : 0);
  plan.exploration = 0;
  if (has_few_optima(model)) plan.patience /= 2;
  plan.slots = std::min(plan.slots, (plan.starts + 1) / 2);
  plan.first_start = plan.starts * turn;
  return plan;
}

}  // namespace luxveil::kernels
