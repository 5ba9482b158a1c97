// The slots in which a realization's candidates wait between their turns.
#pragma once

#include "kernels/lanes/records.hpp"
#include "kernels/search/tuning.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::kernels {

template <class Lane>
LUXVEIL_INLINE void clear_slots(const Launch& launch, const Workspace& work,
                                const Cells<Lane>& cells) {
  for (int i = 0; i < launch.slots; ++i) {
    cells.store(work.bound(i), Lane(worst_score));
    cells.store(work.merit(i), Lane(worst_score));
  }
  cells.store(Workspace::best_slot, Lane(-1));
}

template <class Lane>
LUXVEIL_INLINE Items<Lane> records_at(const Lane& place, const Workspace& work,
                                      const Cells<Lane>& cells) {
  return cells.items.moved(work.slot_count * work.slot_size, place, work.slot_size);
}

/// A start takes the slot of the candidate of least merit, where it is better or `is_kept`. Two
/// of the same merit, to within the accuracy, are almost surely one optimum found twice,
/// which would crowd out the others.
template <class Lane>
LUXVEIL_INLINE Lane admit(const Lane& merit, const Lane& accuracy, const Mask<Lane>& is_kept,
                          const Launch& launch, const Workspace& work, const Cells<Lane>& cells) {
  const Lane no_slot = lane_of<Lane>(work.slot_count - 1);
  Lane lowest = choose(is_kept, Lane(-worst_score), merit);
  Lane place = no_slot;
  Lane nearest(-worst_score);
  LUXVEIL_KEEP_LOOP
  for (int i = 0; i < launch.slots; ++i) {
    const Lane rival = cells.load_often(work.merit(i));
    place = choose(rival < lowest, lane_of<Lane>(i), place);
    lowest = lesser(lowest, rival);
    nearest = lesser(nearest, magnitude(rival - merit));
  }
  place = choose(is_kept || nearest >= accuracy, place, no_slot);
  cells.below(place, 1).store(work.merit(0), merit);
  return place;
}

/// Gives that candidate the next turn, and returns its bound.
template <class Lane>
LUXVEIL_INLINE Lane choose_highest_bound(const Launch& launch, const Workspace& work,
                                         const Cells<Lane>& cells) {
  Lane highest(worst_score);
  Lane place(0);
  LUXVEIL_KEEP_LOOP
  for (int i = 0; i < launch.slots; ++i) {
    const Lane bound = cells.load_often(work.bound(i));
    place = choose(bound > highest, lane_of<Lane>(i), place);
    highest = greater(highest, bound);
  }
  cells.store(Workspace::next_slot, place);
  return highest;
}

/// Squared, relative to the design, and whatever each column's sign.
template <class Lane, class Holder>
LUXVEIL_INLINE Lane distance_to_best(const Holder& holder, const Cells<Lane>& cells) {
  Lane sum(0);
  Lane overlap(0);
  LUXVEIL_FOR (c, 0, holder.columns()) {
    Lane along(0);
    const int first = c * holder.leds() + holder.first_led(c);
    cells.load_rows(holder.problem.design_row + first, holder.end_led(c) - holder.first_led(c),
                    [&](int i, const Lane& best) {
                      const Lane& own = holder.design[first + i];
                      sum += best * best + own * own;
                      along += best * own;
                    });
    overlap += magnitude(along);
  }
  return 1.0F - overlap * inverse(sum + tiny) * 2.0F;
}

}  // namespace luxveil::kernels
