// Timing luxveil against a peer, and reporting both.
#pragma once

#include <Eigen/Core>

#include "bench/measure.hpp"
#include "host/runtime/reference_backend.hpp"

namespace luxveil::bench {

struct Timed {
  std::vector<double> values;
  double microseconds = 0;  // For each realization
};

/// In short turns, so that a drifting machine slows both alike. Our time is that of whole studies;
/// the peer's is that of its solves alone, one for each of its values.
void time_in_turns(const Study& study, Timed& ours, Timed& peer,
                   const std::function<void(std::size_t row)>& solve_by_peer);

/// The time for a realization of one study over that of another, in turns.
double time_ratio(const Study& study, const Study& other);

/// For each row.
std::vector<double> best_of(const std::vector<Timed>& results);

void report(benchmark::UserCounters& counters, const std::string& who, const Timed& timed,
            const std::vector<double>& best);

void report_contest(benchmark::UserCounters& counters, const Timed& ours, const Timed& slsqp);

/// A study's first draws, and our designs for them.
struct Sampled {
  Sampled(const Study& study, std::size_t rows);

  /// In units of the swing limit.
  [[nodiscard]] Eigen::MatrixXd design(std::size_t row) const;

  Job job;
  reference::Chunk chunk;
  Precoders precoders;
};

}  // namespace luxveil::bench
