// Random objectives and constraints, with numbers that suit the scenario's room.
#pragma once

#include <string>

#include "tests/support/dice.hpp"
#include "tests/support/scenarios.hpp"

namespace luxveil {

/// Also chooses the Bobs, and who listens to them.
void state_a_problem(Dice& dice, RandomScenario& drawn);

/// With lower floors and higher caps, so that whatever was feasible still is.
Problem relaxed(Problem problem);

std::string formulas_of(const Problem& problem);

}  // namespace luxveil
