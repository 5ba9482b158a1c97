// Upright receivers under Lambertian LEDs are drawn a block of realizations at a time, in loops
// that the compiler turns into SIMD.
#include "kernels/cpu/draws.hpp"

#include <algorithm>
#include <array>
#include <vector>

// Without FMA, which would change the last bits. Clang cannot flatten a function that it clones.
#if defined(__x86_64__) && !defined(__clang__)
#define LUXVEIL_FLAT_AND_ALSO_FOR_AVX2 __attribute__((flatten, target_clones("avx2", "default")))
#else
#define LUXVEIL_FLAT_AND_ALSO_FOR_AVX2 __attribute__((flatten))
#endif

namespace luxveil::kernels {
namespace {

constexpr int block = 16;
using Numbers = std::array<double, block>;

struct Places {
  Numbers x, y;
};

/// Every member is named here, so that a new effect does not compile until someone has decided
/// whether the blocks can draw it.
bool is_plain(const Draw& draw) {
  const auto& [site, data, first, bobs, eve_count, gains, truths, people, first_place, end_place] =
      draw;
  const auto& [leds, leds_at, lambert_order, receiver_gain, cos_field_of_view, height, posture,
               tilt, azimuth, random_azimuth, bob, eves, table_rows, table_at, reflects, x_axis,
               y_axis, tilt_axis, azimuth_axis, reflections_at, half_width, half_depth,
               directions_at, errors, blockers, blocker_radius, blocker_height, shaped, frames_at,
               pattern, pin, plain_optics, crowd] = site;

  const bool anywhere = bob.points == 0 && eves.points == 0 && !eves.hole.is_there && !pin.holds;
  const bool alike =
      !crowd.is_poisson && crowd.guarded_bobs == 0 && end_place - first_place == bobs + eve_count;
  return plain_optics && alike && anywhere && truths == nullptr;
}

LUXVEIL_INLINE Places draw_places(const Draw& draw, int first, int source, int dimension,
                                  const Area& area) {
  Places places;
  const DrawKey key{draw.first.seed, draw.first.realization + first};
  const auto place_each = [&](auto numbers_of) {
    for (int i = 0; i < block; ++i) {
      const Uniforms numbers = numbers_of(DrawKey{key.seed, key.realization + i});
      places.x[i] = between(area.x_min, area.x_max, numbers.first);
      places.y[i] = between(area.y_min, area.y_max, numbers.second);
    }
  };
  if (draw.first.sampling == Sampling::sobol) {
    place_each([&](DrawKey own) {
      return sobol_uniforms(draw.data + draw.site.directions_at, own, dimension, 2);
    });
  } else {
    place_each([&](DrawKey own) { return uniforms(own, source); });
  }
  return places;
}

LUXVEIL_INLINE Numbers direct_gains(const SiteLayout& site, const double* led, const Places& users,
                                    const std::vector<Places>& people) {
  Numbers gains;
  const double dz = led[2] - site.height;
  for (int i = 0; i < block; ++i) {
    const double dx = led[0] - users.x[i];
    const double dy = led[1] - users.y[i];
    const double squared_length = dx * dx + dy * dy + dz * dz;
    const double gain = plain_gain(site, dz, dz, 1 / squared_length);
    gains[i] = is_in_view(site, dz, squared_length) ? gain : 0;
  }
  for (const Places& person : people) {
    for (int i = 0; i < block; ++i) {
      const Ray link{led[0] - users.x[i], led[1] - users.y[i], dz};
      const bool blocked =
          stands_in(site, link, person.x[i] - users.x[i], person.y[i] - users.y[i]);
      gains[i] = blocked ? 0 : gains[i];
    }
  }
  return gains;
}

LUXVEIL_FLAT_AND_ALSO_FOR_AVX2 void draw_block(const Draw& draw, int first, int count,
                                               std::vector<Places>& people) {
  const SiteLayout& site = draw.site;
  const Area floor{-site.half_width, site.half_width, -site.half_depth, site.half_depth, 0, 0};
  for (int person = 0; person < site.blockers; ++person) {
    people[person] =
        draw_places(draw, first, source::first_blocker + person, dimension::blocker(person), floor);
    for (int i = 0; i < count; ++i) {
      double* stored = draw.people + 2 * (std::ptrdiff_t{first + i} * site.blockers + person);
      stored[0] = people[person].x[i];
      stored[1] = people[person].y[i];
    }
  }
  const std::ptrdiff_t stride = std::ptrdiff_t{draw.bobs + draw.eves} * site.leds;
  double* gains = draw.gains + first * stride;
  for (int place = 0; place < draw.bobs + draw.eves; ++place, gains += site.leds) {
    const int user = place < draw.bobs ? source::bob(place) : source::eve(place - draw.bobs);
    const Places users = draw_places(draw, first, user, dimension::position(user),
                                     is_bob(user) ? site.bob : site.eves);
    const double* led = draw.data + site.leds_at;
    for (int n = 0; n < site.leds; ++n, led += 3) {
      const Numbers direct = direct_gains(site, led, users, people);
      for (int i = 0; i < count; ++i) gains[i * stride + n] = direct[i];
    }
    for (int i = 0; i < count && site.reflects; ++i) {
      add_reflections(site, draw.data, {users.x[i], users.y[i], 0, site.azimuth},
                      gains + i * stride);
    }
  }
}

}  // namespace

void draw_on_cpu(const Draw& draw, int count) {
  if (!is_plain(draw)) {
    for (int item = 0; item < count; ++item) draw(item);
    return;
  }
  std::vector<Places> people(draw.site.blockers);
  for (int first = 0; first < count; first += block) {
    draw_block(draw, first, std::min(block, count - first), people);
  }
}

}  // namespace luxveil::kernels
