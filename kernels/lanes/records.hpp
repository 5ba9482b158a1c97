// Numbers that lie side by side for each realization. Where each lane wants a record of its own,
// they move far faster than rows would.
#pragma once

#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

/// A record's size must be a multiple of this.
inline constexpr int longest_run = 8;

/// The caller owns it, so that a reader's or writer's own counts are known at compile time.
template <class Lane>
using Run = Lane[LaneOps<Lane>::run_length];

template <class Lane>
class RecordReader {
 public:
  LUXVEIL_INLINE RecordReader(const float* first, const Items<Lane>& places, Run<Lane>& run)
      : next_(first), places_(places), run_(run) {}

  LUXVEIL_INLINE void operator()(Lane& value) {
    if (taken_ == 0) places_.load_run(next_, run_);
    value = run_[length > 1 ? taken_ : 0];
    taken_ = (taken_ + 1) % length;
    ++next_;
  }

 private:
  static constexpr int length = LaneOps<Lane>::run_length;

  const float* next_;
  const Items<Lane>& places_;
  Run<Lane>& run_;
  int taken_ = 0;
};

template <class Lane>
class RecordWriter {
 public:
  LUXVEIL_INLINE RecordWriter(float* first, const Items<Lane>& places, Run<Lane>& run)
      : next_(first), places_(places), run_(run) {}

  LUXVEIL_INLINE void operator()(const Lane& value) {
    run_[length > 1 ? held_ : 0] = value;
    held_ = (held_ + 1) % length;
    if (held_ > 0) return;
    places_.store_run(next_, run_);
    next_ += length;
  }

  LUXVEIL_INLINE void finish() {
    while (held_ > 0) (*this)(Lane(0));
  }

 private:
  static constexpr int length = LaneOps<Lane>::run_length;

  float* next_;
  const Items<Lane>& places_;
  Run<Lane>& run_;
  int held_ = 0;
};

}  // namespace luxveil::kernels
