// What a user must hear about a job: of its formulas before the work, and of its statuses after.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

namespace luxveil {

/// Each once, and without "warning: ".
std::vector<std::string> formula_warnings(std::span<const Job> jobs);

struct StatusCounts {
  void add(std::span<const Status> statuses);
  [[nodiscard]] std::uint64_t of(Status status) const {
    return counts.at(static_cast<std::size_t>(status));
  }

  std::array<std::uint64_t, static_cast<std::size_t>(Status::numerical_error) + 1> counts{};
};

/// One for designs that did not converge, and one for rows without a value, if any job has over 1%
/// of them. Each is about the job that has most. `label` names one of several.
std::vector<std::string> status_warnings(std::span<const Job> jobs,
                                         std::span<const StatusCounts> counts,
                                         const std::function<std::string(std::size_t)>& label = {});

}  // namespace luxveil
