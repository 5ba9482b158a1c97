#include "host/study/intervals.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace luxveil {
namespace {

constexpr double tail = 0.025;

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
  const auto hits = static_cast<double>(events);
  const auto misses = static_cast<double>(trials - events);
  // The beta function is slow with this many of both, and the normal limit agrees to 1e-7.
  if (std::min(hits, misses) > 1e7) {
    const double spread = 1 + student_factor(trials) * std::sqrt(hits * misses / (hits + misses));
    return {(hits - spread) / (hits + misses), (hits + spread) / (hits + misses)};
  }
  return {events == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, tail),
          events == trials ? 1 : boost::math::ibetac_inv(hits + 1, misses, tail)};
}

}  // namespace luxveil
