// Where everyone stands in a realization, their channels, and how the truth differs from those.
#pragma once

#include "kernels/channels/optics.hpp"

namespace luxveil::kernels {

/// Soltani et al. (2019): Laplace when sitting, Gaussian when walking, cut to [0°, 90°]. A tilt
/// outside is drawn again.
LUXVEIL_INLINE double hand_held_tilt(Posture posture, DrawKey key, int user, Uniforms draw) {
  constexpr double laplace_scale = 7.68 / 1.4142135623730951;
  for (Word attempt = 2;; ++attempt) {
    const double exponential = -log(draw.first);
    const double tilt = posture == Posture::sitting
                            ? 41.39 + laplace_scale * copysign(exponential, draw.second - 0.5)
                            : 29.67 + 7.78 * sqrt(2 * exponential) * cosine(2 * pi * draw.second);
    if (tilt >= 0 && tilt <= 90) return tilt * degree;
    draw = uniforms(key, user, attempt);
  }
}

LUXVEIL_INLINE bool is_bob(int user) {
  return user == 0 || (user > max_eves && user < source::receivers);
}

LUXVEIL_INLINE Uniforms position_numbers(const SiteLayout& site, const double* data, DrawKey key,
                                         int user) {
  return key.sampling == Sampling::sobol
             ? sobol_uniforms(data + site.directions_at, key, dimension::position(user), 2)
             : uniforms(key, user);
}

LUXVEIL_INLINE double between(double low, double high, double share) {
  return low + share * (high - low);
}

/// From two shares to a place. Around a hole, x follows the height that is left at each x, and y
/// then skips the hole. That keeps the place uniform, and Sobol's points even.
LUXVEIL_INLINE void place_within(const Area& area, double across, double along, Pose& pose) {
  const Hole& hole = area.hole;
  if (hole.is_there) {
    const double open = 1 - (hole.y_max - hole.y_min);
    const double beside = (hole.x_max - hole.x_min) * open;
    const double past = across * (hole.x_min + beside + 1 - hole.x_max) - hole.x_min;
    const bool is_beside = past >= 0 && past < beside;
    across = past < 0 ? hole.x_min + past
                      : (is_beside ? hole.x_min + past / open : hole.x_max + past - beside);
    if (is_beside) along = along * open < hole.y_min ? along * open : along * open + 1 - open;
  }
  pose.x = between(area.x_min, area.x_max, across);
  pose.y = between(area.y_min, area.y_max, along);
}

/// The Poisson number at this quantile.
LUXVEIL_INLINE int crowd_size(const Crowd& crowd, double quantile) {
  int count = 0;
  for (double chance = crowd.chance_of_none; quantile > chance && count < max_eves;) {
    quantile -= chance;
    chance *= crowd.mean / ++count;
  }
  return count;
}

LUXVEIL_INLINE bool is_absent(const SiteLayout& site, DrawKey key, int user) {
  return site.crowd.is_poisson && !is_bob(user) &&
         user > crowd_size(site.crowd, uniforms(key, source::crowd).first);
}

LUXVEIL_INLINE Pose draw_place(const SiteLayout& site, const double* data, DrawKey key, int user) {
  const Uniforms draw = position_numbers(site, data, key, user);
  const Area& area = is_bob(user) ? site.bob : site.eves;
  Pose pose{0, 0, site.tilt, site.random_azimuth ? 2 * pi * draw.third : site.azimuth};
  place_within(area, draw.first, draw.second, pose);
  if (area.points > 0) {
    const int own = user > max_eves ? user - max_eves : (user > 0 ? user - 1 : 0);
    const auto point =
        static_cast<std::size_t>(is_bob(user) && !area.has_seats ? draw.first * area.points : own);
    pose.x = data[area.points_at + 2 * point];
    pose.y = data[area.points_at + 2 * point + 1];
  }
  if (site.pin.holds && user == 0) {
    pose.x = site.pin.x;
    pose.y = site.pin.y;
  }
  return pose;
}

/// An Eve who stands too near a Bob is placed again, which leaves her uniform over the rest.
LUXVEIL_INLINE void keep_away(const SiteLayout& site, const double* data, DrawKey key, int eve,
                              Pose& pose) {
  constexpr Word first_attempt = 0x40000000U;  // Far above any attempt at a tilt
  const double radius = site.crowd.guard_radius;
  Word attempt = first_attempt;
  LUXVEIL_KEEP_LOOP
  for (int index = 0; index < site.crowd.guarded_bobs; ++index) {
    const Pose bob = draw_place(site, data, key, source::bob(index));
    if ((pose.x - bob.x) * (pose.x - bob.x) + (pose.y - bob.y) * (pose.y - bob.y) >=
        radius * radius)
      continue;
    const Uniforms draw = uniforms(key, eve, attempt++);
    place_within(site.eves, draw.first, draw.second, pose);
    index = -1;
  }
}

/// `user` is a source of numbers.
LUXVEIL_INLINE Pose draw_pose(const SiteLayout& site, const double* data, DrawKey key, int user) {
  Pose pose = draw_place(site, data, key, user);
  if (site.crowd.guarded_bobs > 0 && !is_bob(user)) keep_away(site, data, key, user, pose);
  if (site.is_plain) return pose;
  if (site.posture == Posture::fixed && (site.tilt == 0 || key.sampling == Sampling::random))
    return pose;
  const bool sobol = key.sampling == Sampling::sobol;
  const Uniforms turn =
      sobol ? sobol_uniforms(data + site.directions_at, key, dimension::orientation(user), 3)
            : uniforms(key, user, 1);
  if (sobol && site.random_azimuth) pose.azimuth = 2 * pi * turn.third;
  if (site.posture != Posture::fixed) pose.tilt = hand_held_tilt(site.posture, key, user, turn);
  return pose;
}

/// `people` gets x and y of each.
LUXVEIL_INLINE void draw_blockers(const SiteLayout& site, const double* data, DrawKey key,
                                  double* people) {
  for (int i = 0; i < site.blockers; ++i, people += 2) {
    const Uniforms draw =
        key.sampling == Sampling::sobol
            ? sobol_uniforms(data + site.directions_at, key, dimension::blocker(i), 2)
            : uniforms(key, source::first_blocker + i);
    people[0] = between(-site.half_width, site.half_width, draw.first);
    people[1] = between(-site.half_depth, site.half_depth, draw.second);
  }
}

/// Each user takes one of the rows that those before left (a Lehmer code, decoded backwards). The
/// further Bobs come after all the Eves that the table has room for, so that none moves another.
LUXVEIL_INLINE int distinct_row(const SiteLayout& site, const double* data, DrawKey key, int user,
                                int eves) {
  const int rows = site.table_rows;
  const int room = rows - max_bobs < max_eves ? rows - max_bobs : max_eves;
  const int last_eve = room > eves ? room : eves;
  const auto choice = [&](int place) {
    const int own = place > last_eve ? place - last_eve + max_eves : place;
    return static_cast<int>(position_numbers(site, data, key, own).first * (rows - place));
  };
  const int place = user > max_eves ? user - max_eves + last_eve : user;
  int row = choice(place);
  for (int earlier = place - 1; earlier >= 0; --earlier) row += row >= choice(earlier) ? 1 : 0;
  return row;
}

/// A step away, but no further than the walls at ±`half`.
template <class Real>
LUXVEIL_INLINE Real stepped(Real from, Real step, Real half) {
  return std::fabs(from + step) < half ? from + step : std::copysign(half, from + step);
}

template <class Real>
LUXVEIL_INLINE Real gain_factor(Real error, Real deviate) {
  return error * deviate > -1 ? 1 + error * deviate : 0;
}

inline constexpr Word first_error = 0x80000000U;  // Far above any attempt at a tilt

/// `user` is a source of numbers.
LUXVEIL_INLINE void add_gain_errors(const ChannelErrors& errors, int leds, DrawKey key, int user,
                                    const double* exact, double* truth) {
  const double error = is_bob(user) ? errors.bob_gain : errors.eve_gain;
  const ErrorModel model = error > 0 ? errors.model : ErrorModel::gaussian;
  double gains_square = 0;
  double square = 0;
  for (int n = 0; n < leds; ++n) {
    const double gain = truth[n] = exact[n];
    if (error == 0) continue;
    const Uniforms draw = uniforms(key, user, first_error + 1 + n);
    const double deviate =
        model == ErrorModel::box ? 2 * draw.first - 1 : normal_of(draw.first, draw.second);
    gains_square += gain * gain;
    square += deviate * deviate;
    truth[n] = model == ErrorModel::gaussian
                   ? gain * gain_factor(error, deviate)
                   : (model == ErrorModel::box ? gain + gain * error * deviate : deviate);
  }
  if (model != ErrorModel::ball) return;
  // Such a receiver never moves, so `exact` is not `truth`.
  const double radius =
      exp(log(uniforms(key, user, first_error).first) / leds) * error * sqrt(gains_square / square);
  for (int n = 0; n < leds; ++n) truth[n] = exact[n] + truth[n] * radius;
}

struct Draw {
  SiteLayout site;
  const double* data;
  DrawKey first;
  int bobs;
  int eves;
  double* gains;
  double* truths;       // Null if no truth is drawn
  double* people;       // For each realization, x and y of each blocker
  int first_place = 0;  // Eves with a receiver of their own are drawn apart, in their own site
  int end_place = bobs + eves;

