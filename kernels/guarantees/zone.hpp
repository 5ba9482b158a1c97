// The extreme of a level over every place in a zone, by branch and bound on the true optics.
//
// Within a cell the amplitudes are nearly quadratic in the place, so nine points give a box that
// holds them. A cell whose box cannot beat the worst place found is dropped, and any other is cut
// in four. Where an LED's edge of view may cross a cell, there is a box with that LED and one
// without.
#pragma once

#include "kernels/channels/model.hpp"
#include "kernels/channels/optics.hpp"
#include "kernels/guarantees/box.hpp"
#include "kernels/guarantees/zone_shape.hpp"
#include "kernels/program/uncertainty.hpp"

namespace luxveil::kernels {

/// A level's columns of a design, without those that are 0, in units of Δ.
struct HeardColumns {
  /// `copy` has room for the design.
  LUXVEIL_INLINE HeardColumns(const Model& model, const Level& level, const double* design,
                              double* copy)
      : leds(model.leds), entries(copy) {
    for (int i = -1; i < model.columns(); ++i) {
      const double* column = design + std::ptrdiff_t{i < 0 ? level.message : i} * leds;
      if (i >= 0 && (!level.is_jammed_by(i) || dot(column, column, leds) == 0)) continue;
      for (int n = 0; n < leds; ++n) copy[count * leds + n] = column[n] / model.amplitude_limit;
      ++count;
    }
  }

  [[nodiscard]] LUXVEIL_INLINE const double* column(int c) const {
    return entries + std::ptrdiff_t{c} * leds;
  }

  LUXVEIL_INLINE void hear(const double* gains, double scale, double* heard) const {
    for (int c = 0; c < count; ++c) heard[c] = dot(gains, column(c), leds) * scale;
  }

  int leds;
  const double* entries;
  int count = 0;
};

class ZoneSearch {
 public:
  /// The result errs on the safe side by this share of the excess, which is at most 0.0004 bit.
  static constexpr double tolerance = 0.0005;

  static LUXVEIL_INLINE int room(int leds, int columns) {
    return (2 * stencil + 2) * leds + (stencil + 1 + generators) * columns +
           Box::room(columns, generators);
  }

  LUXVEIL_INLINE ZoneSearch(const ZoneShape& zone, const Model& model, const Level& level,
                            const HeardColumns& columns, double* spare)
      : zone_(zone),
        model_(model),
        form_(level.exact_form),
        direction_(level.direction),
        columns_(columns),
        direct_(spare),
        reflected_(direct_ + std::ptrdiff_t{stencil} * model.leds),
        gains_(reflected_ + std::ptrdiff_t{stencil} * model.leds),
        in_view_(gains_ + model.leds),
        heard_(in_view_ + model.leds),
        box_(heard_ + std::ptrdiff_t{stencil} * columns.count) {}

  LUXVEIL_INLINE double extreme() {
    if (zone_.has_places) {
      for (int i = 0; i < zone_.count; ++i)
        consider(zone_.pieces + std::ptrdiff_t{i} * model_.leds);
      return direction_ * found_;
    }
    // Each round goes deeper, so that the deep ones begin with a place that is nearly the worst.
    LUXVEIL_KEEP_LOOP
    for (int depth = 0;; depth = 2 * depth + 2) {
      is_settled_ = true;
      unsettled_ = -double{INFINITY};
      LUXVEIL_KEEP_LOOP
      for (int i = 0; i < zone_.count; ++i) search(zone_.pieces + std::ptrdiff_t{4} * i, depth);
      if (is_settled_ || depth >= deepest) return direction_ * fmax(enough(), unsettled_);
    }
  }

 private:
  static constexpr int stencil = 9;
  static constexpr int generators = 5;
  static constexpr int deepest = 14;
  static constexpr int most_doubtful = 3;  // LEDs in a cell

  [[nodiscard]] LUXVEIL_INLINE double enough() const { return found_ + tolerance * fabs(found_); }

  LUXVEIL_INLINE void consider(const double* gains) {
    columns_.hear(gains, gain_scale(model_, gains, true), heard_);
    found_ = fmax(found_, direction_ * excess_at(form_, heard_, columns_.count));
  }

  /// Depth first, with the cell's place in the tree as its only state.
  LUXVEIL_INLINE void search(const double* region, int last_depth) {
    unsigned across = 0;
    unsigned along = 0;
    for (int depth = 0;;) {
      const double share = 0.5 / (1U << static_cast<unsigned>(depth));
      const double half_x = (region[1] - region[0]) * share;
      const double half_y = (region[3] - region[2]) * share;
      const double bound =
          bound_in(region[0] + (2 * across + 1) * half_x, region[2] + (2 * along + 1) * half_y,
                   half_x, half_y, depth == deepest);
      if (bound > enough() && depth < last_depth) {
        ++depth;
        across *= 2;
        along *= 2;
        continue;
      }
      if (bound > enough()) {
        is_settled_ = false;
        unsettled_ = fmax(unsettled_, bound);
      }
      // A zone may be a line, or a point.
      const auto is_last = [](unsigned index, double half) { return index % 2 == 1 || half == 0; };
      for (; depth > 0 && is_last(across, half_x) && is_last(along, half_y); --depth) {
        across /= 2;
        along /= 2;
      }
      if (depth == 0) return;
      along += is_last(across, half_x) ? 1 : 0;
      across = is_last(across, half_x) ? across / 2 * 2 : across + 1;
    }
  }

