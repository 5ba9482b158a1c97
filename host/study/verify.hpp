// Checks a batched back end against the reference path.
#pragma once

#include "host/runtime/batch.hpp"
#include "host/runtime/reference_backend.hpp"

namespace luxveil {

inline constexpr double violation_tolerance = 1e-6;
inline constexpr double score_tolerance = 1e-9;
/// Of a receiver's total gain, on average: the reflections are interpolated in a table.
inline constexpr double reflection_tolerance = 0.02;

/// A row far below the mean would turn rounding into a large gap, so it counts as this share of it.
inline constexpr double least_row_share = 0.01;

/// A gap is how far a design's objective falls short of the reference's, as a share of the larger.
struct Comparison {
  std::vector<double> gaps;   // Sorted; negative where the back end does better
  double mean_shortfall = 0;  // Of the mean objective. Doing better elsewhere makes up for nothing.
  double share_within = 0;    // Of the rows: with a gap of at most 1%
  double violation = 0;       // The largest, by the reference's own check
  double score_error = 0;     // The largest, against the reference's own scoring
  int false_statuses = 0;     // Infeasible, or a numerical error, where the reference has a design

  /// Each limit that is not met, in words.
  [[nodiscard]] std::vector<std::string> failures(double tolerance) const;
  [[nodiscard]] bool passes(double tolerance) const { return failures(tolerance).empty(); }
};

/// What a row's design was meant to maximise, by the reference's formulas; NaN without a design.
double gain_of(const Job& job, const reference::Chunk& channels, const Designs& designs,
               std::size_t row);

Comparison compare(const Job& job, const reference::Chunk& channels, const Designs& designs,
                   const Designs& reference);

/// The mean error of these drawn channels against the reference's optics, as a share of the gains.
double channel_error(const Scenario& scenario, const Site& site, const DrawRange& range,
                     const Channels& channels);

}  // namespace luxveil
