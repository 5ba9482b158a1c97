#include <fmt/format.h>

#include <array>
#include <functional>

#include "host/formula/syntax.hpp"
#include "host/model/feasibility.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/judge.hpp"
#include "host/runtime/support.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

ChannelView view_to_score(const Channels& channels, const Precoders& precoders) {
  const ChannelView view = view_of(channels);
  const std::size_t size = static_cast<std::size_t>(view.leds) * (view.bobs + precoders.streams);
  if (precoders.leds != view.leds || precoders.streams < 0 || precoders.bobs != view.bobs ||
      precoders.amperes.size() != view.count() * size) {
    throw InputError(fmt::format(
        "precoders: {} values for {} LEDs and {} AN streams do not match {} realizations of {} "
        "LEDs",
        precoders.amperes.size(), precoders.leds, precoders.streams, view.count(), view.leds));
  }
  return view;
}

/// `measure` gets the model, one realization and its design.
template <class Measure>
auto measure_designs(const Scenario& scenario, const Problem& problem, const Channels& channels,
                     const Precoders& precoders, Measure measure) {
  const ChannelView view = view_to_score(channels, precoders);
  kernels::Model model = make_model(scenario, problem, view.leds, view.eves, view.bobs);
  model.streams = precoders.streams;
  std::vector<decltype(measure(model, nullptr, nullptr))> results;
  results.reserve(view.count());
  for (std::size_t row = 0; row < view.count(); ++row) {
    results.push_back(
        measure(model, view.at(row), precoders.amperes.data() + row * model.design_size()));
  }
  return results;
}

std::vector<double> judged(const Scenario& scenario, const Problem& problem,
                           const Channels& channels, const Precoders& precoders,
                           double kernels::Verdict::* which) {
  const ChannelView view = view_to_score(channels, precoders);
  std::vector<double> values;
  for (const kernels::Verdict& verdict :
       Judge(scenario, problem, view, precoders.streams)(view, precoders.amperes.data()))
    values.push_back(verdict.*which);
  return values;
}

}  // namespace

std::string_view version() { return LUXVEIL_VERSION; }

std::string_view name(Status status) {
  static constexpr std::array names{"optimal",    "converged",         "iteration_limit",
                                    "infeasible", "no_feasible_point", "numerical_error"};
  return names.at(static_cast<std::size_t>(status));
}

Channels draw_channels(const Scenario& scenario, int eves, std::size_t count, std::uint64_t seed,
                       std::uint64_t first) {
  return draw_realizations(scenario, 1, eves, count, Sampling::random, seed, first);
}

Channels draw_realizations(const Scenario& scenario, int bobs, int eves, std::size_t count,
                           Sampling sampling, std::uint64_t seed, std::uint64_t first) {
  ThreadPool pool(choose_engine({.backend = BackendKind::cpu}, 0));
  return draw_batch(pool, make_site(scenario, eves, bobs),
                    {seed, first, count, eves, bobs, sampling});
}

Designs solve(const Scenario& scenario, const Problem& problem, const Channels& channels,
              const SolverSettings& settings) {
  const ChannelView view = view_of(channels);
  const auto count = static_cast<double>(view.count());
  std::vector<std::string> warnings;
  BatchSolver solver(scenario, {problem}, settings, view, count, [&](const std::string& message) {
    constexpr std::string_view prefix = "warning: ";
    warnings.push_back(message.substr(message.starts_with(prefix) ? prefix.size() : 0));
  });
  Designs designs = std::move(solver.solve(view)[0]);
  solver.conclude();
  designs.warnings = std::move(warnings);
  return designs;
}

std::vector<Score> score(const Scenario& scenario, const Problem& problem, const Channels& channels,
                         const Precoders& precoders) {
  return measure_designs(
      scenario, problem, channels, precoders,
      [](const kernels::Model& model, const double* gains, const double* design) {
        return score_any_design(model, gains, design);
      });
}

std::vector<double> violation(const Scenario& scenario, const Problem& problem,
                              const Channels& channels, const Precoders& precoders) {
  return judged(scenario, problem, channels, precoders, &kernels::Verdict::violation);
}

std::vector<double> objective(const Scenario& scenario, const Problem& problem,
                              const Channels& channels, const Precoders& precoders) {
  if (!formula::is_stated(problem))
    throw InputError("maximize: the problem has no formulas; `score` gives the paper's objectives");
  return judged(scenario, problem, channels, precoders, &kernels::Verdict::objective);
}

std::vector<ExactRates> exact_rates(const Scenario& scenario, const Problem& problem,
                                    const Channels& channels, const Precoders& precoders) {
  require_support(problem,
                  make_model(scenario, problem, channels.leds, channels.eves, channels.bobs), true);
  return measure_designs(scenario, problem, channels, precoders, exact_rates_of);
}

}  // namespace luxveil
