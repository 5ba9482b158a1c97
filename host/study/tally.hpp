// What a study keeps of its realizations. Tallies of any parts merge into exactly that of the
// whole.
#pragma once

#include <array>
#include <cmath>
#include <span>

#include "host/study/exact_sum.hpp"
#include "host/study/histogram.hpp"
#include "host/study/intervals.hpp"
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
  [[nodiscard]] Estimate mean_of(std::uint64_t count) const;
};

/// Of one combination.
struct Tally {
  std::array<std::uint64_t, 6> statuses{};
  Moments ee;
  Moments see;
  Moments secrecy_rate;
  Histogram see_spread;
  Histogram rate_spread;
  std::vector<std::uint64_t> outages;  // For each target rate
  std::uint64_t exactly_scored = 0;
  Moments exact_secrecy_rate;
  Moments exact_surplus;  // Over the bound, on the same realizations

  void add(std::span<const Status> status, std::span<const Score> scores,
           std::span<const double> target_rates);
  void add_counted(const kernels::CountLayout& layout, const std::uint64_t* counters);
  void add_exact(const ExactRates& exact, const Score& score);
  void merge(const Tally& other);
  [[nodiscard]] std::uint64_t realizations() const;
  [[nodiscard]] std::uint64_t feasible() const;
};

/// Of two designs on the same draws: the squared differences. Their sums follow from the tallies.
struct PairTally {
  ExactSum ee;
  ExactSum see;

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
