// Straight-line arithmetic as data. The host writes a tape, and every lane runs it alike.
#pragma once

#include <cstdint>
#include <cstring>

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
};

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

template <class Lane, class Registers>
LUXVEIL_SHARED void run_tape(const Instruction* code, Pass pass, Registers registers) {
  LUXVEIL_KEEP_LOOP
  for (const Instruction* next = code + pass.begin; next < code + pass.end; ++next) {
    const Instruction step = *next;
    registers[step.to] = __builtin_expect(step.c >= 0, 1)
                             ? registers[step.a] * registers[step.b] + registers[step.c]
                             : result_of<Lane>(step, registers);
  }
}

}  // namespace luxveil::kernels
