// Storage inside a solve: registers when the size is known at compile time, else scratch memory.
#pragma once

#include <cstddef>

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

/// Lanes from one item of a scratch array to the next. A GPU interleaves the arrays of a warp's
/// threads, so that together they read neighbouring addresses.
template <class Lane>
inline constexpr int scratch_stride = 1;
template <>
inline constexpr int scratch_stride<float> = 32;

/// A size from which a GPU's compiler must work things out anew, and not once for a whole kernel.
LUXVEIL_INLINE int afresh(int size) {
#ifdef __CUDA_ARCH__
  asm volatile("" : "+r"(size));
#endif
  return size;
}

/// Hands out memory piece by piece: from `near` while a piece fits, and otherwise from `far`.
/// Without memory it only counts, which is how the back ends size it.
template <class Lane>
struct Scratch {
  Lane* near = nullptr;
  Lane* far = nullptr;
  int near_size = 0;
  int near_used = 0;
  int far_used = 0;

  LUXVEIL_INLINE Lane* take(int count) {
    const bool fits = near_size >= 0 && near_used + count <= near_size;
    Lane* memory = fits ? near : far;
    const int first = fits ? near_used : far_used;
    near_used += fits ? count : 0;
    far_used += fits ? 0 : count;
#ifndef __CUDA_ARCH__
    if (memory == nullptr) return nullptr;
#endif
    return memory + std::ptrdiff_t{first} * scratch_stride<Lane>;
  }

  /// A copy for arrays that last only a while. A GPU's compiler would otherwise work out their
  /// addresses once, and hold them in registers throughout.
  [[nodiscard]] LUXVEIL_INLINE Scratch for_locals() const {
    Scratch copy = *this;
#ifdef __CUDA_ARCH__
    asm volatile("" : "+r"(copy.near_used), "+r"(copy.far_used));
#endif
    return copy;
  }

  /// For a state with so many arrays that a GPU has no registers for choosing each one's memory.
  LUXVEIL_INLINE Scratch& only_far() {
    near_size = -1;
    return *this;
  }
};

template <class Lane, int Size>
class Array {
 public:
  LUXVEIL_INLINE Array(Scratch<Lane>& /*unused*/, int /*size*/) {}
  LUXVEIL_INLINE Lane& operator[](int i) { return items_[i]; }
  LUXVEIL_INLINE const Lane& operator[](int i) const { return items_[i]; }

 private:
  Lane items_[Size];  // Clearing it for each pack would take a tenth of a kernel's time
};

template <class Lane>
class Array<Lane, 0> {
 public:
  LUXVEIL_INLINE Array(Scratch<Lane>& scratch, int size) : items_(scratch.take(size)) {}
  LUXVEIL_INLINE Lane& operator[](int i) {
    return items_[std::ptrdiff_t{i} * scratch_stride<Lane>];
  }
  LUXVEIL_INLINE const Lane& operator[](int i) const {
    return items_[std::ptrdiff_t{i} * scratch_stride<Lane>];
  }

 private:
  Lane* items_;
};

}  // namespace luxveil::kernels
