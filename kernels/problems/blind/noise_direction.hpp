// Where the AN goes when the Eves are unseen. Amplitudes are in units of the room they may take.
#pragma once

#include <cmath>

#include "kernels/channels/model.hpp"
#include "kernels/lanes/float_pair.hpp"

namespace luxveil::kernels {

/// Sign patterns are listed, which proves the result, for at most this many LEDs carrying AN.
inline constexpr int most_listed_leds = 10;

/// The direction rule. `noise` comes in holding each LED's room. The LED that Bob would hear
/// loudest is set aside; the others take all their room, from the loudest down, each with the sign
/// that opposes the sum so far; then the first cancels what is left. Returns ‖w‖².
LUXVEIL_INLINE double balance_noise(const double* bob, double* noise, int leds) {
  double sum = 0;
  double last_loudness = INFINITY;
  int last = -1;
  int balancer = 0;
  for (int placed = 0; placed < leds; ++placed) {
    int next = 0;
    double next_loudness = -1;
    for (int n = 0; n < leds; ++n) {
      const double loudness = fabs(bob[n] * noise[n]);
      const bool waiting =
          n > last ? !is_above(loudness, last_loudness) : is_above(last_loudness, loudness);
      const bool louder = waiting && is_above(loudness, next_loudness);
      next = louder ? n : next;
      next_loudness = louder ? loudness : next_loudness;
    }
    last = next;
    last_loudness = next_loudness;
    if (placed == 0) {
      balancer = next;
      continue;
    }
    noise[next] = sum > 0 ? -noise[next] : noise[next];
    sum += bob[next] * noise[next];
  }
  if (bob[balancer] * noise[balancer] > 0) noise[balancer] = -sum / bob[balancer];
  return dot(noise, noise, leds);
}

/// Gives every LED but `signal` and `partial` full swing, and returns what Bob hears of them.
/// Bit i of `pattern` is the i-th sign; a negative pattern opposes the sum so far instead.
LUXVEIL_INLINE double fill_corner(const double* bob, double* noise, int leds, int signal,
                                  int partial, int pattern) {
  double sum = 0;
  unsigned bit = 1;
  for (int n = 0; n < leds; ++n) {
    if (n == signal || n == partial) continue;
    const bool negative = pattern < 0 ? sum > 0 : (static_cast<unsigned>(pattern) & bit) != 0;
    noise[n] = negative ? -1 : 1;
    sum += bob[n] * noise[n];
    bit <<= 1U;
  }
  return sum;
}

/// SISO with a floor above (LEDs carrying AN) − 1. The AN that Bob hears least then lies on an edge
/// of the box: all LEDs but one at full swing. Returns whether he hears none of it.
LUXVEIL_INLINE bool quietest_edge(const double* bob, double* noise, int leds, int signal,
                                  double floor) {
  const int carriers = leds - 1;
  const double least = sqrt(fmin(1.0, floor - (carriers - 1)));
  const bool listed = carriers <= most_listed_leds;
  const int patterns = carriers > 1 && listed ? 1 << (carriers - 2) : 1;
  double best_leak = INFINITY;
  int best_partial = 0;
  int best_pattern = 0;
  for (int partial = 0; partial < leds; ++partial) {
    for (int count = 0; count < patterns && partial != signal; ++count) {
      const int pattern = listed ? count : -1;
      const double heard = fabs(fill_corner(bob, noise, leds, signal, partial, pattern));
      const bool cancels = heard >= least * bob[partial] && heard <= bob[partial];
      const double leak = cancels ? 0 : fabs(heard - least * bob[partial]);
      if (leak < best_leak) {
        best_leak = leak;
        best_partial = partial;
        best_pattern = pattern;
      }
    }
  }
  const double heard = fill_corner(bob, noise, leds, signal, best_partial, best_pattern);
  const bool silent = best_leak == 0;
  noise[best_partial] =
      silent && bob[best_partial] > 0 ? -heard / bob[best_partial] : (heard > 0 ? -least : least);
  return silent;
}

}  // namespace luxveil::kernels
