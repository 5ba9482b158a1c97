// Where the gains lie that a mean is taken over. Each sample has its Eves, after Bob if he varies.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/lanes/rows.hpp"
#include "kernels/search/scaled.hpp"
#include "kernels/solvers/gains.hpp"

namespace luxveil::kernels {

/// The same for every realization.
template <class Lane>
class ZoneSamples {
 public:
  static constexpr bool has_floor = true;

  LUXVEIL_INLINE ZoneSamples(Scratch<Lane>& /*scratch*/, const Scaled& problem)
      : gains_(problem.zone) {}

  static LUXVEIL_INLINE bool bob_varies(const Scaled& /*problem*/) { return false; }
  LUXVEIL_INLINE void load(const Scaled& /*problem*/, const Cells<Lane>& /*cells*/) {}
  [[nodiscard]] LUXVEIL_INLINE Lane at(int first, int led) const {
    return Lane((gains_ + first)[led]);
  }

 private:
  const float* gains_;
};

/// Each realization's own. A pack takes its lanes' records into scratch memory, once in a launch.
template <class Lane>
class TruthSamples {
 public:
  static constexpr bool has_floor = false;

  LUXVEIL_INLINE TruthSamples(Scratch<Lane>& scratch, const Scaled& problem)
      : gains_(scratch, problem.truths_size) {}

  static LUXVEIL_INLINE bool bob_varies(const Scaled& problem) { return problem.bob_varies; }

  LUXVEIL_INLINE void load(const Scaled& problem, const Cells<Lane>& cells) {
    const Items<Lane> records = cells.items.moved(problem.truths_size, Lane(0), 0);
    for (int i = 0; i < problem.truths_size; i += longest_run)
      records.load_run(cells.rows.row(problem.truths_row) + i, &gains_[i]);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane at(int first, int led) const { return (&gains_[first])[led]; }

 private:
  Array<Lane, 0> gains_;
};

/// A GPU's thread reads them from rows, beside its neighbours.
template <std::floating_point Real>
class TruthSamples<Real> {
 public:
  static constexpr bool has_floor = false;

  LUXVEIL_INLINE TruthSamples(Scratch<Real>& /*scratch*/, const Scaled& /*problem*/) {}

  static LUXVEIL_INLINE bool bob_varies(const Scaled& problem) { return problem.bob_varies; }

  LUXVEIL_INLINE void load(const Scaled& problem, const Cells<Real>& cells) {
    first_ = reinterpret_cast<const char*>(cells.rows.row(problem.truths_row) + cells.items.index);
    stride_ = static_cast<int>(cells.rows.stride * sizeof(float));
  }

  [[nodiscard]] LUXVEIL_INLINE Real at(int first, int led) const {
    return *reinterpret_cast<const float*>(first_ + std::ptrdiff_t{first} * stride_ +
                                           std::ptrdiff_t{led} * stride_);
  }

 private:
  const char* first_ = nullptr;
  int stride_ = 0;  // In bytes, which saves an instruction for each gain
};

/// Bob's gains, his design, and the samples.
template <class Samples, class Lane, class Shape>
class SampledLinks : public Gains<Lane, Shape> {
  using Base = Gains<Lane, Shape>;

 public:
  using Sizes = Shape;
  using Base::problem;

  LUXVEIL_INLINE SampledLinks(Scratch<Lane>& scratch, const Scaled& scaled)
      : Base(scratch, scaled), design(scratch, this->entries()), samples_(scratch, scaled) {}

  LUXVEIL_INLINE void load(const Cells<Lane>& cells) {
    Base::load(cells);
    samples_.load(problem, cells);
  }

  [[nodiscard]] LUXVEIL_INLINE bool bob_varies() const { return Samples::bob_varies(problem); }

  /// 1 if this LED carries this column in this search, else 0.
  [[nodiscard]] LUXVEIL_INLINE Lane is_used(int column, int led) const {
    return column > 0 && problem.quiet ? Lane(0) : this->carries(column, led);
  }

  [[nodiscard]] LUXVEIL_INLINE Lane is_used(int entry) const {
    return is_used(entry / this->leds(), entry % this->leds());
  }

  /// Eve -1 is Bob.
  [[nodiscard]] LUXVEIL_INLINE Lane gain(int sample, int eve, int led) const {
    const int bobs = bob_varies() ? 1 : 0;
    return samples_.at((sample * (bobs + problem.sample_eves) + bobs + eve) * this->leds(), led);
  }

  typename Base::Precoder design;

 private:
  Samples samples_;
};

}  // namespace luxveil::kernels
