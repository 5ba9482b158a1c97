// Sums with no rounding, so that their value does not depend on the order of the terms.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>

namespace luxveil {

/// Exact for up to 2^59 finite terms from 2^-255 to 2^256 in size. Smaller ones count as 0.
class ExactSum {
 public:
  void add(double value) {
    const auto bits = std::bit_cast<std::uint64_t>(value);
    const int exponent = static_cast<int>(bits >> 52U & 0x7FFU) - lowest_exponent;
    if (exponent < 0) return;
    const auto mantissa = static_cast<std::int64_t>((bits & fraction_mask) + fraction_mask + 1);
    // Each bin counts in a unit of its own, 2^16 times the last one's.
    bins_[std::min(exponent / 16, bin_count - 1)] +=
        Wide{value < 0 ? -mantissa : mantissa} * (1 << exponent % 16);
  }

  void merge(const ExactSum& other);
  [[nodiscard]] long double value() const;

  friend void to_json(nlohmann::json& json, const ExactSum& sum);
  friend void from_json(const nlohmann::json& json, ExactSum& sum);

 private:
  __extension__ using Wide = __int128;
  static constexpr int lowest_exponent = 768;  // Biased
  static constexpr int bin_count = 32;
  static constexpr std::uint64_t fraction_mask = (std::uint64_t{1} << 52U) - 1;

  std::array<Wide, bin_count> bins_{};
};

}  // namespace luxveil
