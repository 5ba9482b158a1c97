// 95% confidence intervals.
#pragma once

#include <cstdint>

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

}  // namespace luxveil
