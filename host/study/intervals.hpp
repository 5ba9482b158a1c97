// 95% confidence intervals.
#pragma once

#include <cstdint>
#include <span>

namespace luxveil {

/// NaN marks a mean of nothing, and the half-width of a single value.
struct Estimate {
  double mean;
  double half_width;
};

struct Interval {
  double low;
  double high;
};

double student_factor(std::uint64_t degrees_of_freedom);

Estimate estimate_mean(long double sum, long double sum_of_squares, std::uint64_t count);

/// Clopper and Pearson's interval, which never covers less than 95%, even with no events.
Interval share_interval(std::uint64_t events, std::uint64_t trials);

/// A sum and its number of terms, in one of several independent parts of a sample.
struct Part {
  long double sum;
  std::uint64_t count;
};

/// From the spread between the parts, for terms that are not independent within a part.
Estimate estimate_mean(std::span<const Part> parts);

/// Korn and Graubard's: Clopper and Pearson's interval for as many independent trials as would give
/// the spread between the parts.
Interval share_interval(std::span<const Part> parts);

}  // namespace luxveil
