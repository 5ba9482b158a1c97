// The starts and steps for known CSI.
#pragma once

#include "kernels/channels/model.hpp"
#include "kernels/problems/streams.hpp"
#include "kernels/search/plan.hpp"

namespace luxveil::kernels {

/// Where the first recipes alone find nearly every optimum.
inline bool recipes_suffice(const Model& model) {
  return !model.siso() && model.an != ArtificialNoise::none && !model.colludes() &&
         model.bobs == 1 && model.leds <= 4 && model.eves >= 2 && model.eves <= 5;
}

/// The local optima multiply with the signs that AN can take at the Eves, and with the sets of
/// Bobs.
inline int count_starts(const Model& model) {
  if (recipes_suffice(model)) return 2 * model.eves - 1;
  const double growth = model.siso() ? fitted::siso_starts_growth : fitted::starts_growth;
  // With more LEDs there is room to avoid every Eve, and the first starts nearly always win.
  const int crowd = model.leds >= 16 && !model.siso() ? 4 : 5;
  double starts = (model.siso() ? fitted::siso_starts : std::sqrt(growth)) *
                  std::pow(growth, std::min(model.eves, crowd) - 1) * (model.eves > 5 ? 2 : 1);
  if (model.colludes()) starts = model.siso() ? 7 : std::min(starts, 3.0);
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
      model.siso() && (model.scheme == Scheme::fixed_siso || model.bobs > 1 || model.colludes());
  const double longer = hard ? fitted::close_optima_factor : 1;
  const int slots =
      recipes_suffice(model) ? count - 1 : whole(1 + longer * fitted::kept_share * count);
  const auto eves = static_cast<float>(std::min(model.eves, 6));
  return {.columns = model.bobs + (idle_column ? 1 : 0),
          .starts = count,
          .first_steps = whole(longer * ((model.siso() ? fitted::siso_steps : fitted::first_steps) +
                                         fitted::first_steps_for_an_eve * eves)) +
                         (model.bobs > 1 ? 6 + 2 * model.bobs : 0),
          .slots = std::min({count, most_slots, slots}),
          .round_steps = nearest_odd(
              longer * ((model.siso() ? fitted::siso_steps : fitted::first_steps / 2) + eves)),
          .exploration = fitted::exploration,
          .tolerance = fitted::tolerance * (model.bobs > 1 ? 0.01F : 1)};
}

/// For the realizations where more than one AN stream may help.
inline Plan with_all_streams(const Model& model, Plan plan, int turn) {
  plan.columns = model.bobs + most_streams(model);
  plan.starts = std::max(1, std::min(model.eves, 6) / 2) + (model.colludes() ? 3 : 0);
  plan.exploration = 0;
  plan.slots = std::min(plan.slots, (plan.starts + 1) / 2);
  plan.first_start = plan.starts * turn;
  return plan;
}

}  // namespace luxveil::kernels
