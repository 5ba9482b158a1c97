// The public interface. Every function throws InputError on bad settings or data.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

std::string_view version();
std::string_view name(Status status);

/// Realizations `first` to `first + count - 1` of the study with this seed.
Channels draw_channels(const Scenario& scenario, int eves, std::size_t count,
                       std::uint64_t seed = 1, std::uint64_t first = 0);

/// The same, with several Bobs or Sobol's points.
Channels draw_realizations(const Scenario& scenario, int bobs, int eves, std::size_t count,
                           Sampling sampling, std::uint64_t seed = 1, std::uint64_t first = 0);

/// One design for each realization. One with a negative or non-finite gain gets
/// Status::numerical_error and leaves the others alone.
Designs solve(const Scenario& scenario, const Problem& problem, const Channels& channels,
              const SolverSettings& settings = {});

/// Scores any precoders as they are, feasible or not.
std::vector<Score> score(const Scenario& scenario, const Problem& problem, const Channels& channels,
                         const Precoders& precoders);

/// For each design, its largest relative violation of the problem's constraints; 0 if feasible.
std::vector<double> violation(const Scenario& scenario, const Problem& problem,
                              const Channels& channels, const Precoders& precoders);

/// For each design, the value of the problem's own objective; NaN where that is undefined.
std::vector<double> objective(const Scenario& scenario, const Problem& problem,
                              const Channels& channels, const Precoders& precoders);

/// NaN for a design that uses more than one AN stream.
std::vector<ExactRates> exact_rates(const Scenario& scenario, const Problem& problem,
                                    const Channels& channels, const Precoders& precoders);

}  // namespace luxveil
