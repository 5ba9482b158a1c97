// The best signal for a given AN, with unknown CSI. It is v_n = min(room_n, level × g_n), and EE
// rises and then falls with that level, so a bisection finds the global optimum. With one LED this
// is the paper's bisection on v².
#pragma once

#include "kernels/lanes/bisection.hpp"
#include "kernels/rates/bounds.hpp"
#include "kernels/search/links.hpp"

namespace luxveil::kernels {

/// Puts it in the best design. AN that is not placed yet counts as silent at Bob, taking no room,
/// and at its power floor.
template <class Lane, class Shape>
LUXVEIL_INLINE void find_best_signal(Links<Lane, Shape>& links, const Cells<Lane>& cells) {
  const Scaled& problem = links.problem;
  Lane leak(0);
  Lane noise_norm(0);
  Lane strongest(tiny);
  LUXVEIL_FOR (n, 0, links.leds()) {
    const Lane noise =
        problem.design_columns > 1 ? cells.load(problem.design_row + links.leds() + n) : Lane(0);
    leak += noise * links.gains[n];
    noise_norm += noise * noise;
    links.point[n] = at_least(1.0F - magnitude(noise), 0) * links.carries(0, n);
    strongest = greater(strongest, links.gains[n] * links.carries(0, n));
  }
  const Lane jamming = leak * leak;
  const Lane fixed_power = at_least(noise_norm, problem.an_power_floor) * problem.swing_cost + 1.0F;
  const Lane least_signal = (jamming + problem.sinr_noise) * problem.sinr_floor;
  const Lane inverse_jamming = inverse(jamming + 3.0F);
  bisect_logarithm(inverse(strongest), [&](const Lane& level) {
    LUXVEIL_FOR (n, 0, links.leds()) {
      links.design[n] = lesser(links.point[n], level * links.gains[n]);
    }
    const Lane amplitude = links.hears(0, links.design, 0);
    const Lane signal = amplitude * amplitude;
    const Lane rate =
        log_one_plus(((signal + jamming) * (3 / half_pi_e) - jamming) * inverse_jamming);
    const auto rising = amplitude * (fixed_power + links.norm(links.design) * problem.swing_cost) >
                        rate * level * (signal + jamming + half_pi_e) * problem.swing_cost;
    return rising || signal < least_signal;
  });
  links.store_best(cells, every_lane<Lane>());
}

}  // namespace luxveil::kernels
