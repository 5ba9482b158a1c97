#include "host/study/pace.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace luxveil {

Pace::Pace(std::vector<double> least_counts, double first_count_each)
    : least_counts_(std::move(least_counts)) {
  for (const double least : least_counts_) counts_.push_back(std::max(least, first_count_each));
}

std::vector<std::uint64_t> Pace::shares(std::uint64_t limit) const {
  const double wanted = std::reduce(counts_.begin(), counts_.end());
  const std::uint64_t total = std::min(limit, static_cast<std::uint64_t>(wanted));
  std::vector<std::uint64_t> result;
  std::uint64_t left = total;
  for (const double count : counts_) {
    result.push_back(std::min(
        left, static_cast<std::uint64_t>(std::ceil(count / wanted * static_cast<double>(total)))));
    left -= result.back();
  }
  result.back() += left;
  return result;
}

void Pace::observe(int rank, std::uint64_t count, double seconds) {
  constexpr double fastest_growth = 16;
  const double in_a_second = static_cast<double>(count) / std::max(seconds, 1e-6);
  // A short round that was cut by a limit says little, and must not slow the next one.
  const double least = seconds < 1 ? counts_[rank] : least_counts_[rank];
  if (count > 0) counts_[rank] = std::clamp(in_a_second, least, counts_[rank] * fastest_growth);
}

std::uint64_t next_precision_test(std::uint64_t after, Sampling sampling) {
  // Sobol's points are most even at powers of two. And an interval from 16 scramblings is itself
  // uncertain, so frequent tests would stop on a lucky one.
  if (sampling == Sampling::sobol) return std::max<std::uint64_t>(1024, std::bit_ceil(after + 1));
  std::uint64_t count = 1000;
  while (count <= after) count += count / 4;
  return count;
}

}  // namespace luxveil
