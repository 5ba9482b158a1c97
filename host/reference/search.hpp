// The best designs that many starts find on the exact problems.
#pragma once

#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// P8, with one AN stream and with two.
Answer design_for_known_eves(const Instance& instance, int effort);

/// P2.
Answer design_for_unknown_eves(const Instance& instance, int effort);

/// The highest mean SEE over the samples, each of which holds one channel for each Eve.
Answer design_for_zone(const Instance& instance, const std::vector<std::vector<VectorXd>>& samples,
                       int effort);

}  // namespace luxveil::reference
