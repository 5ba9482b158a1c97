// The sample of the truth that a design for estimated channels plans on.
#pragma once

#include "kernels/channels/draw.hpp"

namespace luxveil::kernels {

inline constexpr int truth_samples = 128;

/// Where a chunk was drawn, which errors of position need to know.
struct Origin {
  SiteLayout site;
  const double* data;
  DrawKey first;
  const double* people;
};

/// Every realization and seed plans on the same standard normal numbers, which are spread evenly,
/// so the truth that scores a design is independent of them.
class TruthSampler {
 public:
  /// `user` counts Bob, and then the Eves.
  LUXVEIL_INLINE TruthSampler(const Origin& origin, const ChannelErrors& errors, int item, int user)
      : origin_(origin),
        item_(item),
        gain_error_(user == 0 ? errors.bob_gain : errors.eve_gain),
        step_(user == 0 ? errors.bob_position : errors.eve_position) {
    const DrawKey key{origin.first.seed, origin.first.realization + item, origin.first.sampling};
    if (step_ > 0) pose_ = draw_pose(origin.site, origin.data, key, user);
  }

  /// `deviates` are this user's in one sample: two for the step, and one for each LED. The gains
  /// come out multiplied by `scale`.
  template <class Gains>
  LUXVEIL_INLINE void sample(const double* estimate, int leds, const double* deviates, Gains gains,
                             double scale = 1) const {
    const SiteLayout& site = origin_.site;
    if (step_ > 0) {
      gains_at(
          site, origin_.data, stepped(site, pose_, step_ * deviates[0], step_ * deviates[1]), gains,
          site.blockers > 0 ? origin_.people + std::ptrdiff_t{2} * site.blockers * item_ : nullptr);
    }
    for (int n = 0; n < leds; ++n) {
      gains[n] = (step_ > 0 ? gains[n] : estimate[n]) *
                 (gain_factor(gain_error_, deviates[2 + n]) * scale);
    }
  }

 private:
  const Origin& origin_;
  int item_;
  double gain_error_;
  double step_;
  Pose pose_{};
};

}  // namespace luxveil::kernels
