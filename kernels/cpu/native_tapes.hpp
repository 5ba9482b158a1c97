// Turns the passes of a tape that run often into machine code, which keeps their values in the
// processor's registers. It rounds exactly as the interpreter does, so no result depends on whether
// a pass has been translated.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/program/tape.hpp"

namespace luxveil::kernels {

/// It belongs to one thread, and to one tape.
class NativeTapes {
 public:
  /// By then, interpreting a pass has taken about as long as translating it will.
  static constexpr int runs_before_translation = 128;

  /// False for other packs than those of AVX2 and AVX-512, and in a build without Xbyak.
  static bool serves(int lanes);

  NativeTapes(const Instruction* code, int lanes) : code_(code), lanes_(lanes) {}

  /// See `stretches_of`.
  std::span<const Stretch> find(Pass pass, int copies);

 private:
  struct Translation {
    Pass pass;
    int runs = 0;
    std::vector<Stretch> stretches{};
    std::shared_ptr<const void> memory{};
  };

  void translate(Translation& translation, int copies) const;

  const Instruction* code_;
  int lanes_;
  std::vector<std::vector<Translation>> by_beginning_;
};

}  // namespace luxveil::kernels
