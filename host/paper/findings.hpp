// Verdicts on the paper's claims, and the figures of the zone design.
#pragma once

#include <optional>

#include "host/paper/claims.hpp"

namespace luxveil::paper {

enum class Verdict : std::uint8_t { reproduced, inconclusive, not_reproduced };

std::string verdict_name(Verdict verdict);

/// "About" allows a tenth of the claimed value, or 2 where that is 0. A claim is reproduced if the
/// interval lies where it says, or if the estimate does for "about".
Verdict judge(Relation relation, double claimed, Estimate found);

struct Result {
  std::string source;  // The method, or the other reading of SEE
  Estimate estimate;
  Verdict verdict;
};

struct Finding {
  Claim claim;
  std::optional<Result> fast;  // None for a claim about the paper's algorithms
  Result published;
  std::vector<Result> other_readings;

  [[nodiscard]] const Result& main() const { return fast ? *fast : published; }
  /// What makes a claim hold that did not; empty if it held.
  [[nodiscard]] std::string explanation() const;
};

std::vector<Finding> findings(Lab& lab);

struct Figure {
  std::string what;
  std::string unit;
  Estimate estimate;
};

std::vector<Figure> zone_figures(Lab& lab);

}  // namespace luxveil::paper
