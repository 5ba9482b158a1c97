#include "host/study/intervals.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace luxveil {
namespace {

constexpr double tail = 0.025;

Interval beta_interval(double hits, double misses) {
  // The beta function is slow with this many of both, and the normal limit agrees to 1e-7.
  if (std::min(hits, misses) > 1e7) {
    const double spread = 1 + student_factor(static_cast<std::uint64_t>(hits + misses)) *
                                  std::sqrt(hits * misses / (hits + misses));
    return {(hits - spread) / (hits + misses), (hits + spread) / (hits + misses)};
  }
  return {hits == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, tail),
          misses == 0 ? 1 : boost::math::ibetac_inv(hits + 1, misses, tail)};
}

Part whole_of(std::span<const Part> parts) {
  Part whole{0, 0};
  for (const Part& part : parts) whole = {whole.sum + part.sum, whole.count + part.count};
  return whole;
}

}  // namespace

double student_factor(std::uint64_t degrees_of_freedom) {
  return quantile(boost::math::students_t(static_cast<double>(degrees_of_freedom)), 1 - tail);
}

Estimate estimate_mean(long double sum, long double sum_of_squares, std::uint64_t count) {
  if (count == 0) return {NAN, NAN};
  const auto terms = static_cast<long double>(count);
  const long double mean = sum / terms;
  if (count == 1) return {static_cast<double>(mean), NAN};
  const long double variance = std::max(0.0L, sum_of_squares - sum * mean) / (terms - 1);
  return {static_cast<double>(mean),
          student_factor(count - 1) * static_cast<double>(std::sqrt(variance / terms))};
}

Interval share_interval(std::uint64_t events, std::uint64_t trials) {
  return beta_interval(static_cast<double>(events), static_cast<double>(trials - events));
}

Estimate estimate_mean(std::span<const Part> parts) {
  const Part whole = whole_of(parts);
  if (whole.count == 0) return {NAN, NAN};
  const long double mean = whole.sum / whole.count;
  long double squares = 0;
  std::uint64_t filled = 0;
  for (const Part& part : parts) {
    squares += std::pow(part.sum - mean * part.count, 2);
    filled += part.count > 0 ? 1 : 0;
  }
  if (filled == 1) return {static_cast<double>(mean), NAN};
  return {static_cast<double>(mean),
          student_factor(filled - 1) *
              static_cast<double>(std::sqrt(squares * filled / (filled - 1)) / whole.count)};
}

Interval share_interval(std::span<const Part> parts) {
  const Part whole = whole_of(parts);
  const auto trials = static_cast<double>(whole.count);
  const auto [share, half_width] = estimate_mean(parts);
  if (share == 0 || share == 1 || whole.count <= parts.size())
    return beta_interval(share * trials, (1 - share) * trials);
  // Whole counts may agree by chance, so their variance is taken as no less than that of rounding.
  const double variance = std::max(std::pow(half_width / student_factor(whole.count - 1), 2),
                                   static_cast<double>(parts.size()) / (12 * trials * trials));
  const double effective = share * (1 - share) / variance;
  return beta_interval(share * effective, (1 - share) * effective);
}

}  // namespace luxveil
