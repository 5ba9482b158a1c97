// Designs that luxveil did not make, held to the same problem as its own.
#pragma once

#include "host/runtime/judge.hpp"

namespace luxveil {

struct RivalScores {
  Solved solved;
  std::uint64_t scaled_back = 0;
};

/// The first users of each realization, as far as the job has them.
Channels users_of(const Job& job, const ChannelView& channels);

/// A design beyond the LEDs' limits is scaled back into them. One that misses another constraint
/// on the `estimates` has no score, and the rest are scored on the `truths`. Errors of position
/// need `draw`.
RivalScores score_rival(const Scenario& scenario, const Job& job, const ChannelView& estimates,
                        const ChannelView& truths, Precoders designs, const Judge::Fill& draw = {});

}  // namespace luxveil
