// A set of amplitudes, seen in the plane of the signal s and of the interference j along one
// direction. It is a polygon or an ellipse there, and a level is at its extreme on the edge.
#pragma once

#include "kernels/receivers/amplitude_set.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::kernels {

template <class Lane>
struct PlanePoint {
  Lane signal, jamming;
};

template <class Lane, class Shape>
class Shadow : Shape {
  using Shape::columns, Shape::leds;
  using Set = AmplitudeSet<Lane, Shape>;
  using Points = Cloud<Lane, Shape>;
  using PerLed = typename Points::PerLed;
  using Point = PlanePoint<Lane>;

 public:
  LUXVEIL_INLINE Shadow(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        of_signal(scratch, leds()),
        of_jamming(scratch, leds()),
        key_(scratch, leds()),
        tried_(scratch, leds()) {}

  /// Only signals with the sign of that at the middle will count, or with `is_far` the others. The
  /// direction is made a unit vector.
  template <class Direction>
  LUXVEIL_INLINE void cast(const Set& set, const Level& level, bool is_far, Direction& direction) {
    Lane centre(0);
    Lane square(tiny * rounding);
    LUXVEIL_EACH (c, 0, columns()) {
      centre = Points::is_message(level, c) ? set.middle[c] : centre;
      if (!Points::jams(level, c)) direction[c] = Lane(0);
      square += direction[c] * direction[c];
    }
    sign = with_sign(Lane(1), is_far ? -centre : centre);
    const Lane unit = inverse(root(square));
    middle_ = {centre * sign, Lane(0)};
    LUXVEIL_EACH (c, 0, columns()) {
      direction[c] *= unit;
      if (Points::jams(level, c)) middle_.jamming += set.middle[c] * direction[c];
    }
    least_signal = Lane(tiny);
    LUXVEIL_EACH (k, 0, set.looped()) {
      of_signal[k] = of_jamming[k] = Lane(0);
      LUXVEIL_EACH (c, 0, columns()) {
        if (Points::is_message(level, c)) of_signal[k] = set.reach(c, k) * sign;
        if (Points::jams(level, c)) of_jamming[k] += set.reach(c, k) * direction[c];
      }
      least_signal += magnitude(of_signal[k]) * tuning::least_signal;
    }
  }

  [[nodiscard]] LUXVEIL_INLINE Point at(const Set& set, const PerLed& error) const {
    Point point = middle_;
    LUXVEIL_EACH (k, 0, set.looped()) {
      point.signal += of_signal[k] * error[k];
      point.jamming += of_jamming[k] * error[k];
    }
    return point;
  }

  /// Walks the side of the polygon that does harm, whose edges are the generators in the order of
  /// their slopes. A level that seeks noise is at its extreme in a vertex, and only a positive j
  /// counts for it. Neighbouring vertices differ in their parity, Π e_k, so the best of one parity
  /// and the best of the other show the corner between them.
  LUXVEIL_INLINE void walk(const Set& set, const Level& level, float parity, PerLed& error) {
    const auto harm = static_cast<float>(level.direction);
    LUXVEIL_EACH (k, 0, set.looped()) {
      key_[k] = with_sign(Lane(1), of_jamming[k]) * of_signal[k] * harm *
                inverse(magnitude(of_signal[k]) + magnitude(of_jamming[k]) + tiny);
      error[k] = Lane(0);
    }
    Lane best(worst_score);
    LUXVEIL_EACH (k, 0, set.looped()) {
      if (k >= set.generators()) break;
      Lane product(parity);
      LUXVEIL_EACH (m, 0, set.looped()) {
        const Lane upward = with_sign(Lane(1), of_jamming[m]);
        tried_[m] = choose(m < k ? key_[m] >= key_[k] : key_[m] > key_[k], upward, -upward);
        product *= tried_[m];
      }
      const Point from = at(set, tried_);
      const Lane whole = tried_[k] * -2.0F;
      const Point edge{of_signal[k] * whole, of_jamming[k] * whole};
      const Lane share =
          level.seeks_noise() ? one_where<Lane>(product < Lane(0)) : along(level, from, edge);
      tried_[k] += whole * share;
      const Lane value =
          rank_of(level, {from.signal + edge.signal * share, from.jamming + edge.jamming * share});
      LUXVEIL_EACH (m, 0, set.looped()) {
        error[m] = choose(value > best, tried_[m], error[m]);
      }
      best = greater(best, value);
    }
  }

  /// Bisects on the side of the ellipse that does harm. With two orthogonal unit errors, that is
  ///   e = (2 t `key_` + (1 − t²) `tried_`) / (1 + t²)      for t from −1 to 1,
  /// and the level's slope in t keeps its sign without the division. A level that seeks noise has
  /// an extreme for each sign of j, and only the positive one is searched. The last bracket is a
  /// chord.
  LUXVEIL_INLINE void bisect(const Level& level, PerLed& error) {
    const auto harm = static_cast<float>(level.direction);
    const LevelForm<float>& form = level.form;
    const Axes axes = find_axes(harm);
    const Lane unit =
        inverse(magnitude(axes.up.signal) + axes.up.jamming + axes.across * harm + tiny) * harm;
    const auto use_of_jamming = [&](const Lane& signal, const Lane& scale) {
      return scale * (form.b - form.gamma) - signal * signal * (form.a * form.gamma);
    };
    // Interference adds to a faint signal's leak, but that must not lead away from a strong one.
    const Lane strongest =
        middle_.signal + root(axes.up.signal * axes.up.signal + axes.across * axes.across);
    const Lane most_use =
        choose(use_of_jamming(strongest, Lane(1)) < Lane(harm > 0 ? 0 : worst_score), Lane(0),
               Lane(-worst_score));
    float half = 1;
    Lane t(0);
    LUXVEIL_KEEP_LOOP
    for (int left = as_count(tuning::ball_halvings); left > 0; --left) {
      const Lane whole = t * t + 1.0F;
      const Place place{t + t, 1.0F - t * t};
      const Point moved = axes.moved(place);
      const Point tangent = axes.moved({place.across * unit, -place.up * unit});
      const Lane signal = greater(middle_.signal * whole + moved.signal, least_signal * whole);
      const Lane jamming = middle_.jamming * whole + moved.jamming;
      const Lane slope =
          signal * tangent.signal * form.a * (jamming * jamming * form.gamma + whole * whole) +
          jamming * tangent.jamming * lesser(use_of_jamming(signal, whole * whole), most_use);
      half *= 0.5F;
      t += with_sign(Lane(half), level.seeks_noise() ? greater(slope, tangent.signal) : slope);
    }
    const Place from = place_at(t - half);
    const Place to = place_at(t + half);
    const Place chord{to.up - from.up, to.across - from.across};
    const Point first = axes.moved(from);
    const Lane share = along(
        level, {middle_.signal + first.signal, middle_.jamming + first.jamming}, axes.moved(chord));
    LUXVEIL_EACH (k, 0, leds()) {
      error[k] =
          key_[k] * (from.up + chord.up * share) + tried_[k] * (from.across + chord.across * share);
    }
  }

  PerLed of_signal, of_jamming;  // The generators
  Lane sign = Lane(1);           // Of the signals that count
  Lane least_signal = Lane(0);

 private:
  /// The share of an edge at which the level is at its extreme, where the signal is positive.
  static LUXVEIL_INLINE Lane along(const Level& level, const Point& from, const Point& edge) {
    const Lane slope = with_sign(magnitude(edge.signal) + tiny, edge.signal);
    const Lane cut = at_most(at_least(-from.signal * inverse(slope), 0), 1);
    const Lane first = choose(edge.signal > Lane(0), cut, Lane(0));
    const Lane length = choose(edge.signal < Lane(0), cut, 1.0F - first);
    const Lane s = from.signal + edge.signal * first;
    const Lane j = from.jamming + edge.jamming * first;
    const Lane ds = edge.signal * length;
    const Lane dj = edge.jamming * length;
    return first + length * extreme_on_a_line<Lane>(level.form, static_cast<float>(level.direction),
                                                    {s * s, s * ds, ds * ds},
                                                    {j * j, j * dj, dj * dj});
  }

  /// Higher for more harm. Of the signals that do not count, the highest is the first that will.
  static LUXVEIL_INLINE Lane rank_of(const Level& level, const Point& point) {
    const Lane signal = at_least(point.signal, 0);
    const Lane jamming = level.seeks_noise() ? at_least(point.jamming, 0) : point.jamming;
    const Lane value =
        level.form.excess(signal * signal, jamming * jamming) * static_cast<float>(level.direction);
    return choose(point.signal < Lane(0),
                  level.direction > 0 ? point.signal - 1.0F : value - point.signal, value);
  }

  /// An error, in two unit ones: the first changes j most, and the second changes only s.
  struct Place {
    Lane up, across;
  };

  /// What those two add to the amplitudes.
  struct Axes {
    Point up;
    Lane across;

    [[nodiscard]] LUXVEIL_INLINE Point moved(const Place& place) const {
      return {up.signal * place.up + across * place.across, up.jamming * place.up};
    }
  };

  static LUXVEIL_INLINE Place place_at(const Lane& t) {
    const Lane over_whole = inverse(t * t + 1.0F);
    return {(t + t) * over_whole, (1.0F - t * t) * over_whole};
  }

  /// Gram and Schmidt's method, twice, since the generators may be parallel.
  LUXVEIL_INLINE Axes find_axes(float harm) {
    LUXVEIL_EACH (k, 0, leds()) {
      key_[k] = of_jamming[k];
      tried_[k] = of_signal[k] * harm;
    }
    make_unit(key_, Lane(0));
    LUXVEIL_FOR (pass, 0, 2) {
      const Lane common = product(tried_, key_);
      LUXVEIL_EACH (k, 0, leds()) {
        tried_[k] -= key_[k] * common;
      }
    }
    const Lane shared = product(of_signal, key_);
    make_unit(tried_, shared * rounding);
    return {{shared, product(of_jamming, key_)}, product(of_signal, tried_)};
  }

  [[nodiscard]] LUXVEIL_INLINE Lane product(const PerLed& x, const PerLed& y) const {
    Lane sum(0);
    LUXVEIL_EACH (k, 0, leds()) {
      sum += x[k] * y[k];
    }
    return sum;
  }

  /// One that is no longer than `noise` becomes 0.
  LUXVEIL_INLINE void make_unit(PerLed& x, const Lane& noise) const {
    const Lane square = product(x, x);
    const Lane unit =
        choose(square > noise * noise + tiny, inverse(root(square + tiny * rounding)), Lane(0));
    LUXVEIL_EACH (k, 0, leds()) {
      x[k] *= unit;
    }
  }

  PerLed key_;
  PerLed tried_;
  Point middle_{Lane(0), Lane(0)};
};

}  // namespace luxveil::kernels
