#include "kernels/cpu/native_tapes.hpp"

#include <algorithm>

#ifdef LUXVEIL_HAS_XBYAK
#include "kernels/cpu/x86_writer.hpp"
#endif

namespace luxveil::kernels {
namespace {

/// Passes are found by their beginning in groups of so many instructions.
constexpr int group_size = 8;

}  // namespace

#ifdef LUXVEIL_HAS_XBYAK
bool NativeTapes::serves(int lanes) { return lanes == 8 || lanes == 16; }

void NativeTapes::translate(Translation& translation, int copies) const {
  // Beyond this, the code and its values have long left the caches.
  constexpr int longest = 1 << 17;
  const Pass pass = translation.pass;
  if (!serves(lanes_) || pass.end - pass.begin > longest) return;
  try {
    const auto writer = std::make_shared<X86Writer>(code_, pass, lanes_, copies);
    translation.stretches = writer->write();
    translation.memory = writer;
  } catch (const Xbyak::Error&) {
    return;  // The system forbids new code, so the pass stays with the interpreter
  }
}
#else
bool NativeTapes::serves(int /*lanes*/) { return false; }
void NativeTapes::translate(Translation& /*translation*/, int /*copies*/) const {}
#endif

std::span<const Stretch> NativeTapes::find(Pass pass, int copies) {
  const std::size_t group = pass.begin / group_size;
  if (group >= by_beginning_.size()) by_beginning_.resize(group + 1);
  std::vector<Translation>& near = by_beginning_[group];
  auto own = std::ranges::find(near, pass, &Translation::pass);
  if (own == near.end()) own = near.insert(own, {pass});
  if (own->runs < runs_before_translation && ++own->runs == runs_before_translation)
    translate(*own, copies);
  return own->stretches;
}

std::span<const Stretch> stretches_of(NativeTapes& native, Pass pass, int copies) {
  return native.find(pass, copies);
}

}  // namespace luxveil::kernels
