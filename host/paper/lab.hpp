// Means over the paper's room, on draws that every experiment shares.
//
// Panels and claims are evaluated twice. The first pass only notes which means they ask for; the
// lab then solves those experiments, and the second pass gets the answers.
#pragma once

#include <array>
#include <functional>
#include <map>

#include "host/runtime/thread_pool.hpp"
#include "host/study/intervals.hpp"

namespace luxveil::paper {

struct Experiment {
  Scheme scheme = Scheme::selective_siso;
  Csi csi = Csi::unknown;
  ArtificialNoise an = ArtificialNoise::general;
  double power_dbm = 26;
  double rho = Problem{}.rho;
  int eves = 1;
  Method method = Method::fast;
  bool thinned = false;    // Slow ones take only the first realizations
  bool east_zone = false;  // A zone design that expects Eve at x > 0

  friend std::partial_ordering operator<=>(const Experiment&, const Experiment&) = default;
};

enum class Quantity : std::uint8_t {
  feasible,
  ee,
  see,
  sinr_bob,
  sinr_eve,
  // From here on they need the designs.
  see_unclamped,
  see_mean_over_eves,
  see_random_direction,
  see_eve_anywhere,  // These three average each design over many independent Eves
  see_eve_east,
  see_eve_west,
  reflected_share,  // Of Bob's light, with walls of reflectance 0.5
  first_trace_row,
};

inline Quantity trace_row(int row) {
  return static_cast<Quantity>(static_cast<int>(Quantity::first_trace_row) + row);
}

/// The mean of a quantity in an experiment.
using Means = std::function<double(const Experiment&, Quantity)>;
using Statistic = std::function<double(const Means&)>;

class Lab {
 public:
  static constexpr std::size_t folds = 40;
  static constexpr std::uint64_t least_realizations = 2 * folds;

  Lab(std::uint64_t realizations, std::uint64_t seed, int effort)
      : realizations_(realizations), seed_(seed), effort_(effort) {}

  /// Its interval is the jackknife's over folds of realizations, and so is paired across
  /// experiments.
  Estimate estimate(const Statistic& statistic);
  Estimate mean(const Experiment& experiment, Quantity quantity);

  [[nodiscard]] double work() const;
  void solve(ThreadPool& pool, const Watcher& watcher);

  [[nodiscard]] std::uint64_t realizations(bool thinned) const;
  [[nodiscard]] std::uint64_t seed() const { return seed_; }

 private:
  using Sums = std::map<Quantity, std::array<double, folds>>;

  [[nodiscard]] Job job_for(const Experiment& experiment) const;
  [[nodiscard]] double work_for(const Experiment& experiment) const;
  double mean_without(std::size_t fold, const Experiment& experiment, Quantity quantity);

  std::uint64_t realizations_;
  std::uint64_t seed_;
  int effort_;
  bool solved_ = false;
  std::map<Experiment, Sums> sums_;
};

}  // namespace luxveil::paper
