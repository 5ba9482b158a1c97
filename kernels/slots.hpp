// Moves a solver's state between its lanes and the workspace.
#pragma once

#include "kernels/lane.hpp"
#include "kernels/workspace.hpp"

namespace luxveil::kernels {

template <class Lane>
struct RowReader {
  const Workspace& work;
  const Items<Lane>& items;
  int row;

  LUXVEIL_INLINE void operator()(Lane& value) { value = items.load(work.row(row++)); }
};

/// Writes only the lanes where `where` holds.
template <class Lane>
struct RowWriter {
  const Workspace& work;
  const Items<Lane>& items;
  int row;
  Mask<Lane> where;

  LUXVEIL_INLINE void operator()(const Lane& value) { items.store(work.row(row++), value, where); }
};

template <class Lane>
LUXVEIL_INLINE Mask<Lane> every_lane() {
  return Lane(0) < Lane(1);
}

template <class Lane>
LUXVEIL_INLINE void store_row(const Workspace& work, const Items<Lane>& items, int row,
                              const Lane& value) {
  items.store(work.row(row), value, every_lane<Lane>());
}

template <class Lane, class Admm>
LUXVEIL_INLINE void store_design(const Admm& admm, const Workspace& work, const Items<Lane>& items,
                                 const Mask<Lane>& where) {
  RowWriter<Lane> write{work, items, work.design, where};
  LUXVEIL_FOR (i, 0, admm.columns() * admm.leds()) {
    write(admm.design[i]);
  }
}

}  // namespace luxveil::kernels
