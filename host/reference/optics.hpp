// DC gains by plain geometry and by following rays, to check the tabulated ones.
#pragma once

#include <Eigen/Core>

#include "luxveil/scenario.hpp"

namespace luxveil::reference {

/// Of a receiver, in metres and radians.
struct Stance {
  double x, y, tilt, azimuth;
};

/// `people` holds x and y of each blocker.
Eigen::VectorXd direct_gains(const Scenario& scenario, const Stance& stance,
                             const std::vector<double>& people = {});

/// Follows paths from the receiver, where the fast path solves for surface patches.
Eigen::VectorXd reflected_gains(const Scenario& scenario, const Stance& stance, int paths = 20000);

}  // namespace luxveil::reference
