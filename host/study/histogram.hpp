// Counts on a logarithmic scale: mergeable, of bounded size, and with a bounded relative error.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <nlohmann/json_fwd.hpp>
#include <vector>

#include "kernels/stages/counts.hpp"

namespace luxveil {

class Histogram {
 public:
  /// Of a quantile, against the sample's own, for values from 2^-48 to 2^16.
  static constexpr double relative_error = 1.0 / 256;

  /// Values below 2^-48 count as 0, and those past 2^16 in the last bin.
  void add(double value) { add_to_bin(kernels::spread::bin_of(value), 1); }

  void add_to_bin(int bin, std::uint64_t count) {
    if (bin == kernels::spread::bins) {
      zeros_ += count;
      return;
    }
    std::vector<std::uint64_t>& octave = octaves_[bin / per_octave];
    if (octave.empty()) octave.resize(per_octave);
    octave[bin % per_octave] += count;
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
  static constexpr std::uint64_t per_octave = kernels::spread::per_octave;
  static constexpr std::uint64_t first_bin = kernels::spread::first_bin;

  std::uint64_t zeros_ = 0;
  std::array<std::vector<std::uint64_t>, kernels::spread::octaves> octaves_;
};

/// The least value that this share of the sample does not exceed. `steps` must not be empty.
double quantile(const std::vector<Histogram::Step>& steps, double share);

}  // namespace luxveil
