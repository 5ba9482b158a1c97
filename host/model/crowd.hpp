// The Eves as papers model them: their own receiver, their number, and their distance from Bob.
#pragma once

#include "kernels/channels/site_layout.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// The whole floor, unless the placement names a part.
std::array<double, 4> region_of(const Placement& placement, const Room& room);
/// Without its points.
kernels::Area area_of(const Placement& placement, const Room& room);
/// Up to four that make up the region, less what is taken out of it.
std::vector<std::array<double, 4>> rectangles_of(const Placement& placement, const Room& room);

/// With the Eves' receiver in place of Bob's.
Scenario as_the_eves_see_it(Scenario scenario);

void validate_crowd(const Scenario& scenario, int bobs);
kernels::Crowd crowd_of(const Scenario& scenario, int bobs);

/// The number of Eves that the scenario's density passes less than once in a million draws.
int room_for_eves(const Scenario& scenario);

}  // namespace luxveil
