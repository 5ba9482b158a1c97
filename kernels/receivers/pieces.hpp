// The smooth pieces that an extreme is the largest of. Each is the level at a virtual receiver: one
// for each user or patch of a zone, and each side from which that set can do harm.
#pragma once

#include "kernels/program/uncertainty.hpp"

namespace luxveil::kernels {

/// A level that seeks noise has local extremes all round the interference. They are searched from
/// each sign of each column, and with a few columns also from the sum and the difference of each
/// two. A box has a piece for each parity of its vertices.
struct Directions {
  int jammers;
  int parities;

  LUXVEIL_INLINE Directions(const Uncertainty& doubt, int columns)
      : jammers(columns - 1),
        parities(doubt.model == ErrorModel::ball && doubt.eves.cloud != Side::Cloud::zone ? 1 : 2) {
  }

  [[nodiscard]] LUXVEIL_INLINE int count() const {
    return parities * (jammers == 0 ? 1 : 2 * jammers * (jammers <= 3 ? jammers : 1));
  }

  /// The entry for one of the jammers.
  [[nodiscard]] LUXVEIL_INLINE float entry(int piece, int jammer) const {
    if (jammers == 0) return 0;
    const int line = piece / parities / 2;
    const int first = line % jammers;
    const bool subtracts = line + jammers >= jammers * jammers + (jammers == 2 ? 1 : 0);
    const bool is_second = line >= jammers && jammer == (first + 1) % jammers;
    const float along = jammer == first ? 1.0F : (is_second ? (subtracts ? -1.0F : 1.0F) : 0.0F);
    return piece / parities % 2 == 0 ? along : -along;
  }
};

LUXVEIL_INLINE int count_pieces(const Uncertainty& doubt, const SetCounts& sets, int columns) {
  return sets.halves + sets.noise_seekers * Directions(doubt, columns).count();
}

LUXVEIL_INLINE int count_pieces(const Uncertainty& doubt, int columns) {
  return count_pieces(doubt, doubt.of_errors, columns) +
         count_pieces(doubt, doubt.of_a_patch, columns) * doubt.patches.count;
}

/// Those of one extreme.
struct Pieces {
  bool in_a_zone;
  bool seek_noise;
  int sets;
  int variants;  // For each set. A patch is so small that only its near half counts.

  LUXVEIL_INLINE Pieces(const Uncertainty& doubt, const Level& level, int bobs, int columns)
      : in_a_zone(level.first_user >= bobs && doubt.eves.cloud == Side::Cloud::zone),
        seek_noise(level.seeks_noise()),
        sets(in_a_zone ? doubt.patches.count : level.users),
        variants(seek_noise ? Directions(doubt, columns).count() : (in_a_zone ? 1 : 2)) {}

  [[nodiscard]] LUXVEIL_INLINE int count() const { return sets * variants; }
  [[nodiscard]] LUXVEIL_INLINE bool is_far(int variant) const { return !seek_noise && variant > 0; }
};

}  // namespace luxveil::kernels
