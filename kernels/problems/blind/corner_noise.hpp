// ZF MISO with unknown CSI and a floor on AN power above LEDs − 1. The AN is then so near a corner
// of its box that a search may miss every feasible point, but each corner has a closed form: the
// signal's room is best taken on the strongest LED of either sign.
#pragma once

#include "kernels/problems/blind/noise_direction.hpp"
#include "kernels/problems/blind/repair.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE bool needs_a_corner(const Model& model) {
  return model.csi == Csi::unknown && model.an == ArtificialNoise::zf && !model.siso() &&
         model.an_power_floor > (model.leds - 1) * model.amplitude_limit * model.amplitude_limit;
}

/// Takes AN at a corner, in units of Δ, back to Bob's null space and to its floor. Returns the most
/// that he can then hear of a signal, or -1.
LUXVEIL_INLINE double open_corner(const double* bob, double* noise, int leds, double floor) {
  const double heard = dot(bob, noise, leds);
  int loud = -1;
  int soft = -1;
  for (int n = 0; n < leds; ++n) {
    const bool louder_side = noise[n] * heard > 0 || (heard == 0 && noise[n] > 0);
    loud = louder_side && (loud < 0 || bob[n] > bob[loud]) ? n : loud;
    soft = !louder_side && (soft < 0 || bob[n] > bob[soft]) ? n : soft;
  }
  if (loud < 0 || !(bob[loud] > 0)) return -1;
  const double kept = 1 - fabs(heard) / bob[loud];
  const double surplus = kept * kept + (leds - 1) - floor;
  if (kept < 0 || surplus < 0) return -1;
  double extra = 0;  // What he hears of the further room, on each side
  if (soft >= 0 && bob[soft] > 0) {
    const double square = 1 / (bob[loud] * bob[loud]) + 1 / (bob[soft] * bob[soft]);
    const double gradient = kept / bob[loud] + 1 / bob[soft];
    extra = surplus / (gradient + sqrt(fmax(0.0, gradient * gradient - square * surplus)));
    noise[soft] *= 1 - extra / bob[soft];
  }
  noise[loud] *= kept - extra / bob[loud];
  return fabs(heard) + 2 * extra;
}

/// Lists the signs of the first LEDs; any others oppose the sum so far.
LUXVEIL_INLINE void sign_corner(const double* bob, double* noise, int leds, unsigned pattern) {
  double sum = 0;
  for (int n = 0; n < leds; ++n) {
    const bool listed = n <= most_listed_leds;
    noise[n] = (listed ? (2 * pattern >> static_cast<unsigned>(n) & 1U) != 0 : sum > 0) ? -1 : 1;
    sum += bob[n] * noise[n];
  }
}

/// The design with the most room for the signal, which is then turned down to its best EE. Returns
/// whether it is feasible. If it is not, and every corner was listed, none is.
LUXVEIL_INLINE bool design_at_a_corner(const Model& model, const double* bob, double* design) {
  const int leds = model.leds;
  const double limit = model.amplitude_limit;
  const double floor = model.an_power_floor / (limit * limit);
  double* noise = design + leds;
  double most = -1;
  unsigned best = 0;
  const auto listed =
      static_cast<unsigned>(leds - 1 < most_listed_leds ? leds - 1 : most_listed_leds);
  for (unsigned pattern = 0; pattern < 1U << listed; ++pattern) {
    sign_corner(bob, noise, leds, pattern);
    const double amplitude = open_corner(bob, noise, leds, floor);
    best = amplitude > most ? pattern : best;
    most = fmax(most, amplitude);
  }
  const double least = sqrt(model.sinr_floor * noise_variance(model, bob)) / limit;
  if (most < least) return false;
  sign_corner(bob, noise, leds, best);
  open_corner(bob, noise, leds, floor);
  for (int n = 0; n < leds; ++n) {
    design[n] = bob[n] > 0 ? limit * (1 - fabs(noise[n])) : 0;
    noise[n] *= limit;
  }
  const double snr = excess_of<BobBound>(model, receive(model, bob, design));
  const double cost = model.swing_resistance * dot(design, design, leds) /
                      (model.static_power + model.swing_resistance * model.an_power_floor);
  double low = least * least / (most * most);
  double high = 1;
  for (int halving = 0; halving < 24; ++halving) {
    const double share = sqrt(low * high);
    const bool rising = snr * (1 + cost * share) > cost * (1 + snr * share) * log1p(snr * share);
    low = rising ? share : low;
    high = rising ? high : share;
  }
  for (int n = 0; n < leds; ++n) design[n] *= sqrt(high);
  return true;
}

}  // namespace luxveil::kernels
