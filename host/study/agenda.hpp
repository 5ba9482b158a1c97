// A study as work: a job for each combination, grouped so that designs meet on the same draws.
#pragma once

#include "host/runtime/batch.hpp"
#include "host/settings/study.hpp"
#include "host/study/tally.hpp"

namespace luxveil {

/// Two combinations that differ only in the design.
struct Pair {
  std::size_t first;
  std::size_t second;
};

/// The combinations that share everything but the design.
struct Group {
  std::vector<std::size_t> members;
  std::size_t first_pair = 0;
};

struct Agenda {
  /// Refuses a study with any impossible combination.
  /// `leds` are those of a file of channels, which takes the place of the room.
  explicit Agenda(const Study& study, int leds = 0);

  /// Builds the sites and the zones, which can take seconds.
  void furnish(const Study& study);
  [[nodiscard]] double work_each() const;
  [[nodiscard]] double work_for_a_gpu(double realizations) const;
  [[nodiscard]] Totals empty_totals() const;

  std::vector<Combination> combinations;
  std::vector<Job> jobs;
  std::vector<Group> groups;
  std::vector<Pair> pairs;  // Group by group
  std::vector<std::shared_ptr<const Site>>
      sites;                  // For each point of the sweeps; see DrawRange::chances
  std::vector<Light> lights;  // The same; none without a room
};

/// The study's own draws, from this many after its first.
DrawRange draws_of(const Study& study, std::uint64_t skipped, std::size_t count);
/// The same, with the truths that `run` scores on.
DrawRange scored_draws_of(const Study& study, std::uint64_t skipped, std::size_t count);

}  // namespace luxveil
