// The paper's ten result panels, and ours for the zone design.
#pragma once

#include "host/paper/lab.hpp"
#include "host/report/chart.hpp"

namespace luxveil::paper {

inline constexpr std::array all_schemes{Scheme::selective_siso, Scheme::fixed_siso, Scheme::miso};
inline constexpr std::array feasibility_powers{30.0, 35.0, 40.0};

/// The paper names none. At this one the best signal lies inside its limit, so there is work to do.
inline constexpr double convergence_power = 30;

/// Ends included.
std::vector<double> steps(double first, double last, int count);

/// Bob's mean SINR over Eve's, in dB.
double sinr_gap(const Means& means, const Experiment& experiment);

/// The powers at which zone designs are compared with blind ones.
std::vector<double> zone_powers();
Experiment zone_experiment(Scheme scheme, Csi csi, double power_dbm);

/// The convergence panels always come from the paper's method.
std::vector<Chart> panels(Lab& lab, Method method);

}  // namespace luxveil::paper
