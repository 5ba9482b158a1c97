// DC gains by plain summation, to check the tabulated ones.
#pragma once

#include <Eigen/Core>

#include "kernels/site_layout.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil::reference {

Eigen::VectorXd direct_gains(const Scenario& scenario, const kernels::Pose& pose);

/// Follows rays from the receiver to the surfaces, where the fast path sums surface patches.
Eigen::VectorXd first_bounce_gains(const Scenario& scenario, const kernels::Pose& pose);

}  // namespace luxveil::reference
