// The best design so far, which lies in the workspace between launches.
#pragma once

#include "kernels/search/scaled.hpp"

namespace luxveil::kernels {

template <class Lane, class Holder>
LUXVEIL_INLINE void load_best(Holder& holder, const Cells<Lane>& cells) {
  cells.load_rows(holder.problem.design_row, holder.entries(),
                  [&](int i, const Lane& entry) { holder.design[i] = entry; });
}

template <class Lane, class Holder, class Entry>
LUXVEIL_INLINE void store_best(const Holder& holder, const Cells<Lane>& cells,
                               const Mask<Lane>& where, Entry entry) {
  cells.store_rows(holder.problem.design_row, holder.entries(), where,
                   [&](int i) { return Holder::is_free(i) ? entry(i) : Lane(0); });
}

template <class Lane, class Holder>
LUXVEIL_INLINE void store_best(const Holder& holder, const Cells<Lane>& cells,
                               const Mask<Lane>& where) {
  store_best(holder, cells, where, [&](int i) { return holder.design[i]; });
}

/// Silences the AN streams that other launches may use, and this one does not.
template <class Lane, class Holder>
LUXVEIL_INLINE void clear_further_streams(const Holder& holder, const Cells<Lane>& cells,
                                          const Mask<Lane>& where) {
  LUXVEIL_KEEP_LOOP
  for (int c = holder.columns(); c < holder.problem.design_columns; ++c) {
    cells.store_rows(holder.problem.design_row + c * holder.leds(), holder.leds(), where,
                     [](int) { return Lane(0); });
  }
}

}  // namespace luxveil::kernels
