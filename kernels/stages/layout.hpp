// A job's sizes and scales, where its rows lie, and what one realization costs.
#pragma once

#include <vector>

#include "kernels/channels/truths.hpp"
#include "kernels/lanes/records.hpp"
#include "kernels/problems/blind/repair.hpp"
#include "kernels/rates/scores.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/stages/plan.hpp"

namespace luxveil::kernels {

inline bool plans_on_samples(const Job& job) { return job.deviates != nullptr; }

struct Layout {
  Scaled problem;
  Workspace work;
  int rows;
};

inline Layout lay_out(const Job& job, std::size_t count) {
  const Model& model = job.model;
  const bool paper = job.method == Method::paper;
  const double limit_squared = model.amplitude_limit * model.amplitude_limit;
  const Plan plan = plan_search(job);
  const int filled = model.bobs + most_streams(job);
  const int columns = model.sees_eves() && !paper ? std::max(filled, plan.columns) : filled;
  Scaled problem{};
  problem.leds = model.leds;
  problem.bobs = model.bobs;
  problem.users = model.sees_eves() ? model.users() : 1;
  problem.columns = problem.design_columns = columns;
  problem.siso = model.siso();
  problem.signal_first = model.siso() && model.csi == Csi::known && model.bobs == 1;
  problem.zero_forcing = model.an == ArtificialNoise::zf;
  problem.quiet = model.an == ArtificialNoise::none;
  problem.swing_cost =
      static_cast<float>(model.swing_resistance * limit_squared / model.static_power);
  problem.an_power_floor = static_cast<float>(model.an_power_floor / limit_squared);
  problem.sinr_floor = static_cast<float>(model.sinr_floor);
  problem.sinr_noise = static_cast<float>(model.rate_snr_factor);
  problem.efficiency_unit = static_cast<float>(model.static_power / bits_per_double_nat);
  problem.samples =
      model.csi == Csi::zone ? zone_samples : (plans_on_samples(job) ? truth_samples : 0);
  problem.zone_eves = job.zone_eves;
  problem.signal_leds_row = Workspace::own_rows;
  problem.gains_row = problem.signal_leds_row + model.bobs;
  problem.ranks_row = problem.gains_row + problem.users * model.leds;
  problem.design_row = problem.ranks_row + std::max(model.leds, 2 * model.eves + 1);
  problem.truths_row = problem.design_row + columns * model.leds;

  Workspace work{};
  // An odd number of cache lines, so that the rows of one column do not evict each other.
  work.stride = 16 * (((count + 15) / 16) | 1U);
  work.trace = problem.truths_row +
               (plans_on_samples(job) ? truth_samples * problem.users * (model.leds + 1) : 0);
  work.standings = work.trace + (paper ? trace::size : 0);
  work.slot_count =
      1 +
      (paper ? 1 : std::max(plan.slots, plans_on_samples(job) ? plan_on_samples(job).slots : 1));
  work.slots = work.promise(work.slot_count);
  const int precoders = plans_on_samples(job) ? 4 : (model.sees_eves() ? 2 : 3);
  const int scalars = paper ? 10 : 3;  // The search's own, and the prices of the floors
  const int state = columns * (precoders * model.leds + problem.users) +
                    model.bobs * (problem.users + 1) + scalars;
  work.slot_size = (state + longest_run - 1) / longest_run * longest_run;
  return {problem, work, work.slot(work.slot_count)};
}

/// The zone's gains in the units of the workspace.
inline std::vector<float> scale_zone(const Job& job) {
  const Model& model = job.model;
  std::vector<float> scaled(job.zone->size());
  for (std::size_t first = 0; first < scaled.size(); first += model.leds) {
    const double* gains = job.zone->data() + first;
    const double scale = gain_scale(model, gains);
    for (int n = 0; n < model.leds; ++n) scaled[first + n] = static_cast<float>(gains[n] * scale);
  }
  return scaled;
}

/// Roughly the arithmetic of one step.
inline double step_work(Kernel kernel, const Scaled& problem) {
  const double users = problem.users;
  const double listeners =
      kernel == Kernel::estimated ? users : (kernel == Kernel::blind ? problem.zone_eves : 0);
  const double pooling = kernel == Kernel::colluding_eves
                             ? problem.columns * (2 * users + problem.columns)
                             : 20 * users;
  return problem.columns * (problem.leds * (3 * users + 12) + users * users * (users / 6 + 2) +
                            10 * users + problem.bobs * pooling) +
         2.0 * problem.samples * listeners * problem.leds * (problem.columns + 4);
}

/// How many starts, or rounds, of so many steps one launch may take.
inline int repeats_in_a_launch(const Launch& launch, const Scaled& problem) {
  return std::max(1, static_cast<int>(most_thread_work /
                                      (step_work(launch.kernel, problem) * (launch.steps + 1))));
}

/// What one realization asks of a back end.
struct ChunkCost {
  std::size_t bytes;
  double work;            // Roughly its arithmetic
  double longest_launch;  // In arithmetic, if no search ends early
  Kernel kernel;          // The largest, with its problem
  Scaled problem;
};

inline ChunkCost cost_of(const Job& job) {
  const Model& model = job.model;
  const Layout layout = lay_out(job, 0);
  const Plan plan = plans_on_samples(job) ? plan_on_samples(job) : plan_search(job);
  const bool paper = job.method == Method::paper;
  const Kernel published = model.sees_eves() ? Kernel::known_paper : Kernel::blind_paper;
  const Kernel kernel = paper ? published : plan.kernel;
  const double step = step_work(kernel, layout.problem);
  const double usual = plan.starts * plan.first_steps + (4 + plan.slots) * plan.round_steps;
  const double longest =
      paper ? paper_round_limit * paper_round_steps
            : 2.0 * std::max(plan.starts * plan.first_steps, plan.most_rounds() * plan.round_steps);
  const std::size_t doubles = model.leds * (2 * model.users() + model.columns()) +
                              spare_size(model) + repair_size(model) + 6 * model.users();
  return {sizeof(float) * (layout.rows + 3) + sizeof(Score) + sizeof(double) * doubles,
          step * (paper ? 80 * paper_round_steps : usual * (2 * job.effort - 1)),
          std::min(longest * step, most_thread_work), kernel, layout.problem};
}

}  // namespace luxveil::kernels
