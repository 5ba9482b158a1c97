// The peer for colluding Eves, several Bobs, zones and estimated channels: NLopt's SLSQP on MISO
// with 4 or 8 LEDs, analytic gradients and one AN stream.
#pragma once

#include <cstdint>

#include "host/reference/instance.hpp"

namespace luxveil::bench {

/// With samples it maximises their mean SEE. Without, the Eves count as one: a lone Eve, or all who
/// collude.
Eigen::MatrixXd design_by_slsqp(const reference::Instance& instance,
                                const std::vector<reference::Sample>& samples, int starts,
                                std::uint64_t seed);

}  // namespace luxveil::bench
