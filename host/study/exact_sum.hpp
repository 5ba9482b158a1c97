// Sums with no rounding, so that their value does not depend on the order of the terms.
#pragma once

#include <array>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>

#include "kernels/stages/counts.hpp"

namespace luxveil {

/// Exact for up to 2^59 finite terms from 2^-255 to 2^256 in size. Smaller ones count as 0.
class ExactSum {
 public:
  void add(double value) { add(kernels::exact_term(value)); }
  /// The sum that begins at these counters of a chunk.
  void add_counted(const std::uint64_t* counters);

  void merge(const ExactSum& other);
  [[nodiscard]] long double value() const;

  friend void to_json(nlohmann::json& json, const ExactSum& sum);
  friend void from_json(const nlohmann::json& json, ExactSum& sum);

 private:
  __extension__ using Wide = __int128;
  static constexpr int lowest_exponent = kernels::ExactTerm::lowest_exponent;
  static constexpr int bin_count = kernels::ExactTerm::bins;

  void add(const kernels::ExactTerm& term) {
    bins_[term.bin] += Wide{term.high} * (1 << kernels::ExactTerm::low_bits) + term.low;
  }

  std::array<Wide, bin_count> bins_{};
};

}  // namespace luxveil
