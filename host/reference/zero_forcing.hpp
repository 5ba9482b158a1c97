// Unknown CSI, where AN that Bob does not hear settles the problem exactly.
#pragma once

#include <optional>

#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// False proves that the problem is infeasible.
bool floors_can_be_met(const Instance& instance);

/// The direction rule: as much AN as Bob does not hear, within this room on each LED.
VectorXd balanced_noise(const VectorXd& bob, const VectorXd& room);

/// The global optimum or a proof of infeasibility; nothing where a search is needed.
std::optional<Answer> design_by_zero_forcing(const Instance& instance);

}  // namespace luxveil::reference
