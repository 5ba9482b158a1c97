// Designs that luxveil did not make, held to the same problem as its own.
#pragma once

#include "host/runtime/batch.hpp"

namespace luxveil {

struct RivalScores {
  Solved solved;
  std::uint64_t scaled_back = 0;
};

/// The first users of each realization, as far as the job has them.
Channels users_of(const Job& job, const ChannelView& channels);

/// A design beyond the LEDs' limits is scaled back into them. One that misses another constraint
/// on the `estimates` has no score, and the rest are scored on the `truths`.
RivalScores score_rival(const Job& job, const ChannelView& estimates, const ChannelView& truths,
                        Precoders designs);

}  // namespace luxveil
