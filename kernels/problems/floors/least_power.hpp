// The least power that meets floors on the Bobs' signals in MISO is a cone program, which is solved
// here in double precision. If it has no solution, neither has a problem with more constraints, and
// if its solution keeps those too, it is theirs as well. Either way no search is needed.
#pragma once

#include "kernels/problems/floors/dual_newton.hpp"
#include "kernels/problems/floors/uplink_downlink.hpp"
#include "kernels/problems/searcher.hpp"

namespace luxveil::kernels {

/// Settles the realizations that it can, and lists the others.
struct MeetFloors {
  Batch batch;
  Referee referee;
  Floors floors;

  /// The spare doubles that it takes.
  static int room(int bobs, int leds) {
    return bobs * (leds + bobs) +
           std::max(UplinkDownlink::room(bobs), DualNewton::room(bobs, leds));
  }

  /// About one Newton step on average, which no pack shares.
  static double work(int bobs, int leds) {
    const double unknowns = bobs * bobs;
    return 16 * unknowns * (unknowns * unknowns / 6 + bobs * (leds + 20));
  }

  LUXVEIL_INLINE bool operator()(int item) const {
    float& reached = batch.cell(Workspace::progress, item);
    if (reached != progress::working) return false;
    const float found = solve(item);
    if (found == progress::working) return true;
    if (found == progress::exact &&
        !(batch.judge(batch.gains(item), batch.design(item), referee.spare(item)).violation <=
          stated_allowance))
      return true;
    reached = found;
    batch.cell(Workspace::best_score, item) = batch.cell(Workspace::depth, item) = 0;
    return false;
  }

 private:
  [[nodiscard]] LUXVEIL_INLINE float solve(int item) const {
    const Model& model = batch.model;
    Scratch<double> scratch{.far = referee.spare(item), .near_size = -1};
    const Served served(model, floors, batch.gains(item), scratch);
    double* weights = scratch.take(floors.count * floors.count);
    const float without_limits = UplinkDownlink(served, scratch).solve(weights);
    if (without_limits != progress::converged) return without_limits;
    DualNewton newton(served, weights, scratch);
    const float found = newton.solve();
    batch.silence(item);
    for (int c = 0; c < floors.count && found == progress::exact; ++c) {
      for (int n = 0; n < model.leds; ++n)
        batch.design(item)[served.floor(c).bob * model.leds + n] =
            newton.design(c, n) * model.amplitude_limit;
    }
    return found;
  }
};

}  // namespace luxveil::kernels
