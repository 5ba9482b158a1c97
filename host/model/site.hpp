// Builds what the draws need from a scenario.
#pragma once

#include <memory>
#include <vector>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// The back end sums the reflections, if there are any.
std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, Backend& backend,
                                      int bobs = 1);

/// Sets the errors and the blockers, which no table of the site depends on.
void set_chances(const Scenario& scenario, kernels::SiteLayout& layout);

bool has_errors(const ChannelErrors& errors);

/// x and y of each of a realization's blockers.
std::vector<double> people_in(const Site& site, kernels::DrawKey key);

/// The Bobs, and then the Eves, of one of these realizations.
std::vector<kernels::Pose> poses_in(const Site& site, const DrawRange& range, std::size_t item);

/// For each realization, x and y of each user and then of each blocker.
std::vector<double> positions_in(const Site& site, const DrawRange& range);

/// The DC gains of a receiver with this pose.
std::vector<double> gains_at(const Site& site, const kernels::Pose& pose,
                             const std::vector<double>& people = {});

/// The Eves that a zone design plans against: samples × eves × LEDs. They are spread evenly, and
/// do not depend on the seed, so every drawn Eve is independent of them.
std::shared_ptr<const std::vector<double>> sample_zone(const Scenario& scenario, const Site& site,
                                                       int eves);

}  // namespace luxveil
