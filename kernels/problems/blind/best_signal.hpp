// The best signal for a given AN, with unknown CSI. It is v_n = min(room_n, level × g_n), and EE
// rises and then falls with that level, so a bisection finds the global optimum. With one LED this
// is the paper's bisection on v².
#pragma once

#include "kernels/lanes/bisection.hpp"
#include "kernels/rates/bounds.hpp"
#include "kernels/search/best_design.hpp"
#include "kernels/search/kernel.hpp"
#include "kernels/solvers/gains.hpp"

namespace luxveil::kernels {

template <class Lane, class Shape>
class SignalBisection : public Gains<Lane, Shape> {
  using Base = Gains<Lane, Shape>;
  using Base::gains, Base::leds;

 public:
  using Base::problem;

  LUXVEIL_INLINE SignalBisection(Scratch<Lane>& scratch, const Scaled& scaled)
      : Base(scratch, scaled), design(scratch, leds()), room_(scratch, leds()) {}

  /// Puts it in the best design. AN that is not placed yet counts as silent at Bob, taking no room,
  /// and at its power floor.
  LUXVEIL_INLINE void solve(const Cells<Lane>& cells) {
    this->load(cells);
    Lane leak(0);
    Lane noise_norm(0);
    Lane strongest(tiny);
    LUXVEIL_FOR (n, 0, leds()) {
      const Lane noise =
          problem.design_columns > 1 ? cells.load(problem.design_row + leds() + n) : Lane(0);
      leak += noise * gains[n];
      noise_norm += noise * noise;
      room_[n] = at_least(1.0F - magnitude(noise), 0) * this->carries(0, n);
      strongest = greater(strongest, gains[n] * this->carries(0, n));
    }
    const Lane jamming = leak * leak;
    const Lane fixed_power =
        at_least(noise_norm, problem.an_power_floor) * problem.swing_cost + 1.0F;
    const Lane least_signal = (jamming + problem.sinr_noise) * problem.sinr_floor;
    const Lane jamming_derivative = BobBound::jamming_derivative(jamming);
    bisect_logarithm(inverse(strongest), [&](const Lane& level) {
      LUXVEIL_FOR (n, 0, leds()) {
        design[n] = lesser(room_[n], level * gains[n]);
      }
      const Lane amplitude = this->hears(0, design, 0);
      const Lane signal = amplitude * amplitude;
      const Lane rate =
          log_one_plus(BobBound::surplus(signal + jamming, jamming) * jamming_derivative);
      // C′ P > C P′, along the level
      const auto rising =
          amplitude * (fixed_power + this->norm(design) * problem.swing_cost) >
          rate * level * (signal + jamming + BobBound::total_noise<Lane>)*problem.swing_cost;
      return rising || signal < least_signal;
    });
    store_best(*this, cells, every_lane<Lane>());
  }

  typename Base::Precoder design;

 private:
  typename Base::Precoder room_;
};

struct BestSignal {
  template <class Shape>
  struct In {
    template <class Lane>
    using State = SignalBisection<Lane, Shape>;

    template <class Lane>
    static LUXVEIL_INLINE void run(State<Lane>& bisection, const Launch& /*launch*/,
                                   const Workspace& /*work*/, const Cells<Lane>& cells) {
      bisection.solve(cells);
    }
  };
  using Shapes = TypeList<Shape<4, 1, 1>>;

  static double step_work(const Scaled& problem) { return 10.0 * problem.leds; }
};

}  // namespace luxveil::kernels
