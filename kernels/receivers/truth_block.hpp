// A reduction's own tape, run on a few truths at once. They share the cost of reading it, and the
// latency of one hides behind the others.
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

  LUXVEIL_INLINE void run(const Instruction* code, Pass pass) {
    if (pass.begin < pass.end) run_on(code, pass, registers_);
  }

 private:
  struct OfOneTruth {
    const Array<Lane, 0>& registers;
    int truth;

    LUXVEIL_INLINE const Lane& operator[](int port) const {
      return registers[port * truths_in_a_block + truth];
    }
  };

  static LUXVEIL_SHARED void run_on(const Instruction* code, Pass pass, Array<Lane, 0> registers) {
    LUXVEIL_KEEP_LOOP
    for (const Instruction* next = code + pass.begin; next < code + pass.end; ++next) {
      const Instruction step = *next;
      if (step.c >= 0) {
        LUXVEIL_FOR (t, 0, truths_in_a_block) {
          const OfOneTruth own{registers, t};
          registers[step.to * truths_in_a_block + t] = own[step.a] * own[step.b] + own[step.c];
        }
        continue;
      }
      LUXVEIL_KEEP_LOOP
      for (int t = 0; t < truths_in_a_block; ++t)
        registers[step.to * truths_in_a_block + t] =
            result_of<Lane>(step, OfOneTruth{registers, t});
    }
  }

  Array<Lane, 0> registers_;
};

}  // namespace luxveil::kernels
