// The light that the room's surfaces return, tabulated over the receiver's poses.
#pragma once

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// Does nothing in a room that does not reflect.
void add_reflection_table(const Scenario& scenario, Backend& backend, Site& site);

}  // namespace luxveil
