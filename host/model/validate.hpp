// Refuses impossible settings. Each message begins with the setting's key in a study file.
#pragma once

#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

inline constexpr int max_effort = 64;
inline constexpr int most_blockers = 256;
inline constexpr int max_threads = 1024;

void validate_hardware(const Scenario& scenario);
/// Everything that drawing Bob and this many Eves needs.
void validate_geometry(const Scenario& scenario, int eves, int bobs = 1);
void validate_sizes(int leds, int eves, int bobs = 1);
bool needs_an_eve(const Problem& problem, int bobs);
void validate(const Problem& problem, int leds, int eves, int bobs);
void validate(const SolverSettings& settings);

}  // namespace luxveil
