// The tables that stand for a zone in the search, and in the check of its result.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// Its points do not depend on the seed, so every drawn Eve is independent of them. `checked` is
/// the most points that a job checks on.
std::shared_ptr<const Zone> make_zone(const Scenario& scenario,
                                      const std::shared_ptr<const Site>& site, int checked = 0);

}  // namespace luxveil
