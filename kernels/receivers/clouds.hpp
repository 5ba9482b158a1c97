// The gains that an uncertain receiver may have, as a cloud of points.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/lanes/rows.hpp"
#include "kernels/solvers/gains.hpp"

namespace luxveil::kernels {

/// A stretch of each realization's own points. A pack takes its lanes' records into scratch memory,
/// once in a launch.
template <class Lane>
class StoredPoints {
 public:
  LUXVEIL_INLINE StoredPoints(Scratch<Lane>& scratch, int first, int count)
      : first_(first), count_(count), gains_(scratch, count) {}

  LUXVEIL_INLINE void load(const Scaled& problem, const Cells<Lane>& cells) {
    const Items<Lane> records = cells.items.moved(problem.truths_size, Lane(0), 0);
    for (int i = 0; i < count_; i += longest_run)
      records.load_run(cells.rows.row(problem.truths_row) + first_ + i, &gains_[i]);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane at(int point, int led) const {
    return (&gains_[point - first_])[led];
  }

 private:
  int first_, count_;
  Array<Lane, 0> gains_;
};

/// A GPU's thread reads them from rows, beside its neighbours.
template <std::floating_point Real>
class StoredPoints<Real> {
 public:
  LUXVEIL_INLINE StoredPoints(Scratch<Real>& /*scratch*/, int /*first*/, int /*count*/) {}

  LUXVEIL_INLINE void load(const Scaled& problem, const Cells<Real>& cells) {
    first_ = reinterpret_cast<const char*>(cells.rows.row(problem.truths_row) + cells.items.index);
    stride_ = static_cast<int>(cells.rows.stride * sizeof(float));
  }

  [[nodiscard]] LUXVEIL_INLINE Real at(int point, int led) const {
    return *reinterpret_cast<const float*>(first_ + std::ptrdiff_t{point} * stride_ +
                                           std::ptrdiff_t{led} * stride_);
  }

 private:
  const char* first_ = nullptr;
  int stride_ = 0;  // In bytes, which saves an instruction for each gain
};

/// One receiver's cloud, and the point of it that is in hand.
template <class Lane, class Shape>
class Cloud : Shape {
  using Shape::bobs, Shape::columns, Shape::leds;

 public:
  using PerLed = Array<Lane, Shape::fixed_leds>;
  using PerColumn = Array<Lane, Shape::fixed_columns>;

  LUXVEIL_INLINE Cloud(Scratch<Lane>& scratch, const Scaled& problem)
      : Shape(problem),
        gains(scratch, leds()),
        heard(scratch, columns()),
        centre(scratch, leds()),
        radius(scratch, leds()),
        doubt_(problem.uncertainty) {}

  LUXVEIL_INLINE void open(const Gains<Lane, Shape>& estimates, const Array<Lane, 0>& shots,
                           int user) {
    const Side& side = user < bobs() ? doubt_.bobs : doubt_.eves;
    kind_ = side.cloud;
    error_ = side.gain_error;
    stored_ = side.first_stored + (user < bobs() ? user : user - bobs());
    const int row = kind_ == Side::Cloud::zone ? 0 : user;
    Lane square(0);
    LUXVEIL_FOR (n, 0, leds()) {
      centre[n] = estimates.gains[row * leds() + n];
      square += centre[n] * centre[n];
    }
    const Lane length = root(square);
    LUXVEIL_FOR (n, 0, leds()) {
      radius[n] = (doubt_.model == ErrorModel::ball ? length : centre[n]) * error_;
    }
    shot_ = shots[row];
  }

  /// Sets the gains and the noise.
  LUXVEIL_INLINE void take(const Resolution& at, const StoredPoints<Lane>& stored, int point) {
    if (kind_ == Side::Cloud::scaled) {
      const float* deviates = doubt_.deviates + at.deviates_at + point * (leds() + 2);
      const float least = doubt_.model == ErrorModel::gaussian ? -1 / error_ : -1;
      Lane added(0);
      LUXVEIL_FOR (n, 0, leds()) {
        const Lane error = radius[n] * at_least(Lane(deviates[n]), least);
        gains[n] = centre[n] + error;
        added += error;
      }
      noise = at_least(added * shot_ + 1.0F, rounding);
    } else if (kind_ == Side::Cloud::zone) {
      const float* place = doubt_.zone + at.zone_at + point * leds();
      float sum = 0;
      LUXVEIL_FOR (n, 0, leds()) {
        gains[n] = Lane(place[n]) * doubt_.zone_unit;
        sum += place[n];
      }
      noise = Lane(sum * doubt_.zone_shot + 1);
    } else {
      const int first =
          (at.first_stored * doubt_.stored_receivers() + stored_ * at.points + point) * leds();
      LUXVEIL_FOR (n, 0, leds()) {
        gains[n] = stored.at(first, n);
      }
      noise = Lane(1);
    }
  }

  /// Sets what the point hears of each column, and the powers of that.
  template <class Design>
  LUXVEIL_INLINE void listen(const Design& design, const Level& level) {
    signal = jamming = Lane(0);
    LUXVEIL_FOR (c, 0, columns()) {
      Lane sum = gains[0] * design[c * leds()];
      LUXVEIL_FOR (n, 1, leds()) {
        sum += gains[n] * design[c * leds() + n];
      }
      heard[c] = is_message(level, c) || jams(level, c) ? sum : Lane(0);
      signal = is_message(level, c) ? sum * sum : signal;
      jamming = jams(level, c) ? sum * sum + jamming : jamming;
    }
  }

  /// With one Bob these two are known when they are compiled.
  static LUXVEIL_INLINE bool is_message(const Level& level, int column) {
    return column == (Shape::fixed_bobs == 1 ? 0 : level.message);
  }
  static LUXVEIL_INLINE bool jams(const Level& level, int column) {
    return Shape::fixed_bobs == 1 ? column > 0 : level.is_jammed_by(column);
  }

  [[nodiscard]] LUXVEIL_INLINE bool is_a_zone() const { return kind_ == Side::Cloud::zone; }

  PerLed gains;
  PerColumn heard;
  PerLed centre;  // The estimate
  PerLed radius;  // Of each gain's error
  Lane noise = Lane(1);
  Lane signal = Lane(0);
  Lane jamming = Lane(0);

 private:
  const Uncertainty& doubt_;
  Side::Cloud kind_ = Side::Cloud::none;
  float error_ = 0;
  int stored_ = 0;
  Lane shot_ = Lane(0);
};

/// What a launch keeps of a realization's clouds, for the resolutions from `first` to `last`.
template <class Lane>
struct CloudData {
  LUXVEIL_INLINE CloudData(Scratch<Lane>& scratch, const Scaled& problem, const Resolution& first,
                           const Resolution& last)
      : shots(scratch, problem.users),
        stored(scratch, first.first_stored * problem.uncertainty.stored_receivers() * problem.leds,
               (last.first_stored + last.points - first.first_stored) *
                   problem.uncertainty.stored_receivers() * problem.leds) {}

  LUXVEIL_INLINE void load(const Scaled& problem, const Cells<Lane>& cells) {
    LUXVEIL_KEEP_LOOP
    for (int user = 0; user < problem.users; ++user)
      shots[user] = cells.load(problem.uncertainty.shot_row + user);
    stored.load(problem, cells);
  }

  Array<Lane, 0> shots;
  StoredPoints<Lane> stored;
};

}  // namespace luxveil::kernels
