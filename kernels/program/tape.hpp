// Straight-line arithmetic as data. The host writes a tape, and every lane runs it alike.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>

#include "kernels/lanes/array.hpp"
#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

/// Sets the register `to`. Nearly all are a × b + c; any other has its operation in place of c.
struct alignas(16) Instruction {
  enum Operation : std::int8_t {
    inverse = -8,
    log_one_plus,
    log,
    exp,
    root,
    magnitude,
    larger,    // Of a and b, and NaN if either is
    constant,  // Its bits are in a, or for a double in a and b
  };

  std::int32_t to, a, b, c;
};

/// A stretch of a tape.
struct Pass {
  int begin, end;

  bool operator==(const Pass&) const = default;
};

/// A part of a pass as a processor's own code, and then what is left to the interpreter.
struct Stretch {
  void (*run)(void* registers);
  Pass rest;
};

class NativeTapes;

/// Nothing, where the whole pass is to be interpreted. See `run_tape` for the copies.
std::span<const Stretch> stretches_of(NativeTapes& native, Pass pass, int copies);

template <class Lane>
LUXVEIL_INLINE Lane constant_in(const Instruction& step) {
  const std::int32_t halves[2]{step.a, step.b};
  Scalar<Lane> value = 0;
  memcpy(&value, halves, sizeof value);
  return Lane(value);
}

template <class Lane, class Registers>
LUXVEIL_INLINE Lane result_of(const Instruction& step, const Registers& registers) {
  if (step.c == Instruction::constant) return constant_in<Lane>(step);
  const Lane a = registers[step.a];
  if (step.c == Instruction::magnitude) return magnitude(a);
  if (step.c == Instruction::inverse) return inverse(a);
  const auto is_nan = !(a == a);  // Some versions of xsimd have NaN != NaN false
  if (step.c == Instruction::larger)
    return choose(a > registers[step.b] || is_nan, a, registers[step.b]);
  if (step.c == Instruction::root) return root(a);
  if (step.c == Instruction::log) return logarithm(a);
  // These two work on a pack's bits, and would make a number of NaN.
  return choose(is_nan, a, step.c == Instruction::exp ? exponential(a) : log_one_plus(a));
}

/// One of several sets of registers that lie side by side.
template <int Copies, class Registers>
struct OneCopy {
  const Registers& all;
  int copy;

  LUXVEIL_INLINE auto operator[](int port) const { return all[port * Copies + copy]; }
};

/// Runs the pass on each of so many sets of registers. They share the cost of reading it, and the
/// latency of one hides behind the others.
template <class Lane, int Copies = 1, class Registers>
LUXVEIL_SHARED void run_tape(const Instruction* code, Pass pass, Registers registers) {
  LUXVEIL_KEEP_LOOP
  for (const Instruction* next = code + pass.begin; next < code + pass.end; ++next) {
    const Instruction step = *next;
    if (__builtin_expect(step.c >= 0, 1)) {
      LUXVEIL_FOR (copy, 0, Copies) {
        const OneCopy<Copies, Registers> own{registers, copy};
        registers[step.to * Copies + copy] =
            LaneOps<Lane>::multiply_add(own[step.a], own[step.b], own[step.c]);
      }
      continue;
    }
    LUXVEIL_KEEP_LOOP
    for (int copy = 0; copy < Copies; ++copy)
      registers[step.to * Copies + copy] =
          result_of<Lane>(step, OneCopy<Copies, Registers>{registers, copy});
  }
}

/// What a search runs its passes from.
struct Tapes {
  const Instruction* code;
  NativeTapes* native;  // Only on a CPU

  template <int Copies = 1, class Lane>
  LUXVEIL_SHARED void run(Pass pass, Array<Lane, 0> registers) const {
    if constexpr (!std::floating_point<Lane>) {
      if (pass.begin == pass.end) return;
      const std::span<const Stretch> stretches = stretches_of(*native, pass, Copies);
      for (const Stretch& stretch : stretches) {
        stretch.run(&registers[0]);
        if (stretch.rest.begin < stretch.rest.end)
          run_tape<Lane, Copies>(code, stretch.rest, registers);
      }
      if (!stretches.empty()) return;
    }
    run_tape<Lane, Copies>(code, pass, registers);
  }
};

}  // namespace luxveil::kernels
