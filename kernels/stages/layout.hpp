// A job's sizes and scales, where its rows lie, and what one realization costs.
#pragma once

#include <array>
#include <vector>

#include "kernels/lanes/records.hpp"
#include "kernels/problems/problem.hpp"

namespace luxveil::kernels {

struct Layout {
  Scaled problem;
  Workspace work;
  int rows;
  int spare;  // Doubles for each realization
};

template <ProblemType P>
Layout lay_out(const Job& job, std::size_t count) {
  const Model& model = job.model;
  const double limit_squared = model.amplitude_limit * model.amplitude_limit;
  const Needs needs = P::needs(job);
  const int columns = model.bobs + needs.streams;
  Scaled problem{};
  problem.leds = model.leds;
  problem.bobs = model.bobs;
  problem.users = needs.users;
  problem.columns = problem.design_columns = columns;
  problem.siso = model.siso();
  problem.signal_first = needs.signal_first;
  problem.zero_forcing = model.an == ArtificialNoise::zf;
  problem.quiet = model.an == ArtificialNoise::none;
  const Program* program = job.program.get();
  const double swing_power = model.swing_resistance * limit_squared;
  problem.swing_cost = program != nullptr && program->free_swing
                           ? 0
                           : static_cast<float>(swing_power / model.static_power);
  problem.stand_ins = program != nullptr && program->judge.stand_ins;
  problem.swing_power = static_cast<float>(swing_power);
  if (program != nullptr) problem.tape = program->largest_search();
  problem.an_power_floor = static_cast<float>(model.an_power_floor / limit_squared);
  problem.sinr_floor = static_cast<float>(model.sinr_floor);
  problem.sinr_noise = static_cast<float>(model.rate_snr_factor);
  problem.efficiency_unit = static_cast<float>(model.static_power / bits_per_double_nat);
  problem.samples = needs.samples;
  // With fewer, a start would fit their noise.
  problem.coarse_samples = std::min(
      needs.samples, whole(double{tuning::coarse_share} * needs.samples *
                           std::sqrt(std::max(1.0, model.leds / double{tuning::few_leds}))));
  problem.truths_size = needs.sample_rows;
  problem.sample_eves = job.zone_eves;
  problem.bob_varies = needs.bob_varies;
  problem.signal_leds_row = Workspace::own_rows;
  problem.gains_row = problem.signal_leds_row + model.bobs;
  problem.ranks_row = problem.gains_row + problem.users * model.leds;
  problem.design_row = problem.ranks_row + std::max(model.leds, 2 * model.eves + 1);
  problem.start_row = problem.design_row + columns * model.leds;
  problem.truths_row = problem.start_row + (needs.samples > 0 ? columns * model.leds : 0);

  Workspace work{};
  // An odd number of cache lines, so that the rows of one column do not evict each other.
  work.stride = 16 * (((count + 15) / 16) | 1U);
  work.trace = problem.truths_row + needs.sample_rows;
  work.bounds = work.trace + needs.trace_rows;
  work.slot_count = 1 + needs.slots;
  work.slots = work.merit(work.slot_count);
  P::Kernels::any([&]<Kernel K>() {
    const int runs = (saved_numbers<K>(problem) + longest_run - 1) / longest_run;
    work.slot_size = std::max(work.slot_size, runs * longest_run);
    return false;
  });
  return {
      problem, work, work.slot(work.slot_count),
      std::max(spare_size(model) + needs.spare, program != nullptr ? program->judge.registers : 0)};
}

/// From 10⁻³ to 10⁴ times the noise, at full swing. None is, if the model's constants are extreme.
inline void set_ordinary_gains(Batch& batch) {
  const Model& model = batch.model;
  const double unit =
      model.amplitude_limit *
      std::sqrt(model.rate_snr_factor / std::min(model.noise_floor, model.eve_noise_floor));
  const bool moderate = std::ranges::all_of(
      std::array{model.amplitude_limit, model.static_power, model.swing_resistance + 1,
                 std::sqrt(model.noise_floor), model.noise_per_gain + 1, unit * 1e-6},
      [](double value) { return value > 1e-9 && value < 1e6; });
  batch.least_ordinary_gain = moderate ? 1e-3 / unit : 1;
  batch.most_ordinary_gain = moderate ? 1e4 / unit : 0;
}

/// The zone's gains in the units of the workspace. Every fourth sample comes first, so that each
/// quarter of them covers the zone.
inline std::vector<float> scale_zone(const Job& job) {
  const Model& model = job.model;
  std::vector<float> scaled;
  for (int place = 0; place < zone_samples; ++place) {
    const int sample = 4 * place % zone_samples + 4 * place / zone_samples;
    for (int eve = 0; eve < job.zone_eves; ++eve) {
      const double* gains =
          job.zone->data() + std::ptrdiff_t{sample * job.zone_eves + eve} * model.leds;
      const double scale = gain_scale(model, gains, true);
      for (int n = 0; n < model.leds; ++n) scaled.push_back(static_cast<float>(gains[n] * scale));
    }
  }
  return scaled;
}

/// What one realization asks of a back end.
struct ChunkCost {
  std::size_t bytes;
  Work work;
  Scaled problem;
};

template <ProblemType P>
ChunkCost cost_of(const Job& job) {
  const Model& model = job.model;
  const Layout layout = lay_out<P>(job, 0);
  const Work work = P::work(job, layout.problem);
  const std::size_t doubles =
      model.leds * (2 * model.users() + model.columns()) + layout.spare + 6 * model.users();
  return {sizeof(float) * (layout.rows + 3) + sizeof(Score) + sizeof(double) * doubles,
          {work.usual, std::min(work.longest_launch, most_thread_work)},
          layout.problem};
}

}  // namespace luxveil::kernels
