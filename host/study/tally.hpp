// What a study keeps of its realizations. Tallies of any parts merge into exactly that of the
// whole.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include <functional>
#include "host/study/exact_sum.hpp"
#include "host/study/histogram.hpp"
#include "host/study/intervals.hpp"
#include "kernels/backend.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

using kernels::is_outage;
using kernels::or_zero;

struct Moments {
  ExactSum sum;
  ExactSum squares;

  void add(double value) {
    sum.add(value);
    squares.add(value * value);
  }
  void merge(const Moments& other);
};

struct BobSums {
  Moments rate;
  Moments secrecy_rate;
  std::vector<std::uint64_t> outages;
};

/// The counts and sums of some realizations.
struct Sums {
  std::array<std::uint64_t, kernels::CountLayout::statuses> statuses{};
  Moments ee;
  Moments see;
  Moments secrecy_rate;
  std::vector<std::uint64_t> outages;  // For each target rate
  std::uint64_t exactly_scored = 0;
  Moments exact_secrecy_rate;
  Moments exact_surplus;      // Over the bound, on the same realizations
  std::vector<BobSums> bobs;  // If they are counted one by one
  Moments objective;          // Of those with a design, if the study has formulas

  /// Every `stride`-th row from `first`.
  void add(const Solved& solved, std::span<const ExactRates> exact,
           std::span<const double> target_rates, std::size_t first, std::size_t stride);
  void add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters);
  void merge(const Sums& other);
  [[nodiscard]] std::uint64_t realizations() const;
  [[nodiscard]] std::uint64_t feasible() const;
  [[nodiscard]] std::uint64_t scored_exactly() const { return exactly_scored; }
};

/// Of one combination.
struct Tally {
  using Which = std::function<const Moments&(const Sums&)>;
  using Terms = std::uint64_t (Sums::*)() const;

  /// One for random draws, and one for each scrambling of Sobol's. None until anything is counted.
  std::vector<Sums> parts;
  Histogram see_spread;
  Histogram rate_spread;
  double seconds = 0;             // Of all the workers
  std::uint64_t scaled_back = 0;  // Of the designs of a user's own method

  /// From a GPU's counters if it left any, and else from the rows. `first` is the chunk's first
  /// realization.
  void add(const kernels::CountLayout& layout, std::uint64_t first, const Solved& solved,
           std::span<const ExactRates> exact, std::span<const double> target_rates);
  void merge(const Tally& other);

  [[nodiscard]] std::uint64_t count(const std::function<std::uint64_t(const Sums&)>& of) const;
  [[nodiscard]] std::uint64_t realizations() const { return count(&Sums::realizations); }
  [[nodiscard]] Estimate mean(const Which& which, Terms terms = &Sums::realizations) const;
  /// Of this design less another, given the sum of their squared differences.
  [[nodiscard]] Estimate lead_over(const Tally& other, const Which& which,
                                   const ExactSum& squares) const;
  [[nodiscard]] Interval share(const std::function<std::uint64_t(const Sums&)>& events) const;
};

/// Of two designs on the same draws: the squared differences. Their sums follow from the tallies.
struct PairTally {
  ExactSum ee;
  ExactSum see;
  ExactSum secrecy_rate;
  bool lacks_rate = false;  // For realizations that an older checkpoint counted

  void add(std::span<const Score> first, std::span<const Score> second);
  void add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters, int rival);
};

struct Totals {
  std::vector<Tally> tallies;
  std::vector<PairTally> pairs;

  void merge(const Totals& other);
};

void to_json(nlohmann::json& json, const Totals& totals);
void from_json(const nlohmann::json& json, Totals& totals);

}  // namespace luxveil
