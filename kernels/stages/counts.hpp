// A chunk's statistics as whole numbers, which add up to the same in any order. The host's tallies
// and a GPU's counters sort values by the rules here.
#pragma once

#include <cstdint>
#include <cstring>

#include "kernels/lanes/float_pair.hpp"
#include "kernels/lanes/portable.hpp"
#include "luxveil/results.hpp"

namespace luxveil::kernels {

LUXVEIL_INLINE std::uint64_t bits_of(double value) { return same_bits<std::uint64_t>(value); }

/// What does not exist counts as 0.
LUXVEIL_INLINE double or_zero(double value) {
  return is_above(same_bits<double>(bits_of(value) << 1U >> 1U), INFINITY) ? 0 : value;
}

/// No secrecy, or no design, is an outage at any target, 0 included.
LUXVEIL_INLINE bool is_outage(double secrecy_rate, double target) {
  return !(secrecy_rate > 0 && secrecy_rate >= target);
}

/// A number as a whole multiple, high × 2^26 + low, of its bin's unit. Each bin's unit is 2^16
/// times the last one's. 2^20 such terms add up in 64 bits.
struct ExactTerm {
  static constexpr int bins = 32;
  static constexpr int lowest_exponent = 768;  // Biased
  static constexpr unsigned low_bits = 26;

  int bin;
  std::int64_t high;
  std::int64_t low;
};

/// A value below 2^-255 counts as 0.
LUXVEIL_INLINE ExactTerm exact_term(double value) {
  constexpr std::uint64_t leading_one = std::uint64_t{1} << 52U;
  const std::uint64_t bits = bits_of(value);
  const int exponent = static_cast<int>(bits >> 52U & 0x7FFU) - ExactTerm::lowest_exponent;
  if (exponent < 0) return {0, 0, 0};
  const std::uint64_t mantissa = bits % leading_one + leading_one;
  const std::int64_t unit = (value < 0 ? -1 : 1) * (std::int64_t{1} << exponent % 16);
  return {exponent / 16 < ExactTerm::bins ? exponent / 16 : ExactTerm::bins - 1,
          static_cast<std::int64_t>(mantissa >> ExactTerm::low_bits) * unit,
          static_cast<std::int64_t>(mantissa % (1U << ExactTerm::low_bits)) * unit};
}

/// Bins on a logarithmic scale from 2^-48 to 2^16.
namespace spread {
inline constexpr int octaves = 64;
inline constexpr int per_octave = 128;
inline constexpr int bins = octaves * per_octave;
inline constexpr std::uint64_t first_bin = std::uint64_t{1023 - 48} * per_octave;

/// Smaller values go in a further bin, of zeros, and larger ones in the last.
LUXVEIL_INLINE int bin_of(double value) {
  if (!(value >= 0x1p-48)) return bins;
  return static_cast<int>((bits_of(value < 65535 ? value : 65535) >> 45U) - first_bin);
}
}  // namespace spread

/// Where each figure lies in a chunk's array of 64-bit counters. What an interval depends on is
/// counted in parts: one for random draws, and one for each scrambling of Sobol's.
struct CountLayout {
  enum Quantity { ee, see, secrecy_rate, totals };
  static constexpr int statuses = static_cast<int>(Status::numerical_error) + 1;
  static constexpr int sum_size = 2 * ExactTerm::bins;  // High and low, for each bin

  int targets;   // Of outage
  int rivals;    // Designs that this one is paired with
  int bobs = 0;  // Who are counted one by one
  int parts = 1;
  bool has_objective = false;

  static LUXVEIL_INLINE int rate_of(int bob) { return totals + 2 * bob; }
  static LUXVEIL_INLINE int secrecy_rate_of(int bob) { return rate_of(bob) + 1; }
  [[nodiscard]] LUXVEIL_INLINE int objective() const { return rate_of(bobs); }
  [[nodiscard]] LUXVEIL_INLINE int quantities() const {
    return objective() + (has_objective ? 1 : 0);
  }

  // From the start of a part.
  static LUXVEIL_INLINE int status(int code) { return code; }
  static LUXVEIL_INLINE int sum(int quantity, bool squared) {
    return statuses + (2 * quantity + (squared ? 1 : 0)) * sum_size;
  }
  /// Bob -1 is the sum over them.
  [[nodiscard]] LUXVEIL_INLINE int outage(int bob, int target) const {
    return sum(quantities(), false) + (bob + 1) * targets + target;
  }

  [[nodiscard]] LUXVEIL_INLINE int part(int index) const { return index * outage(bobs, 0); }
  /// The low half counts SEE, and the high half the secrecy rate.
  [[nodiscard]] LUXVEIL_INLINE int spread_bin(int bin) const { return part(parts) + bin; }
  /// The squared differences in EE, SEE or the secrecy rate.
  [[nodiscard]] LUXVEIL_INLINE int gap(int rival, int quantity) const {
    return spread_bin(spread::bins + 1) + (3 * rival + quantity) * sum_size;
  }
  [[nodiscard]] LUXVEIL_INLINE int size() const { return gap(rivals, 0); }
};

}  // namespace luxveil::kernels
