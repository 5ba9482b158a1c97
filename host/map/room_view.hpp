// The room as luxveil understood it.
#pragma once

#include "host/report/drawing.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// From above, with the walls folded out. `people` holds x and y of each blocker.
Drawing room_view(const Scenario& scenario, const std::vector<double>& people);

}  // namespace luxveil