  LUXVEIL_INLINE void operator()(int item) const {
    const DrawKey key{first.seed, first.realization + item, first.sampling};
    double* own_people =
        site.blockers > 0 ? people + std::ptrdiff_t{2} * site.blockers * item : nullptr;
    draw_blockers(site, data, key, own_people);
    for (int place = first_place; place < end_place; ++place) {
      const int user = place < bobs ? source::bob(place) : source::eve(place - bobs);
      const std::size_t first_gain =
          (static_cast<std::size_t>(item) * (bobs + eves) + place) * site.leds;
      const double step = place < bobs ? site.errors.bob_position : site.errors.eve_position;
      const bool absent = is_absent(site, key, user);
      const bool moves = truths != nullptr && step > 0 && !absent;
      if (absent) {
        for (int n = 0; n < site.leds; ++n) gains[first_gain + n] = 0;
      } else if (site.table_rows > 0) {
        const std::size_t row = distinct_row(site, data, key, user, eves);
        for (int n = 0; n < site.leds; ++n)
          gains[first_gain + n] = data[site.table_at + row * site.leds + n];
      } else {
        place_and_look(key, user, moves ? step : 0, first_gain, own_people);
      }
      if (truths != nullptr) {
        add_gain_errors(site.errors, site.leds, key, user, (moves ? truths : gains) + first_gain,
                        truths + first_gain);
      }
    }
  }

 private:
  /// Finds the gains where the user is thought to stand, and the truth a `step` away.
  LUXVEIL_INLINE void place_and_look(DrawKey key, int user, double step, std::size_t first_gain,
                                     const double* own_people) const {
    Pose pose = draw_pose(site, data, key, user);
    LUXVEIL_KEEP_LOOP
    for (int pass = 0; pass < (step > 0 ? 2 : 1); ++pass) {
      if (pass == 1) {
        const Uniforms draw = uniforms(key, user, first_error);
        pose.x = stepped(pose.x, step * normal_of(draw.first, draw.second), site.half_width);
        pose.y = stepped(pose.y, step * normal_of(draw.third, draw.fourth), site.half_depth);
      }
      gains_at(site, data, pose, (pass == 0 ? gains : truths) + first_gain, own_people);
    }
  }
};

}  // namespace luxveil::kernels
