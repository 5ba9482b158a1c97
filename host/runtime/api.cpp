#include <fmt/format.h>

#include <array>

#include "host/model/feasibility.hpp"
#include "host/model/information.hpp"
#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/runtime/batch.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

template <class Measure>
auto measure_designs(const Scenario& scenario, const Problem& problem, const Channels& channels,
                     const Precoders& precoders, Measure measure) {
  const ChannelView view = view_of(channels);
  const std::size_t size = static_cast<std::size_t>(view.leds) * (1 + precoders.streams);
  if (precoders.leds != view.leds || precoders.streams < 0 ||
      precoders.amperes.size() != view.count() * size) {
    throw InputError(fmt::format(
        "precoders: {} values for {} LEDs and {} AN streams do not match {} realizations of {} "
        "LEDs",
        precoders.amperes.size(), precoders.leds, precoders.streams, view.count(), view.leds));
  }
  kernels::Model model = make_model(scenario, problem, view.leds, view.eves);
  model.streams = precoders.streams;
  std::vector<decltype(measure(model, nullptr, nullptr))> results;
  results.reserve(view.count());
  for (std::size_t row = 0; row < view.count(); ++row) {
    results.push_back(measure(model, view.at(row), precoders.amperes.data() + row * size));
  }
  return results;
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
  Crew crew(choose_engine({.backend = BackendKind::cpu}, 0));
  return draw_batch(crew, make_site(scenario, eves, crew.backend()), {seed, first, count, eves});
}

Designs solve(const Scenario& scenario, const Problem& problem, const Channels& channels,
              const SolverSettings& settings) {
  const ChannelView view = view_of(channels);
  const auto count = static_cast<double>(view.count());
  return BatchSolver(scenario, problem, settings, view.leds, view.eves, count).solve(view);
}

std::vector<Score> score(const Scenario& scenario, const Problem& problem, const Channels& channels,
                         const Precoders& precoders) {
  return measure_designs(scenario, problem, channels, precoders, score_any_design);
}

std::vector<double> violation(const Scenario& scenario, const Problem& problem,
                              const Channels& channels, const Precoders& precoders) {
  return measure_designs(scenario, problem, channels, precoders, largest_violation);
}

std::vector<ExactRates> exact_rates(const Scenario& scenario, const Problem& problem,
                                    const Channels& channels, const Precoders& precoders) {
  return measure_designs(scenario, problem, channels, precoders, exact_rates_of);
}

}  // namespace luxveil
