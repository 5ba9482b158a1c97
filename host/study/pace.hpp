// How many realizations each round takes, and where the stopping rule is tested.
#pragma once

#include <cstdint>
#include <vector>
#include "luxveil/problem.hpp"

namespace luxveil {

/// Aims at rounds of one second, shared among the ranks by their speed.
class Pace {
 public:
  /// No rank is given less than its `least_counts`, where the study has that many left.
  Pace(std::vector<double> least_counts, double first_count_each);

  /// At most `limit` in all, and at least 1.
  [[nodiscard]] std::vector<std::uint64_t> shares(std::uint64_t limit) const;
  void observe(int rank, std::uint64_t count, double seconds);

 private:
  std::vector<double> least_counts_;
  std::vector<double> counts_;
};

/// The rule is tested at fixed counts, so that where a study stops does not depend on timing.
std::uint64_t next_precision_test(std::uint64_t after, Sampling sampling);

}  // namespace luxveil
