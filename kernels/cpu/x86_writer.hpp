// Writes one pass of a tape in AVX2 or AVX-512. The tape's registers, here called slots, stay in
// memory, and the processor's registers cache them. A pass has no branches, so every later use is
// known, and the value that leaves the cache is the one that is needed last (Belady, 1966).
#pragma once

#include <xbyak/xbyak.h>

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <unordered_map>
#include <utility>
#include <vector>

#include "kernels/program/tape.hpp"

namespace luxveil::kernels {

/// It owns the code that it writes.
class X86Writer : Xbyak::CodeGenerator {
  using Vector = Xbyak::Xmm;

 public:
  X86Writer(const Instruction* code, Pass pass, int lanes, int copies)
      : CodeGenerator(std::size_t{256} * (pass.end - pass.begin + 1), Xbyak::DontSetProtectRWE),
        steps_(code + pass.begin, code + pass.end),
        first_(pass.begin),
        lanes_(lanes),
        copies_(copies),
        cache_(2 * lanes - 3),
        spare_(vector(2 * lanes - 3)),
        one_(vector(2 * lanes - 2)),
        all_but_sign_(vector(2 * lanes - 1)) {
    find_uses();
  }

  /// Throws Xbyak::Error where memory may not be executed.
  std::vector<Stretch> write() {
    std::vector<Stretch> stretches;
    const auto size = static_cast<int>(steps_.size());
    for (int next = 0; next < size;) {
      for (end_ = next; end_ < size && is_native(steps_[end_]);) ++end_;
      const auto function = getCurr<void (*)(void*)>();
      write_stretch(next);
      for (next = end_; next < size && !is_native(steps_[next]);) ++next;
      stretches.push_back({function, {first_ + end_, first_ + next}});
    }
    setProtectModeRE();
    return stretches;
  }

 private:
  static constexpr int never = INT_MAX;

  /// The next steps that read a step's result, and its operands. What the pass leaves in a slot is
  /// read just after its end.
  struct Uses {
    int result;
    std::array<int, 3> operands;
  };

  struct Cached {
    int slot = -1;
    int next_use = never;
    bool is_unsaved = false;
  };

  static bool is_native(const Instruction& step) {
    return step.c != Instruction::log_one_plus && step.c != Instruction::log &&
           step.c != Instruction::exp;
  }

  /// −1 for those that it lacks.
  static std::array<int, 3> operands_of(const Instruction& step) {
    if (step.c >= 0) return {step.a, step.b, step.c};
    return {step.c == Instruction::constant ? -1 : step.a,
            step.c == Instruction::larger ? step.b : -1, -1};
  }

  void find_uses() {
    const auto size = static_cast<int>(steps_.size());
    std::unordered_map<int, int> reads;
    const auto next_read = [&](int slot) -> int& {
      return reads.try_emplace(slot, size).first->second;
    };
    uses_.resize(size);
    for (int index = size - 1; index >= 0; --index) {
      const std::array<int, 3> slots = operands_of(steps_[index]);
      uses_[index].result = std::exchange(next_read(steps_[index].to), never);
      std::ranges::transform(slots, uses_[index].operands.begin(), next_read);
      for (const int slot : slots) next_read(slot) = index;
    }
  }

  /// A function of the slots' address, which runs the steps up to `end_` on each copy.
  void write_stretch(int begin) {
    broadcast(one_, std::bit_cast<int>(1.0F));
    broadcast(all_but_sign_, INT_MAX);
    mov(ecx, copies_);
    const std::uint8_t* next_copy = getCurr();
    for (int index = begin; index < end_; ++index) write_step(index);
    for (Cached& held : cache_) release(held);
    add(rdi, lanes_ * sizeof(float));
    dec(ecx);
    jnz(next_copy);
    ret();
  }

  void write_step(int index) {
    const Instruction& step = steps_[index];
    const std::array<int, 3> slots = operands_of(step);
    const std::array<int, 3>& next_uses = uses_[index].operands;
    // An operand's next use is this step for now, so none of them gives way to another.
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (slots.at(i) < 0 || find(slots.at(i)) != nullptr) continue;
      if (step.c >= 0 && next_uses.at(i) >= end_) continue;
      Cached& held = make_room();
      held = {slots.at(i), index};
      vmovaps(vector(held), memory(held.slot));
    }
    Cached& result = step.c >= 0 ? multiply_add(slots, next_uses) : other_operation(step);
    result = {};
    for (std::size_t i = 0; i < slots.size(); ++i) {
      if (Cached* held = find(slots.at(i))) keep_until(*held, next_uses.at(i));
    }
    result = {.slot = step.to, .is_unsaved = true};
    keep_until(result, uses_[index].result);
  }

