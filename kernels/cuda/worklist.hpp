// The realizations that launches work on. The list and its length stay on the card: a launch has a
// thread for the whole chunk, and those past the end of the list return at once.
#pragma once

#include "kernels/lanes/portable.hpp"

namespace luxveil::kernels {

struct Worklist {
  const int* items = nullptr;  // Null for the whole chunk
  const int* length = nullptr;

  /// -1 past the end.
  [[nodiscard]] LUXVEIL_INLINE int at(int place) const {
    if (items == nullptr) return place;
    return place < *length ? items[place] : -1;
  }
};

/// The next list. Its order differs from run to run, which no result depends on.
struct WorklistWriter {
  int* items = nullptr;  // Null if the launch keeps the list as it is
  int* length = nullptr;
  int* next_length = nullptr;

  /// Every thread calls this. The first clears the length of the list after this one.
  LUXVEIL_INLINE void begin(int place) const {
    if (place == 0 && items != nullptr) *next_length = 0;
  }

  LUXVEIL_INLINE void append(int item) const {
#ifdef __CUDA_ARCH__
    items[atomicAdd(length, 1)] = item;
#else
    items[(*length)++] = item;
#endif
  }
};

}  // namespace luxveil::kernels
