// How many AN streams are worth searching for.
#pragma once

#include <algorithm>

#include "kernels/channels/model.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// The AN streams that the fast method may use. Each binding Eve is one condition on the AN's
/// covariance, so against separate Eves its rank grows like their square root.
inline int most_streams(const Model& model) {
  if (model.an == ArtificialNoise::none) return 0;
  const int separate = 1 + (model.listeners() >= as_count(tuning::two_streams_from) ? 1 : 0) +
                       (model.listeners() >= as_count(tuning::three_streams_from) ? 1 : 0);
  const int wanted = model.colludes()
                         ? std::min(model.listeners(), as_count(tuning::most_colluding_streams))
                         : separate;
  // Errors and zones spread each Eve over more directions than one stream covers.
  const int for_the_spread =
      is_uncertain(model.csi) ? std::min(model.streams, model.csi == Csi::zone ? 3 : 2) : 1;
  return std::clamp(model.leds - model.bobs, 1,
                    std::min(std::max(wanted, for_the_spread), model.streams));
}

}  // namespace luxveil::kernels
