// Fills the workspace with each realization's sample of the truth, one user a call.
#pragma once

#include "kernels/channels/truths.hpp"
#include "kernels/problems/batch.hpp"

namespace luxveil::kernels {

struct SampleTruths {
  Batch batch;
  Origin origin;
  ChannelErrors errors;

  int items;
  bool as_records;  // Or as rows; see TruthSamples

  LUXVEIL_INLINE void operator()(int call) const {
    const Model& model = batch.model;
    const Scaled& problem = batch.problem;
    const int item = call % items;
    const int unsampled = problem.bob_varies ? 0 : 1;
    const int user = call / items + unsampled;
    const int place =
        user == 0 ? 0 : static_cast<int>(batch.cell(problem.ranks_row + user - 1, item));
    const double boost = batch.cell(problem.ranks_row + model.eves, item);
    const double* estimate = model.user(batch.gains(item), user);
    const double own_scale = gain_scale(model, estimate, user > 0) * boost;
    const auto column_of = [&](int sample) {
      const int index = (sample * (model.users() - unsampled) + place - unsampled) * model.leds;
      return as_records ? Column{batch.work.row(problem.truths_row) +
                                     std::ptrdiff_t{item} * problem.truths_size + index,
                                 1}
                        : Column{&batch.cell(problem.truths_row + index, item), batch.work.stride};
    };
    const Column scaled{&batch.cell(problem.gains_row + place * model.leds, item),
                        batch.work.stride};
    const TruthSampler<float> sampler(origin, errors, item, user);
    for (int sample = 0; sample < truth_samples; ++sample) {
      sampler.sample(
          scaled, model.leds,
          batch.deviates + std::ptrdiff_t{sample * model.users() + user} * (2 + model.leds),
          column_of(sample), static_cast<float>(own_scale));
    }
    // Each sample has its own shot noise. In a loop of their own, their square roots overlap.
    const double own_variance = noise_variance(model, estimate, user > 0);
    const auto floor = static_cast<float>(model.floor_of(user > 0) / own_variance);
    const auto per_gain =
        static_cast<float>(model.per_gain_of(user > 0) / (own_variance * own_scale));
    for (int sample = 0; sample < truth_samples; ++sample) {
      const Column gains = column_of(sample);
      float total = 0;
      for (int n = 0; n < model.leds; ++n) total += gains[n];
      const float rescale = 1 / sqrtf(floor + per_gain * total);
      for (int n = 0; n < model.leds; ++n) gains[n] *= rescale;
    }
  }

 private:
  struct Column {
    float* first;
    std::size_t stride;

    LUXVEIL_INLINE float& operator[](int row) const { return first[row * stride]; }
  };
};

}  // namespace luxveil::kernels
