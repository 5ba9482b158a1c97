// Storage inside a solve: registers when the size is known at compile time, else scratch memory.
#pragma once

#include "kernels/portable.hpp"

namespace luxveil::kernels {

/// Hands out a buffer piece by piece: shared memory on a GPU, a thread's own block on a CPU.
/// Without a buffer it only counts, which is how the back ends size one.
template <class Lane>
struct Scratch {
  Lane* buffer = nullptr;
  int used = 0;

  LUXVEIL_INLINE Lane* take(int count) {
    Lane* piece = buffer != nullptr ? buffer + used : nullptr;
    used += count;
    return piece;
  }
};

template <class Lane, int Size>
class Array {
 public:
  LUXVEIL_INLINE Array(Scratch<Lane>& /*unused*/, int /*size*/) {}
  LUXVEIL_INLINE Lane& operator[](int i) { return items_[i]; }
  LUXVEIL_INLINE const Lane& operator[](int i) const { return items_[i]; }

 private:
  Lane items_[Size];
};

template <class Lane>
class Array<Lane, 0> {
 public:
  LUXVEIL_INLINE Array(Scratch<Lane>& scratch, int size) : items_(scratch.take(size)) {}
  LUXVEIL_INLINE Lane& operator[](int i) { return items_[i]; }
  LUXVEIL_INLINE const Lane& operator[](int i) const { return items_[i]; }

 private:
  Lane* items_;
};

/// The sizes of a problem. A template argument of 0 leaves that size to run time.
/// Users are Bob and then the Eves; columns are the signal and then the AN streams.
template <int Leds, int Users, int Columns>
class Shape {
 public:
  static constexpr int fixed_leds = Leds;
  static constexpr int fixed_users = Users;
  static constexpr int fixed_columns = Columns;

  LUXVEIL_INLINE Shape(int leds, int users, int columns)
      : leds_(leds), users_(users), columns_(columns) {}
  [[nodiscard]] LUXVEIL_INLINE int leds() const { return Leds > 0 ? Leds : leds_; }
  [[nodiscard]] LUXVEIL_INLINE int users() const { return Users > 0 ? Users : users_; }
  [[nodiscard]] LUXVEIL_INLINE int columns() const { return Columns > 0 ? Columns : columns_; }

 private:
  int leds_;
  int users_;
  int columns_;
};

}  // namespace luxveil::kernels
