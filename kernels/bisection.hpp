// The best signal for a given AN, with unknown CSI. It is v_n = min(room_n, level × g_n), and EE
// rises and then falls with that level, so a bisection finds the global optimum. With one LED this
// is the paper's bisection on v².
#pragma once

#include "kernels/rates.hpp"
#include "kernels/slots.hpp"
#include "kernels/splitting.hpp"

namespace luxveil::kernels {

template <class Shape>
struct Bisection {
  template <class Lane>
  using State = Splitting<Lane, Shape>;

  /// AN that is not placed yet counts as silent at Bob, taking no room, and at its power floor.
  template <class Lane>
  static LUXVEIL_INLINE void run(State<Lane>& admm, const Launch& /*launch*/, const Scaled& problem,
                                 const Workspace& work, const Items<Lane>& items) {
    admm.load_problem(work, items);
    Lane leak(0);
    Lane noise_norm(0);
    Lane strongest(tiny);
    LUXVEIL_FOR (n, 0, admm.leds()) {
      const Lane noise = problem.design_columns > 1
                             ? items.load(work.row(work.design + admm.leds() + n))
                             : Lane(0);
      leak += noise * admm.gains[n];
      noise_norm += noise * noise;
      admm.point[n] = at_least(1.0F - magnitude(noise), 0) * admm.carries(0, n);
      strongest = greater(strongest, admm.gains[n] * admm.carries(0, n));
    }
    const Lane jamming = leak * leak;
    const Lane fixed_power =
        at_least(noise_norm, problem.an_power_floor) * problem.swing_cost + 1.0F;
    const Lane least_signal = (jamming + problem.sinr_noise) * problem.sinr_floor;
    const Lane inverse_jamming = inverse(jamming + 3.0F);

    // The level spans many decades, so the bisection is on its logarithm.
    Lane level = inverse(strongest);
    float factor = 4096;
    LUXVEIL_KEEP_LOOP
    for (int halving = 0; halving < 20; ++halving) {
      Lane amplitude(0);
      Lane norm(0);
      LUXVEIL_FOR (n, 0, admm.leds()) {
        admm.design[n] = lesser(admm.point[n], level * admm.gains[n]);
        amplitude += admm.design[n] * admm.gains[n];
        norm += admm.design[n] * admm.design[n];
      }
      const Lane signal = amplitude * amplitude;
      const Lane rate =
          log_one_plus(((signal + jamming) * (3 / half_pi_e) - jamming) * inverse_jamming);
      const auto rising = amplitude * (fixed_power + norm * problem.swing_cost) >
                          rate * level * (signal + jamming + half_pi_e) * problem.swing_cost;
      level *= choose(rising || signal < least_signal, Lane(factor), Lane(1 / factor));
      factor = sqrtf(factor);
    }
    store_design<Lane>(admm, work, items, every_lane<Lane>());
  }
};

}  // namespace luxveil::kernels
