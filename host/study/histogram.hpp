// Counts on a logarithmic scale: mergeable, of bounded size, and with a bounded relative error.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <vector>

namespace luxveil {

class Histogram {
 public:
  /// Of a quantile, against the sample's own, for values from 2^-48 to 2^16.
  static constexpr double relative_error = 1.0 / 256;

  /// Values below 2^-48 count as 0, and those past 2^16 in the last bin.
  void add(double value) {
    if (!(value >= 0x1p-48)) {
      ++zeros_;
      return;
    }
    const std::uint64_t bin =
        (std::bit_cast<std::uint64_t>(std::min(value, 65535.0)) >> 45U) - first_bin;
    std::vector<std::uint64_t>& octave = octaves_[bin / per_octave];
    if (octave.empty()) octave.resize(per_octave);
    ++octave[bin % per_octave];
  }

  void merge(const Histogram& other);

  struct Step {
    double low;
    double high;
    std::uint64_t reached;  // How many values lie below `high`, or at it if it is 0
  };
  /// The bins that hold anything, in order.
  [[nodiscard]] std::vector<Step> steps() const;

  friend void to_json(nlohmann::json& json, const Histogram& histogram);
  friend void from_json(const nlohmann::json& json, Histogram& histogram);

 private:
  static constexpr std::uint64_t per_octave = 128;
  static constexpr std::uint64_t first_bin = (1023 - 48) * per_octave;

  std::uint64_t zeros_ = 0;
  std::array<std::vector<std::uint64_t>, 64> octaves_;
};

/// The least value that this share of the sample does not exceed. `steps` must not be empty.
double quantile(const std::vector<Histogram::Step>& steps, double share);

}  // namespace luxveil
