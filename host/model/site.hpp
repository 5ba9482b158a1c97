// Builds what the draws need from a scenario.
#pragma once

#include <memory>
#include <vector>

#include "kernels/backend.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

/// Its tables are made on the CPU, so they are the same bytes for every back end.
std::shared_ptr<const Site> make_site(const Scenario& scenario, int eves, int bobs = 1);

inline bool has_errors(const ChannelErrors& errors) {
  return errors.bob_gain + errors.eve_gain + errors.bob_position + errors.eve_position > 0;
}

/// x and y of each of a realization's blockers.
std::vector<double> people_in(const Site& site, kernels::DrawKey key);

/// The Bobs, and then the Eves, of one of these realizations. An absent Eve stands at NaN.
std::vector<kernels::Pose> poses_in(const Site& site, const DrawRange& range, std::size_t item);

/// For each realization, x and y of each user and then of each blocker.
std::vector<double> positions_in(const Site& site, const DrawRange& range);

/// The DC gains of a receiver with this pose.
std::vector<double> gains_at(const Site& site, const kernels::Pose& pose,
                             const std::vector<double>& people = {}, bool eve = false);
/// The same, with a layout in place of the site's own.
std::vector<double> gains_at(const Site& site, const kernels::SiteLayout& layout,
                             const kernels::Pose& pose, const std::vector<double>& people);

}  // namespace luxveil
