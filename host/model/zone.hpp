// The tables that stand for a zone in the search, and in the check of its result.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// Its points do not depend on the seed, so every drawn Eve is independent of them. `doubt` says
/// what a job's formulas need of it.
std::shared_ptr<const Zone> make_zone(const Scenario& scenario,
                                      const std::shared_ptr<const Site>& site,
                                      const kernels::Uncertainty& doubt = {});

}  // namespace luxveil
