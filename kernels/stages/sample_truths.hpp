// Fills the workspace with each realization's sample of the truth, one user a call.
#pragma once

#include "kernels/channels/truths.hpp"
#include "kernels/stages/batch.hpp"

namespace luxveil::kernels {

struct SampleTruths {
  Batch batch;
  Origin origin;
  ChannelErrors errors;
  const double* deviates;
  double* all_spare;  // LEDs for each call
  int items;

  LUXVEIL_INLINE void operator()(int call) const {
    const Model& model = batch.model;
    const Scaled& problem = batch.problem;
    const int item = call % items;
    const int user = call / items;
    const int place =
        user == 0 ? 0 : static_cast<int>(batch.cell(problem.ranks_row + user - 1, item));
    const double boost = batch.cell(problem.ranks_row + model.eves, item);
    const double* estimate = model.user(batch.gains(item), user);
    const double own_scale = gain_scale(model, estimate) * boost;
    double* gains = all_spare + std::ptrdiff_t{call} * model.leds;
    const TruthSampler sampler(origin, errors, item, user);
    for (int sample = 0; sample < truth_samples; ++sample) {
      sampler.sample(estimate, model.leds,
                     deviates + std::ptrdiff_t{sample * model.users() + user} * (2 + model.leds),
                     gains);
      const double scale = gain_scale(model, gains) * boost;
      const int first_row =
          problem.truths_row + (sample * model.users() + place) * (model.leds + 1);
      double distance = 0;
      for (int n = 0; n < model.leds; ++n) {
        const double gain = gains[n] * scale;
        distance += (gain - estimate[n] * own_scale) * (gain - estimate[n] * own_scale);
        batch.cell(first_row + n, item) = static_cast<float>(gain);
      }
      batch.cell(first_row + model.leds, item) = static_cast<float>(distance);
    }
  }
};

}  // namespace luxveil::kernels
