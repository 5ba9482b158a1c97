// How many AN streams are worth searching for.
#pragma once

#include <algorithm>

#include "kernels/channels/model.hpp"

namespace luxveil::kernels {

/// The AN streams that the fast method may use. Each binding Eve is one condition on the AN's
/// covariance, so against separate Eves its rank grows like their square root.
inline int most_streams(const Model& model) {
  if (model.an == ArtificialNoise::none) return 0;
  const int separate = model.listeners() < 3 ? 1 : (model.listeners() < 9 ? 2 : 3);
  const int wanted = model.colludes() ? std::min(model.listeners(), 6) : separate;
  return std::clamp(model.leds - model.bobs, 1, wanted);
}

}  // namespace luxveil::kernels
