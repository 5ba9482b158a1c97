// The sample of the truth that a design for estimated channels plans on.
#pragma once

#include "kernels/channels/draw.hpp"

namespace luxveil::kernels {

/// Where a chunk was drawn, which errors of position need to know.
struct Origin {
  SiteLayout site;
  const double* data;
  DrawKey first;
  const double* people;
  SiteLayout eve_site;
};

/// Calls `launch` with each part of the draw of a chunk.
template <class Launch>
void draw_in_parts(const Origin& origin, bool eves_apart, Draw draw, Launch launch) {
  if (eves_apart) draw.end_place = draw.bobs;
  launch(draw);
  if (!eves_apart) return;
  draw.site = origin.eve_site;
  draw.first_place = draw.bobs;
  draw.end_place = draw.bobs + draw.eves;
  launch(draw);
}

/// Every realization and seed plans on the same standard normal numbers, which are spread evenly,
/// so the truth that scores a design is independent of them.
template <class Real>
class TruthSampler {
 public:
  /// `user` is a source of numbers.
  LUXVEIL_INLINE TruthSampler(const Origin& origin, const ChannelErrors& errors, int item, int user)
      : origin_(origin),
        site_(is_bob(user) ? origin.site : origin.eve_site),
        item_(item),
        gain_error_(as<Real>(is_bob(user) ? errors.bob_gain : errors.eve_gain)),
        step_(as<Real>(is_bob(user) ? errors.bob_position : errors.eve_position)) {
    const DrawKey key{origin.first.seed, origin.first.realization + item, origin.first.sampling};
    if (step_ > 0 && is_absent(site_, key, user)) step_ = 0;
    if (step_ > 0) pose_ = draw_pose(site_, origin.data, key, user);
  }

  /// `deviates` are this user's in one sample: one for each LED, and two for the step. `estimate`
  /// and the result are `scale` times the DC gains.
  template <class Estimate, class Gains>
  LUXVEIL_INLINE void sample(Estimate estimate, int leds, const Real* deviates, Gains gains,
                             Real scale = 1) const {
    if (step_ > 0) take_step(deviates + leds, gains);
    for (int n = 0; n < leds; ++n) {
      gains[n] =
          (step_ > 0 ? gains[n] * scale : estimate[n]) * gain_factor(gain_error_, deviates[n]);
    }
  }

 private:
  template <class Gains>
  LUXVEIL_INLINE void take_step(const Real* deviates, Gains gains) const {
    const SiteLayout& site = site_;
    const Real x = stepped(as<Real>(pose_.x), step_ * deviates[0], as<Real>(site.half_width));
    const Real y = stepped(as<Real>(pose_.y), step_ * deviates[1], as<Real>(site.half_depth));
    if (site.is_plain && site.blockers == 0 && !site.reflects)
      return plain_gains(site, origin_.data, x, y, gains);
    gains_at(
        site, origin_.data, {x, y, pose_.tilt, pose_.azimuth}, gains,
        site.blockers > 0 ? origin_.people + std::ptrdiff_t{2} * site.blockers * item_ : nullptr);
  }

  const Origin& origin_;
  const SiteLayout& site_;
  int item_;
  Real gain_error_;
  Real step_;
  Pose pose_{};
};

}  // namespace luxveil::kernels
