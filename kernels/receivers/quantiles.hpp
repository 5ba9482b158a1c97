// Quantiles of each lane's own list of numbers, without sorting it.
#pragma once

#include "kernels/lanes/array.hpp"
#include "kernels/lanes/lane.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

/// Of a corner. Its inverse can still be squared.
inline constexpr float least_width = 1e-18F;

template <class Lane>
struct Moments {
  LUXVEIL_INLINE Moments(const Array<Lane, 0>& values, int count) {
    const float each = 1 / static_cast<float>(count);
    Lane sum(0);
    Lane squares(0);
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count; ++i) {
      const Lane apart = values[i] - values[0];
      sum += apart;
      squares += apart * apart;
    }
    mean = values[0] + sum * each;
    deviation = root(at_least(squares - sum * sum * each, 0) * each);
  }

  Lane mean, deviation;
};

/// A number that has `rank` others before it, give or take `slack`; NaN if any is NaN. Each pass
/// counts those up to a guess, and narrows a bracket to the nearest that there are. The next guess
/// is by the Illinois rule, on the counts' square roots, which follow a tail better than they do.
template <class Lane>
LUXVEIL_INLINE Lane order_statistic(const Array<Lane, 0>& values, int count, int rank, int slack) {
  constexpr float far = 1e30F;
  const bool is_low = 2 * rank < count;
  const auto misfit = [&](const Lane& up_to) {
    const float wanted = static_cast<float>(rank) + 0.5F;
    const auto all = static_cast<float>(count);
    return is_low ? root(up_to) - sqrtf(wanted) : sqrtf(all - wanted) - root(all - up_to);
  };
  Lane low(far);
  Lane high(-far);
  auto is_defined = every_lane<Lane>();
  LUXVEIL_KEEP_LOOP
  for (int i = 0; i < count; ++i) {
    low = lesser(low, values[i]);
    high = greater(high, values[i]);
    is_defined = is_defined && values[i] == values[i];
  }
  Lane at_low = misfit(Lane(0));
  Lane at_high = misfit(lane_of<Lane>(count));
  Lane last_side(0);
  for (auto open = is_defined && low < high; any_lane<Lane>(open); open = open && low < high) {
    Lane guess = at_least(low, -far) +
                 (at_most(high, far) - at_least(low, -far)) * (at_low * inverse(at_low - at_high));
    guess = choose(guess >= low && guess < high, guess, low);
    Lane up_to(0);
    Lane last = low;
    Lane next = high;
    LUXVEIL_KEEP_LOOP
    for (int i = 0; i < count; ++i) {
      const auto is_below = values[i] <= guess;
      up_to = choose(is_below, up_to + 1.0F, up_to);
      last = choose(is_below, greater(last, values[i]), last);
      next = choose(is_below, next, lesser(next, values[i]));
    }
    const auto lies_below = up_to > lane_of<Lane>(rank);
    const auto is_near = magnitude(up_to - lane_of<Lane>(rank + 1)) <= lane_of<Lane>(slack);
    const Lane side = choose(lies_below, Lane(-1), Lane(1));
    const Lane fading = choose(side == last_side, Lane(0.5F), Lane(1));
    at_low = choose(lies_below, at_low * fading, misfit(up_to));
    at_high = choose(lies_below, misfit(up_to), at_high * fading);
    high = choose(open && (lies_below || is_near), last, high);
    low = choose(open && (!lies_below || is_near), choose(is_near, last, next), low);
    last_side = side;
  }
  return choose(is_defined, low, Lane(NAN));
}

/// A quantile of the numbers, each spread by Epanechnikov's kernel.
template <class Lane>
class SmoothQuantile {
 public:
  /// By Newton's method on the logarithm of the tail, within a bracket that starts as Cantelli's.
  LUXVEIL_INLINE void find(const Array<Lane, 0>& values, int count, float share) {
    side_ = share <= 0.5F ? 1.0F : -1.0F;
    const float tail = share <= 0.5F ? share : 1 - share;
    const float each = 1 / static_cast<float>(count);
    const Moments<Lane> moments(values, count);
    const Lane mean = moments.mean;
    const Lane deviation = moments.deviation + magnitude(mean) * (10 * rounding) + least_width;
    const Lane width = deviation * tuning::quantile_width;
    over_width_ = inverse(width);
    // Each is a distance from the mean, into the tail.
    Lane far = deviation * sqrtf(1 / tail - 1) + width;
    Lane near = -deviation - width;
    Lane guess = deviation * (sqrtf(-2 * logf(2 * tail)) * 0.8F);
    LUXVEIL_KEEP_LOOP
    for (int pass = as_count(tuning::quantile_passes); pass > 0; --pass) {
      centre_ = mean - guess * side_;
      Lane beyond(0);
      total_ = Lane(tiny);
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < count; ++i) {
        const Lane x = place_of(values[i]);
        const Lane kernel = 1.0F - x * x;
        beyond += x * (kernel + 2.0F) + 2.0F;
        total_ += kernel;
      }
      beyond *= 0.25F * each;
      density = total_ * over_width_ * (0.75F * each);
      near = choose(beyond > Lane(tail), guess, near);
      far = choose(beyond > Lane(tail), far, guess);
      const Lane next = guess + logarithm(beyond * (1 / tail) + tiny) * beyond * inverse(density);
      guess = choose(next >= near && next <= far && beyond > Lane(0), next, (near + far) * 0.5F);
    }
    result = mean - guess * side_;
    // Exact for an exponential tail, and a quarter too much for a normal one at 5%. With next to no
    // spread it would only magnify rounding errors.
    concavity =
        lesser(density * (1 / tail),
               inverse(deviation + magnitude(mean) * tuning::least_spread) * (4 - logf(tail))) *
        (side_ * (1 - 2 * tail) * tuning::quantile_curvature);
    density = greater(density, inverse(deviation) * (tail * 0.1F));
    has_weights_ = total_ > Lane(rounding);
    total_ = inverse(total_);
    each_ = each;
  }

  /// The quantile's derivative in one of the numbers.
  [[nodiscard]] LUXVEIL_INLINE Lane weight_of(const Lane& one) const {
    const Lane x = place_of(one);
    return choose(has_weights_, (1.0F - x * x) * total_, Lane(each_));
  }

  Lane result = Lane(0);
  Lane density = Lane(1);
  /// Its Hessian has minus this times the covariance of the gradients that have weight.
  Lane concavity = Lane(0);

 private:
  [[nodiscard]] LUXVEIL_INLINE Lane place_of(const Lane& one) const {
    return at_most(at_least((centre_ - one) * over_width_ * side_, -1), 1);
  }

  float side_ = 1;
  float each_ = 0;
  Lane centre_ = Lane(0);
  Lane over_width_ = Lane(0);
  Lane total_ = Lane(0);
  Mask<Lane> has_weights_{};
};

}  // namespace luxveil::kernels
