// A job's sizes and scales, where its rows lie, and what one realization costs.
#pragma once

#include <array>
#include <vector>

#include "kernels/lanes/records.hpp"
#include "kernels/problems/problem.hpp"
#include "kernels/receivers/pieces.hpp"

namespace luxveil::kernels {

struct Layout {
  Scaled problem;
  Workspace work;
  int rows;
  int spare;  // Doubles for each realization
};

/// All but its tables and rows.
inline Uncertainty uncertainty_of(const Job& job) {
  const Model& model = job.model;
  const ChannelErrors& errors = model.errors;
  Uncertainty doubt = job.program->uncertainty;
  const auto side_of = [&](double gain, double position, int first_stored, int users) {
    const bool is_stored = position > 0 && doubt.clouds > 0;
    const bool is_planned_for = model.csi != Csi::known && gain + position > 0;
    const Side::Cloud cloud = is_stored ? Side::Cloud::stored : Side::Cloud::scaled;
    return Side{is_planned_for ? cloud : Side::Cloud::none, static_cast<float>(gain), first_stored,
                is_planned_for && is_stored ? users : 0};
  };
  doubt.bobs = side_of(errors.bob_gain, errors.bob_position, 0, model.bobs);
  doubt.eves = model.csi == Csi::zone
                   ? Side{Side::Cloud::zone, 0, 0, 0}
                   : side_of(errors.eve_gain, errors.eve_position, doubt.bobs.stored, model.eves);
  doubt.model = errors.model;
  // Work is estimated before a room is prepared.
  doubt.patches.count = whole(4 * tuning::patches_for_a_drop * tuning::patches_for_a_drop);
  if (job.zone) {
    doubt.patches = job.zone->fine;
    doubt.zone_unit = static_cast<float>(job.zone->unit * model.amplitude_limit *
                                         std::sqrt(model.rate_snr_factor / model.eve_noise_floor));
    doubt.zone_shot =
        static_cast<float>(job.zone->unit * model.eve_noise_per_gain / model.eve_noise_floor);
  }
  for (const Level& level : std::span(job.program->levels).first(doubt.extremes)) {
    const Pieces pieces(doubt, level, model.bobs, model.bobs);
    SetCounts& counts = pieces.in_a_zone ? doubt.of_a_patch : doubt.of_errors;
    const int sets = pieces.in_a_zone ? 1 : pieces.sets;
    counts.noise_seekers += level.seeks_noise() ? sets : 0;
    counts.halves += level.seeks_noise() ? 0 : sets * pieces.variants;
  }
  return doubt;
}

/// Places the rows of uncertain channels from `problem.truths_row` on, which moves behind them.
inline void add_uncertain_rows(const Job& job, Scaled& problem) {
  Uncertainty& doubt = problem.uncertainty = uncertainty_of(job);
  const auto take = [&](int rows) {
    return std::exchange(problem.truths_row, problem.truths_row + rows);
  };
  doubt.shot_row = take(problem.users);
  for (int* row : {&doubt.offset_row, &doubt.planned_row, &doubt.noise_row, &doubt.checked_row})
    *row = take(doubt.items());
  doubt.certain_row = take(doubt.certain_count);
  doubt.checked_design_row = take(problem.design_columns * problem.leds);
  doubt.record_row = take(2);
  doubt.kept_row = take(problem.design_columns * problem.leds + 1);
  problem.truths_size =
      (doubt.check.first_stored + doubt.check.points) * doubt.stored_receivers() * problem.leds;
}

template <ProblemType P>
Layout lay_out(const Job& job, std::size_t count) {
  const Model& model = job.model;
  const double limit_squared = model.amplitude_limit * model.amplitude_limit;
  const Needs needs = P::needs(job);
  const int columns = model.bobs + needs.streams;
  Scaled problem{};
  problem.leds = model.leds + needs.dark_leds;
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
  problem.signal_leds_row = Workspace::own_rows;
  problem.gains_row = problem.signal_leds_row + model.bobs;
  problem.ranks_row = problem.gains_row + problem.users * problem.leds;
  problem.design_row = problem.ranks_row + std::max(model.leds, 2 * model.eves + 1);
  problem.truths_row = problem.design_row + columns * problem.leds;
  if (job.is_uncertain()) add_uncertain_rows(job, problem);

  Workspace work{};
  // An odd number of cache lines, so that the rows of one column do not evict each other.
  work.stride = 16 * (((count + 15) / 16) | 1U);
  work.trace = problem.truths_row + problem.truths_size;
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
