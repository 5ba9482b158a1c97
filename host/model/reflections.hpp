// The light that the room's surfaces return, tabulated over the receiver's poses.
#pragma once

#include <functional>
#include <string>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// Does nothing in a room that does not reflect.
void add_reflection_table(const Scenario& scenario, Site& site);

void warn_of_coarse_reflections(const Site& site,
                                const std::function<void(const std::string&)>& notify);

}  // namespace luxveil
