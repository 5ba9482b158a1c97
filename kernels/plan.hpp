// How much work a job gets, and how its workspace is laid out.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/workspace.hpp"

namespace luxveil::kernels {

/// Starts take `first_steps` each; the `kept` best take `second_steps`; the winner is polished.
struct Tournament {
  int starts;
  int first_steps;
  int kept;
  int second_steps;
  // Odd, so that a design which flips between two points does not look settled.
  int round_steps = 9;
  int rounds = 60;
};

inline constexpr int most_fast_streams = 2;
inline constexpr int probe_steps = 2000;
inline constexpr int paper_launch_limit = 600;
/// The arithmetic that one thread does in a launch, unless a single entrant needs more. Even at 30
/// cycles an operation that is a seventh of a display's 2 s watchdog.
inline constexpr double most_thread_work = 1e7;

inline int paper_subproblem_steps(const Scaled& problem) { return problem.users > 2 ? 100 : 50; }

/// The local optima multiply with the Eves, and most in MISO, where the beam has choices too.
inline Tournament plan_known(const Model& model) {
  const auto by_eves = [&](const std::array<Tournament, 5>& plans) {
    return plans.at(std::min(model.eves, 5) - 1);
  };
  if (model.an == ArtificialNoise::none) {
    return model.siso() ? Tournament{1, 8, 1, 0}
                        : Tournament{std::min(2 * model.eves, 14), 12, 3, 16,
                                     8 * std::min(model.eves, 6) + 1};
  }
  // A fixed LED is often far from Bob, where secrecy is slight and harder to find.
  if (model.scheme == Scheme::fixed_siso) {
    return by_eves(
        {{{3, 8, 2, 12}, {9, 8, 3, 12}, {9, 12, 4, 20}, {13, 12, 5, 20}, {21, 20, 6, 32, 21}}});
  }
  if (model.siso()) {
    return by_eves(
        {{{3, 6, 2, 8}, {4, 6, 3, 8}, {5, 6, 3, 10}, {13, 8, 4, 16}, {21, 12, 5, 20, 21}}});
  }
  // With more LEDs there is room to avoid every Eve, and the first starts nearly always win.
  if (model.leds >= 25 && model.eves >= 5) return {10, 20, 3, 20, 15};
  if (model.leds >= 16 && model.eves >= 5) return {12, 12, 4, 16};
  return by_eves(
      {{{3, 8, 1, 0}, {6, 8, 3, 16}, {6, 12, 4, 12}, {13, 14, 5, 16}, {21, 20, 6, 32, 21}}});
}

inline Tournament plan_blind(const Model& model) {
  if (model.csi == Csi::zone) {
    if (model.an == ArtificialNoise::none) return {model.siso() ? 1 : 3, 16, 1, 0};
    return {model.siso() ? 8 : 12, 14, 3, 20, 13, 20};
  }
  // The higher the floor, the nearer the AN lies to a corner of its box, where its signs decide.
  const double floor = model.an_power_floor / (model.amplitude_limit * model.amplitude_limit);
  if (floor < 0.5) return {4, 12, 2, 12, 11};
  return floor <= model.leds - 1 ? Tournament{16, 16, 4, 24, 11} : Tournament{32, 24, 6, 48, 15};
}

inline Tournament with_effort(Tournament plan, int effort) {
  if (effort == 1) return plan;
  plan.first_steps = std::max(plan.first_steps, 16);
  plan.round_steps = std::max(plan.round_steps, 21);
  plan.starts *= effort;
  plan.kept = std::min(plan.starts, plan.kept * effort);
  plan.second_steps = std::max(plan.second_steps, 16);
  return plan;
}

inline Tournament plan_search(const Job& job) {
  return with_effort(job.model.csi == Csi::known ? plan_known(job.model) : plan_blind(job.model),
                     job.effort);
}

inline Tournament plan_added_stream(const Job& job) {
  return with_effort(job.model.eves < 5 ? Tournament{4, 10, 1, 0} : Tournament{8, 16, 1, 0},
                     job.effort);
}

/// The columns of the design that a job's solvers may fill.
inline int design_columns(const Job& job) {
  const Model& model = job.model;
  if (model.an == ArtificialNoise::none) return 1;
  if (model.csi != Csi::known) return 2;
  if (job.method == Method::paper) return 1 + model.streams;
  return 1 + (model.eves < 3 ? 1 : most_fast_streams);
}

inline Scaled scale_problem(const Job& job) {
  const Model& model = job.model;
  const double limit_squared = model.amplitude_limit * model.amplitude_limit;
  const int columns = design_columns(job);
  return {
      .leds = model.leds,
      .users = model.csi == Csi::known ? 1 + model.eves : 1,
      .columns = job.method == Method::paper ? columns : std::min(columns, 2),
      .design_columns = columns,
      .siso = model.siso(),
      .zero_forcing = model.an == ArtificialNoise::zf,
      .swing_cost = static_cast<float>(model.swing_resistance * limit_squared / model.static_power),
      .an_power_floor = static_cast<float>(model.an_power_floor / limit_squared),
      .sinr_floor = static_cast<float>(model.sinr_floor),
      .sinr_noise = static_cast<float>(model.rate_snr_factor),
      .efficiency_unit = static_cast<float>(model.static_power / bits_per_double_nat),
      .zone = nullptr,
      .zone_samples = model.csi == Csi::zone ? zone_samples : 0,
      .zone_eves = job.zone_eves};
}

/// The zone's gains in the units of the workspace.
inline std::vector<float> scale_zone(const Job& job) {
  const Model& model = job.model;
  std::vector<float> scaled(job.zone->size());
  for (std::size_t first = 0; first < scaled.size(); first += model.leds) {
    const double* gains = job.zone->data() + first;
    const double scale =
        model.amplitude_limit * std::sqrt(model.rate_snr_factor / noise_variance(model, gains));
    for (int n = 0; n < model.leds; ++n) scaled[first + n] = static_cast<float>(gains[n] * scale);
  }
  return scaled;
}

struct Layout {
  Workspace work;
  int rows;
};

inline Layout lay_out(const Job& job, std::size_t count) {
  const Scaled problem = scale_problem(job);
  Workspace work{};
  // An odd number of cache lines, so that the rows of one column do not evict each other.
  work.stride = 16 * ((count / 16 + 1) | 1U);
  work.ranks = Workspace::gains + problem.users * problem.leds;
  work.design = work.ranks + problem.leds;
  work.trace = work.design + problem.design_columns * problem.leds;
  work.slots = work.trace + (job.method == Method::paper ? trace::size : 0);
  const int anchor = problem.users > 1 ? 0 : problem.leds;
  constexpr int scalars = 8;  // The score, the prices and the paper's loop variables
  work.slot_size = problem.design_columns * (2 * problem.leds + problem.users + anchor) +
                   problem.users + scalars;
  const int kept = std::max(plan_search(job).kept, plan_added_stream(job).kept);
  return {work, work.slot(job.method == Method::paper ? 1 : 1 + kept)};
}

/// Roughly the arithmetic of one step.
inline double step_work(const Scaled& problem) {
  const double users = problem.users;
  return problem.columns *
             (problem.leds * (3 * users + 12) + users * users * (users / 6 + 2) + 30 * users) +
         2.0 * problem.zone_samples * problem.zone_eves * problem.leds * (problem.columns + 4);
}

/// How many entrants, or rounds, of so many steps one launch may take.
inline int repeats_in_a_launch(const Scaled& problem, int steps) {
  return std::max(1, static_cast<int>(most_thread_work / (step_work(problem) * (steps + 1))));
}

/// Roughly the arithmetic for one realization, to keep chunks short.
inline double estimated_work(const Job& job) {
  const Scaled problem = scale_problem(job);
  const Tournament plan = plan_search(job);
  const double steps = plan.starts * plan.first_steps + plan.kept * plan.second_steps + 100;
  return step_work(problem) *
         (job.method == Method::paper ? 40 * paper_subproblem_steps(problem) : steps);
}

/// What one realization asks of a back end.
struct ChunkCost {
  std::size_t bytes;
  double work;
  double longest_launch;  // In arithmetic, if no search ends early
  Kernel kernel;          // The largest, with its problem
  Scaled problem;
};

inline ChunkCost cost_of(const Job& job) {
  const Model& model = job.model;
  Scaled problem = scale_problem(job);
  problem.columns = problem.design_columns;
  const Tournament plan = plan_search(job);
  const bool paper = job.method == Method::paper;
  const int steps = paper ? paper_launch_limit * paper_subproblem_steps(problem)
                          : std::max({plan.starts * plan.first_steps, plan.kept * plan.second_steps,
                                      plan.rounds * plan.round_steps});
  const Kernel known = paper ? Kernel::known_paper : Kernel::known_heat;
  const Kernel blind = paper ? Kernel::blind_paper : Kernel::blind_heat;
  return {sizeof(float) * (lay_out(job, 0).rows + 3) + sizeof(Score) +
              sizeof(double) * model.leds * (2 + model.eves + model.streams),
          estimated_work(job), std::min(steps * step_work(problem), most_thread_work),
          model.csi == Csi::known ? known : blind, problem};
}

}  // namespace luxveil::kernels
