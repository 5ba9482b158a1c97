// Timing luxveil against a peer, and reporting both.
#pragma once

#include <Eigen/Core>

#include "bench/measure.hpp"
#include "kernels/backend.hpp"

namespace luxveil::bench {

struct Timed {
  std::vector<double> values;
  double microseconds = 0;  // For each realization
};

/// In short turns, so that a drifting machine slows both alike. Our time is that of whole studies;
/// the peer's is that of its solves alone, one for each of its values.
void time_in_turns(const Study& study, Timed& ours, Timed& peer,
                   const std::function<void(std::size_t row)>& solve_by_peer);

/// For each row.
std::vector<double> best_of(const std::vector<Timed>& results);

void report(benchmark::UserCounters& counters, const std::string& who, const Timed& timed,
            const std::vector<double>& best);

void report_contest(benchmark::UserCounters& counters, const Timed& ours, const Timed& slsqp);

/// In units of the swing limit.
Eigen::MatrixXd design_in(const Precoders& precoders, const Job& job, std::size_t row);

}  // namespace luxveil::bench