  /// At the finest depth, many edges of view that meet in a point are left to the nine places.
  LUXVEIL_INLINE double bound_in(double x, double y, double half_x, double half_y, bool is_finest) {
    look(x, y, half_x, half_y);
    const int doubtful = find_views(x, y, sqrt(half_x * half_x + half_y * half_y));
    if (doubtful > 0 && is_finest) return -double{INFINITY};
    if (doubtful > most_doubtful) return INFINITY;
    double bound = -double{INFINITY};
    LUXVEIL_KEEP_LOOP
    for (unsigned seen = 0; seen < 1U << static_cast<unsigned>(doubtful) && bound <= enough();
         ++seen) {
      for (int point = 0; point < stencil; ++point) {
        unsigned bits = seen;
        for (int n = 0; n < model_.leds; ++n) {
          const bool is_seen = in_view_[n] > 0 || (in_view_[n] == 0 && bits % 2 == 1);
          bits /= in_view_[n] == 0 ? 2 : 1;
          gains_[n] = reflected_[point * model_.leds + n] +
                      (is_seen ? direct_[point * model_.leds + n] : 0);
        }
        columns_.hear(gains_, gain_scale(model_, gains_, true),
                      heard_ + std::ptrdiff_t{point} * columns_.count);
      }
      bound = fmax(bound, bound_of_stencil());
    }
    return bound;
  }

  /// The gains at the nine points, with the direct ones as if every LED were in view. Each point is
  /// also a place that an Eve can take.
  LUXVEIL_INLINE void look(double x, double y, double half_x, double half_y) {
    SiteLayout open = zone_.site;
    open.cos_field_of_view = 0;
    open.reflects = false;
    LUXVEIL_KEEP_LOOP
    for (int point = 0; point < stencil; ++point) {
      const int row = point / 3;
      const Pose pose{x + half_x * (point % 3 - 1), y + half_y * (row - 1), open.tilt,
                      open.azimuth};
      double* direct = direct_ + std::ptrdiff_t{point} * model_.leds;
      double* reflected = reflected_ + std::ptrdiff_t{point} * model_.leds;
      gains_at(open, zone_.data, pose, direct);
      for (int n = 0; n < model_.leds; ++n) reflected[n] = 0;
      if (zone_.site.reflects) add_reflections(zone_.site, zone_.data, pose, reflected);
      for (int n = 0; n < model_.leds; ++n) {
        const Sight sight = sight_of(n, pose.x, pose.y);
        gains_[n] = reflected[n] +
                    (is_in_view(zone_.site, sight.facing, sight.squared_length) ? direct[n] : 0);
      }
      consider(gains_);
    }
  }

  struct Sight {
    double facing, squared_length;
  };

  [[nodiscard]] LUXVEIL_INLINE Sight sight_of(int led, double x, double y) const {
    const double* at = zone_.data + zone_.site.leds_at + std::ptrdiff_t{3} * led;
    const Ray ray{at[0] - x, at[1] - y, at[2] - zone_.site.height};
    return {ray.x * normal_.x + ray.y * normal_.y + ray.z * normal_.z,
            ray.x * ray.x + ray.y * ray.y + ray.z * ray.z};
  }

  /// 1 for an LED that is in view throughout a disc, −1 if nowhere, and else 0. Returns the count
  /// of those. The margin facing − l cos Ψ changes by no more than sin(tilt) + cos Ψ for a metre.
  LUXVEIL_INLINE int find_views(double x, double y, double radius) {
    const double cosine = zone_.site.cos_field_of_view;
    const double doubt = radius * (sqrt(normal_.x * normal_.x + normal_.y * normal_.y) + cosine);
    int doubtful = 0;
    for (int n = 0; n < model_.leds; ++n) {
      const Sight sight = sight_of(n, x, y);
      const double margin = sight.facing - sqrt(sight.squared_length) * cosine;
      in_view_[n] = margin >= doubt ? 1 : (margin < -doubt ? -1 : 0);
      doubtful += in_view_[n] == 0 ? 1 : 0;
    }
    return doubtful;
  }

  /// With x and y from −1 to 1, the box has x, y, x² − ½, y² − ½ and x y as its generators. The
  /// last three are doubled, to cover the terms of higher order.
  LUXVEIL_INLINE double bound_of_stencil() {
    const int columns = columns_.count;
    for (int c = 0; c < columns; ++c) {
      const auto at = [&](int column, int row) {
        return heard_[(3 * row + column + 4) * columns + c];
      };
      const double bend_x = (at(1, 0) + at(-1, 0)) / 2 - at(0, 0);
      const double bend_y = (at(0, 1) + at(0, -1)) / 2 - at(0, 0);
      box_[c] = at(0, 0) + (bend_x + bend_y) / 2;
      box_[columns + c] = (at(1, 0) - at(-1, 0)) / 2;
      box_[2 * columns + c] = (at(0, 1) - at(0, -1)) / 2;
      box_[3 * columns + c] = bend_x;
      box_[4 * columns + c] = bend_y;
      box_[5 * columns + c] = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 2;
    }
    const Spread spread{columns, generators, box_, box_ + columns};
    return direction_ * Box(spread, form_, box_ + std::ptrdiff_t{generators + 1} * columns)
                            .extreme(direction_, direction_ * enough(), tolerance / 4);
  }

  const ZoneShape& zone_;
  const Model& model_;
  LevelForm<double> form_;
  double direction_;
  const HeardColumns& columns_;
  Ray normal_{sine(zone_.site.tilt) * cosine(zone_.site.azimuth),
              sine(zone_.site.tilt) * sine(zone_.site.azimuth), cosine(zone_.site.tilt)};
  double* direct_;
  double* reflected_;
  double* gains_;
  double* in_view_;
  double* heard_;
  double* box_;
  double found_ = -double{INFINITY};  // The most harm at any place so far
  double unsettled_ = -double{INFINITY};
  bool is_settled_ = true;
};

}  // namespace luxveil::kernels
