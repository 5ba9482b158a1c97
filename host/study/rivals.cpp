#include "host/study/rivals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/model/feasibility.hpp"
#include "kernels/rates/scores.hpp"

namespace luxveil {
namespace {

constexpr double allowed_violation = 1e-6;

/// Returns whether the design was beyond the limits by more than rounding.
bool scale_back(const kernels::Model& model, std::span<double> design) {
  double widest = model.amplitude_limit;
  for (int led = 0; led < model.leds; ++led) {
    double swing = 0;
    for (int column = 0; column < model.columns(); ++column)
      swing += std::abs(design[column * model.leds + led]);
    widest = std::max(widest, swing);
  }
  for (double& amperes : design) amperes *= model.amplitude_limit / widest;
  return widest > model.amplitude_limit * (1 + allowed_violation);
}

}  // namespace

Channels users_of(const Job& job, const ChannelView& channels) {
  const kernels::Model& model = job.model;
  Channels own{model.leds, model.eves, {}, model.bobs};
  for (std::size_t row = 0; row < channels.count(); ++row) {
    std::copy_n(channels.at(row), model.bobs * model.leds, std::back_inserter(own.gains));
    std::copy_n(channels.at(row) + std::ptrdiff_t{channels.bobs} * model.leds,
                model.eves * model.leds, std::back_inserter(own.gains));
  }
  return own;
}

RivalScores score_rival(const Scenario& scenario, const Job& job, const ChannelView& estimates,
                        const ChannelView& truths, Precoders designs, const Judge::Fill& draw) {
  kernels::Model model = job.model;
  model.streams = designs.streams;
  if (designs.bobs != model.bobs ||
      designs.amperes.size() != estimates.count() * model.design_size())
    throw InputError(
        fmt::format("method: its precoders do not fit {} realizations of {} Bob(s) and {} LEDs",
                    estimates.count(), model.bobs, model.leds));
  RivalScores result;
  const auto design_at = [&](std::size_t row) {
    return std::span(designs.amperes).subspan(row * model.design_size(), model.design_size());
  };
  for (std::size_t row = 0; row < estimates.count(); ++row)
    result.scaled_back += scale_back(model, design_at(row)) ? 1 : 0;
  const Judge judge(scenario, job.statement.problem, estimates, designs.streams, job.zone);
  std::vector<kernels::Verdict> verdicts = judge(estimates, designs.amperes.data(), draw);
  // Where our own design trusts the estimate, a rival need not meet more than it does.
  if (job.assessment) {
    Scenario exact = scenario;
    exact.errors = {};
    const std::vector<kernels::Verdict> trusting =
        Judge(exact, job.statement.problem, estimates, designs.streams)(estimates,
                                                                        designs.amperes.data());
    for (std::size_t row = 0; row < verdicts.size(); ++row)
      verdicts[row].violation = trusting[row].violation;
  }
  Solved& solved = result.solved;
  std::vector<BobRates> each(model.bobs);
  for (std::size_t row = 0; row < estimates.count(); ++row) {
    const double* design = design_at(row).data();
    const Score score =
        score_any_design(model, {truths.at(row), estimates.at(row)}, design, each.data());
    const double objective = job.has_objective && !judge.is_uncertain() && !std::isnan(score.ee)
                                 ? judge.objective_on(truths.at(row), estimates.at(row), design)
                                 : verdicts[row].objective;
    const bool feasible = verdicts[row].violation <= allowed_violation &&
                          std::isfinite(job.has_objective ? objective : score.ee);
    solved.status.push_back(feasible ? Status::converged : Status::no_feasible_point);
    solved.scores.push_back(feasible ? score : kernels::no_score());
    if (job.has_objective) solved.objectives.push_back(feasible ? objective : NAN);
    for (int bob = 0; bob < job.bobs_apart(); ++bob)
      solved.bob_rates.push_back(feasible ? each[bob] : BobRates{NAN, NAN});
  }
  return result;
}

}  // namespace luxveil
