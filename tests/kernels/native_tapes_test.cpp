// Tapes as machine code, against the interpreter on single numbers.
#include "kernels/cpu/native_tapes.hpp"

#include <gtest/gtest.h>

#include <bit>

#include "kernels/backend.hpp"
#include "tests/support/dice.hpp"

namespace luxveil::test {
namespace {

using kernels::Instruction;

/// With few slots, operands coincide. With many, they do not fit in the processor's registers.
std::vector<Instruction> random_tape(Dice& dice, int slots, bool with_inverses) {
  const auto slot = [&] { return static_cast<int>(dice.between(0, slots)); };
  std::vector<Instruction> code(static_cast<std::size_t>(dice.spread(1, 10 * slots)));
  for (Instruction& step : code) {
    step = {slot(), slot(), slot(), slot()};
    if (dice.chance(0.3)) {
      step.c = dice.one_of({Instruction::magnitude, Instruction::larger, Instruction::constant,
                            with_inverses ? Instruction::inverse : Instruction::larger});
    }
    if (dice.chance(0.02)) step.c = dice.one_of({Instruction::root, Instruction::exp});
    if (step.c == Instruction::constant)
      step.a = std::bit_cast<int>(static_cast<float>(dice.between(-1, 1)));
  }
  return code;
}

/// On each of the `width` numbers of every slot.
void interpret(const std::vector<Instruction>& code, kernels::Pass pass, int width,
               float* numbers) {
  for (const Instruction& step : std::span(code).subspan(pass.begin, pass.end - pass.begin)) {
    for (int lane = 0; lane < width; ++lane) {
      const auto at = [&](int slot) -> float& { return numbers[slot * width + lane]; };
      const std::array operands{step.c == Instruction::constant ? 0 : at(step.a), at(step.b)};
      const Instruction on_those{0, step.c == Instruction::constant ? step.a : 0, 1, step.c};
      at(step.to) = step.c >= 0 ? std::fma(operands[0], operands[1], at(step.c))
                                : kernels::result_of<float>(on_those, operands);
    }
  }
}

void expect_the_same_bits(int lanes, int copies, int seed) {
  constexpr int most_slots = 100;
  struct alignas(64) Slots {
    std::array<float, std::size_t{most_slots} * 16 * 4> numbers;
  };
  Dice dice(seed);
  const int slots = dice.one_of({1, 2, 5, 20, most_slots});
  // AVX-512 has an inverse of its own, which the tests of whole solves cover.
  const std::vector<Instruction> code = random_tape(dice, slots, lanes == 8);
  const kernels::Pass pass{0, static_cast<int>(code.size())};
  kernels::NativeTapes native(code.data(), lanes);
  for (int run = 1; run < kernels::NativeTapes::runs_before_translation; ++run)
    ASSERT_TRUE(native.find(pass, copies).empty());
  const std::span<const kernels::Stretch> stretches = native.find(pass, copies);
  ASSERT_FALSE(stretches.empty());

  Slots found{};
  for (float& number : std::span(found.numbers).first(std::size_t{1} * slots * lanes * copies))
    number = static_cast<float>(dice.between(-1, 1));
  Slots expected = found;
  interpret(code, pass, lanes * copies, expected.numbers.data());
  for (const kernels::Stretch& stretch : stretches) {
    stretch.run(found.numbers.data());
    interpret(code, stretch.rest, lanes * copies, found.numbers.data());
  }
  const auto bits = [](float number) {
    return std::isnan(number) ? -1 : std::bit_cast<int>(number);
  };
  EXPECT_TRUE(std::ranges::equal(found.numbers, expected.numbers, {}, bits, bits))
      << lanes << " lanes, " << copies << " copies, seed " << seed;
}

TEST(NativeTapes, RoundAsTheInterpreterDoes) {
  if (!kernels::NativeTapes::serves(instruction_sets().front().lanes))
    GTEST_SKIP() << "this build or processor only interprets";
  for (const InstructionSet& set : instruction_sets()) {
    for (int seed = 0; seed < 300 && kernels::NativeTapes::serves(set.lanes); ++seed)
      expect_the_same_bits(set.lanes, seed % 2 == 0 ? 1 : 4, seed);
  }
}

}  // namespace
}  // namespace luxveil::test