  /// The processor overwrites one operand, and can read one other from memory.
  Cached& multiply_add(std::array<int, 3> slots, const std::array<int, 3>& next_uses) {
    const auto is_cached = [&](int i) { return find(slots.at(i)) != nullptr; };
    const auto cost = [&](int i) { return is_cached(i) ? (next_uses.at(i) < end_ ? 2 : 0) : 1; };
    const int overwritten = std::ranges::min({2, 1, 0}, {}, cost);
    Cached& result = cost(overwritten) == 0 ? *find(slots.at(overwritten)) : make_room();
    const Vector to = vector(result);
    if (cost(overwritten) > 0) {
      with_operand(slots.at(overwritten), [&](const auto& from) { vmovaps(to, from); });
    } else if (next_uses.at(overwritten) != never) {
      save(result);
    }
    // `kept` is read from a register, and `last` from wherever it is.
    int kept = overwritten == 0 ? 1 : 0;
    int last = overwritten == 2 ? 1 : 2;
    if (!is_cached(kept)) std::swap(kept, last);
    if (!is_cached(kept)) vmovaps(spare_, memory(slots.at(kept)));
    const Vector middle = is_cached(kept) ? vector(*find(slots.at(kept))) : spare_;
    with_operand(slots.at(last), [&](const auto& other) {
      if (overwritten == 2) return vfmadd231ps(to, middle, other);
      if (last == 2) return vfmadd213ps(to, middle, other);
      vfmadd132ps(to, middle, other);
    });
    return result;
  }

  /// As in `result_of` and `LaneOps`.
  Cached& other_operation(const Instruction& step) {
    Cached& result = make_room();
    const Vector to = vector(result);
    if (step.c == Instruction::constant) {
      broadcast(to, step.a);
      return result;
    }
    const Vector a = vector(*find(step.a));
    if (step.c == Instruction::magnitude) vandps(to, a, all_but_sign_);
    if (step.c == Instruction::root) vsqrtps(to, a);
    if (step.c == Instruction::inverse && lanes_ == 8) vdivps(to, one_, a);
    if (step.c == Instruction::inverse && lanes_ == 16) {
      vrcp14ps(spare_, a);
      vmovaps(to, one_);
      vfnmadd231ps(to, a, spare_);
      vfmadd213ps(to, spare_, spare_);
    }
    if (step.c == Instruction::larger) vmaxps(to, a, vector(*find(step.b)));
    if (step.c == Instruction::larger && lanes_ == 8) {
      vcmpunordps(spare_, a, a);
      vblendvps(to, to, a, spare_);
    }
    if (step.c == Instruction::larger && lanes_ == 16) {
      vcmpunordps(k1, a, a);
      vmovaps(to | k1, a);
    }
    return result;
  }

  void broadcast(const Vector& to, int bits) {
    mov(eax, static_cast<std::uint32_t>(bits));
    vmovd(Vector(to.getIdx()), eax);
    vbroadcastss(lanes_ == 8 ? Xbyak::Ymm(to.getIdx()) : Xbyak::Zmm(to.getIdx()),
                 Vector(to.getIdx()));
  }

  template <class Use>
  void with_operand(int slot, Use use) {
    if (const Cached* held = find(slot)) return use(vector(*held));
    use(memory(slot));
  }

  Cached* find(int slot) {
    const auto held = std::ranges::find(cache_, slot, &Cached::slot);
    return slot < 0 || held == cache_.end() ? nullptr : &*held;
  }

  Cached& make_room() {
    Cached& held = *std::ranges::max_element(cache_, {}, &Cached::next_use);
    release(held);
    return held;
  }

  void keep_until(Cached& held, int next_use) {
    held.next_use = next_use;
    if (next_use >= end_) release(held);
  }

  void save(Cached& held) {
    if (std::exchange(held.is_unsaved, false)) vmovaps(memory(held.slot), vector(held));
  }

  void release(Cached& held) {
    if (held.next_use != never) save(held);
    held = {};
  }

  [[nodiscard]] Vector vector(int number) const {
    return Vector(number, lanes_ == 8 ? Xbyak::Operand::YMM : Xbyak::Operand::ZMM, 32 * lanes_);
  }
  [[nodiscard]] Vector vector(const Cached& held) const {
    return vector(static_cast<int>(&held - cache_.data()));
  }
  [[nodiscard]] Xbyak::Address memory(int slot) const {
    return ptr[rdi + sizeof(float) * lanes_ * copies_ * slot];
  }

  std::vector<Instruction> steps_;
  std::vector<Uses> uses_;
  int first_;
  int lanes_;
  int copies_;
  int end_ = 0;  // Of the stretch in hand
  std::vector<Cached> cache_;
  Vector spare_, one_, all_but_sign_;
};

}  // namespace luxveil::kernels
