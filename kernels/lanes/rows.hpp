// A chunk's single-precision state: one row a quantity, one column a realization, so that
// neighbouring GPU threads and SIMD lanes read neighbouring addresses.
#pragma once

#include <cstddef>

#include "kernels/lanes/lane.hpp"

namespace luxveil::kernels {

struct Rows {
  float* data;
  std::size_t stride;

  [[nodiscard]] LUXVEIL_INLINE float* row(int index) const {
#ifdef __CUDA_ARCH__
    // Otherwise every row's address is worked out in advance and held in registers, which spill.
    asm volatile("" : "+r"(index));
#endif
    return data + index * stride;
  }
};

/// The columns that one thread or pack works on.
template <class Lane>
struct Cells {
  const Rows& rows;
  Items<Lane> items;

  [[nodiscard]] LUXVEIL_INLINE Lane load(int row) const { return items.load(rows.row(row)); }
  /// The same, for an inner loop.
  [[nodiscard]] LUXVEIL_INLINE Lane load_often(int row) const {
    return items.load_often(rows.row(row));
  }
  LUXVEIL_INLINE void store(int row, const Lane& value, const Mask<Lane>& where) const {
    items.store(rows.row(row), value, where);
  }
  LUXVEIL_INLINE void store(int row, const Lane& value) const {
    store(row, value, every_lane<Lane>());
  }
  /// Calls `take(i, value)` for each of `count` rows. A pack moves them faster together.
  template <class Take>
  LUXVEIL_INLINE void load_rows(int first, int count, Take take) const {
    in_runs(count, [&](int done, int size, Lane* run) {
      items.load_rows(rows.row(first + done), rows.stride, size, run);
      LUXVEIL_FOR (i, 0, size) {
        take(done + i, run[i]);
      }
    });
  }
  /// Stores `value(i)` in each of `count` rows.
  template <class Value>
  LUXVEIL_INLINE void store_rows(int first, int count, const Mask<Lane>& where, Value value) const {
    in_runs(count, [&](int done, int size, Lane* run) {
      LUXVEIL_FOR (i, 0, size) {
        run[i] = value(done + i);
      }
      items.store_rows(rows.row(first + done), rows.stride, size, run, where);
    });
  }
  /// Each lane goes down by its own number of blocks of rows.
  [[nodiscard]] LUXVEIL_INLINE Cells below(const Lane& blocks, int rows_each) const {
    return {rows, items.moved(1, blocks, rows_each * static_cast<int>(rows.stride))};
  }

 private:
  template <class Move>
  static LUXVEIL_INLINE void in_runs(int count, Move move) {
    constexpr int length = LaneOps<Lane>::run_length;
    Lane run[length];
    LUXVEIL_FOR (part, 0, (count + length - 1) / length) {
      const int left = count - part * length;
      // On a GPU the size must be a constant, or `run` would not stay in a register.
      move(part * length, length == 1 || left > length ? length : left, run);
    }
  }
};

template <class Lane>
struct RowReader {
  const Cells<Lane>& cells;
  int row;

  LUXVEIL_INLINE void operator()(Lane& value) { value = cells.load(row++); }
};

template <class Lane>
struct RowWriter {
  const Cells<Lane>& cells;
  int row;
  Mask<Lane> where = every_lane<Lane>();

  LUXVEIL_INLINE void operator()(const Lane& value) { cells.store(row++, value, where); }
};

template <class Values, class Visit>
LUXVEIL_INLINE void visit_each(Values& values, int count, Visit& visit) {
  LUXVEIL_FOR (i, 0, count) {
    visit(values[i]);
  }
}

}  // namespace luxveil::kernels
