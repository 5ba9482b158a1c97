// The paper's quantitative claims, each as a number that we can compute.
#pragma once

#include <string>

#include "host/paper/lab.hpp"

namespace luxveil::paper {

/// Ways in which the paper may have averaged SEE. The first is ours.
enum class Reading : std::uint8_t {
  ours,
  feasible_only,
  unclamped,
  mean_over_eves,
  random_direction,
  blind_baseline
};

/// What a claim's number is computed from.
struct Evidence {
  const Means& means;
  Method method;
  Reading reading;

  [[nodiscard]] double mean(Experiment experiment, Quantity quantity) const;
  [[nodiscard]] double see(Experiment experiment) const;
};

enum class Relation : std::uint8_t { about, above, below, at_least };

enum class Subject : std::uint8_t { see, iterations, other };

struct Claim {
  std::string says;
  std::string measured;  // What the number is
  std::string unit;
  Relation relation;
  double value;
  std::function<double(const Evidence&)> compute;
  Subject subject = Subject::other;
  const char* obstacle = "";  // What in the model stands against it, if we know
};

std::vector<Claim> claims();

}  // namespace luxveil::paper
