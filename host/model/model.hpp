// From what users state to the constants that the solvers use.
#pragma once

#include "kernels/rates/scores.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

int led_count(const Scenario& scenario);

/// The receiver's A_r T_s g(ψ) inside its field of view.
double receiver_gain(const Receiver& receiver);

bool turns_at_random(const Receiver& receiver);

double lambert_order(const Leds& leds);

/// `leds` and `eves` are those of the channels, which need not come from the scenario's room.
kernels::Model make_model(const Scenario& scenario, const Problem& problem, int leds, int eves,
                          int bobs = 1);

}  // namespace luxveil
