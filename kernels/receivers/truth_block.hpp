// A reduction's own tape, run on a few truths at once.
#pragma once

#include "kernels/lanes/array.hpp"
#include "kernels/program/uncertainty.hpp"

namespace luxveil::kernels {

/// Every sample has a multiple of it.
inline constexpr int truths_in_a_block = 4;

template <class Lane>
class TruthBlock {
 public:
  LUXVEIL_INLINE TruthBlock(Scratch<Lane>& scratch, const Uncertainty& doubt)
      : registers_(scratch, doubt.inner_registers * truths_in_a_block) {}

  LUXVEIL_INLINE Lane& operator()(int port, int truth) {
    return registers_[port * truths_in_a_block + truth];
  }

  /// For every truth.
  LUXVEIL_INLINE void set(int port, const Lane& value) {
    LUXVEIL_FOR (t, 0, truths_in_a_block) {
      (*this)(port, t) = value;
    }
  }

  LUXVEIL_INLINE void run(const Tapes& tapes, Pass pass) {
    tapes.run<truths_in_a_block>(pass, registers_);
  }

 private:
  Array<Lane, 0> registers_;
};

}  // namespace luxveil::kernels
