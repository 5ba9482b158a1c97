// Builds what the draws need from a scenario.
#pragma once

#include <memory>
#include <vector>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// The back end sums the reflections, if there are any.
std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, Backend& backend);

/// The DC gains of a receiver with this pose.
std::vector<double> gains_at(const Site& site, const kernels::Pose& pose);

/// The Eves that a zone design plans against: samples × eves × LEDs. They are spread evenly, and
/// do not depend on the seed, so every drawn Eve is independent of them.
std::shared_ptr<const std::vector<double>> sample_zone(const Scenario& scenario, const Site& site,
                                                       int eves);

}  // namespace luxveil
