// Fills the workspace with what each uncertain receiver's cloud needs, one receiver a call.
#pragma once

#include "kernels/channels/truths.hpp"
#include "kernels/problems/batch.hpp"

namespace luxveil::kernels {

/// The user who stands at a place in the workspace; see `StatedProblem::arrange`.
LUXVEIL_INLINE int user_at(const Batch& batch, int item, int place) {
  const Model& model = batch.model;
  const bool are_sorted =
      !batch.judge_tape.names_eves && !batch.judge_tape.stand_ins && model.csi != Csi::zone;
  for (int k = 0; k < model.eves && are_sorted; ++k) {
    if (batch.cell(batch.problem.ranks_row + k, item) == static_cast<float>(place))
      return model.bobs + k;
  }
  return place;
}

struct SampleTruths {
  Batch batch;
  Origin origin;
  int items;
  bool as_records;  // Or as rows; see StoredPoints
  Resolution at;
  float depth;  // Realizations below it are left out

  LUXVEIL_INLINE void operator()(int call) const {
    const Model& model = batch.model;
    const Uncertainty& doubt = batch.problem.uncertainty;
    const int item = call % items;
    const int place = call / items;
    if (batch.cell(Workspace::depth, item) < depth) return;
    const bool is_eve = place >= model.bobs;
    const Side& side = is_eve ? doubt.eves : doubt.bobs;
    const int user = user_at(batch, item, place);
    const double* estimate = model.user(batch.gains(item), user);
    const double variance = noise_variance(model, estimate, is_eve);
    const auto scale = static_cast<float>(gain_scale(model, estimate, is_eve));
    const auto shot = static_cast<float>(model.per_gain_of(is_eve) / variance) / scale;
    // Only a Gaussian truth has a noise of its own.
    batch.cell(doubt.shot_row + place, item) = doubt.model == ErrorModel::gaussian ? shot : 0;
    if (side.cloud != Side::Cloud::stored) return;

    const auto floor = static_cast<float>(model.floor_of(is_eve) / variance);
    const int stored = side.first_stored + place - (is_eve ? model.bobs : 0);
    const TruthSampler<float> sampler(origin, model.errors, item,
                                      is_eve ? source::eve(user - model.bobs) : source::bob(user));
    const Column scaled{&batch.cell(batch.problem.gains_row + place * model.leds, item),
                        batch.work.stride};
    const int first = at.first_stored * doubt.stored_receivers() + stored * at.points;
    for (int point = 0; point < at.points; ++point) {
      sampler.sample(scaled, model.leds,
                     doubt.deviates + at.deviates_at + std::ptrdiff_t{point} * (model.leds + 2),
                     column_of(item, first + point), scale);
    }
    // Each point has its own shot noise. In a loop of their own, their square roots overlap.
    for (int point = 0; point < at.points; ++point) {
      const Column gains = column_of(item, first + point);
      float total = 0;
      for (int n = 0; n < model.leds; ++n) total += gains[n];
      const float rescale = 1 / sqrtf(floor + shot * total);
      for (int n = 0; n < model.leds; ++n) gains[n] *= rescale;
    }
  }

 private:
  struct Column {
    float* first;
    std::size_t stride;

    LUXVEIL_INLINE float& operator[](int row) const { return first[row * stride]; }
  };

  [[nodiscard]] LUXVEIL_INLINE Column column_of(int item, int point) const {
    const Scaled& problem = batch.problem;
    const int index = point * problem.leds;
    return as_records ? Column{batch.work.row(problem.truths_row) +
                                   std::ptrdiff_t{item} * problem.truths_size + index,
                               1}
                      : Column{&batch.cell(problem.truths_row + index, item), batch.work.stride};
  }
};

}  // namespace luxveil::kernels
