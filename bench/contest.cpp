#include "bench/contest.hpp"

#include <numeric>

#include "host/runtime/stopwatch.hpp"
#include "host/study/agenda.hpp"

namespace luxveil::bench {

void time_in_turns(const Study& study, Timed& ours, Timed& peer,
                   const std::function<void(std::size_t row)>& solve_by_peer) {
  constexpr std::size_t turns = 8;
  const std::uint64_t count = realizations_for(study, 0.5);
  for (std::size_t turn = 0; turn < turns; ++turn) {
    ours.microseconds += 1e6 * time_whole_run(study, count) / static_cast<double>(count * turns);
    const Stopwatch watch;
    for (std::size_t row = turn; row < peer.values.size(); row += turns) solve_by_peer(row);
    peer.microseconds += 1e6 * watch.seconds() / static_cast<double>(peer.values.size());
  }
}

double time_ratio(const Study& study, const Study& other) {
  const std::uint64_t count = realizations_for(study, 0.4);
  const std::uint64_t other_count = realizations_for(other, 0.4);
  double seconds = 0;
  double other_seconds = 0;
  for (int turn = 0; turn < 5; ++turn) {
    seconds += time_whole_run(study, count) / static_cast<double>(count);
    other_seconds += time_whole_run(other, other_count) / static_cast<double>(other_count);
  }
  return seconds / other_seconds;
}

std::vector<double> best_of(const std::vector<Timed>& results) {
  std::vector<double> best = results[0].values;
  for (const Timed& other : results)
    std::ranges::transform(best, other.values, best.begin(), std::ranges::max);
  return best;
}

void report(benchmark::UserCounters& counters, const std::string& who, const Timed& timed,
            const std::vector<double>& best) {
  const double slack =
      1e-4 * std::reduce(best.begin(), best.end()) / static_cast<double>(best.size());
  double within = 0;
  for (std::size_t row = 0; row < best.size(); ++row)
    within += timed.values[row] >= 0.99 * best[row] - slack ? 1 : 0;
  counters[who + "_us"] = timed.microseconds;
  counters[who + "_mean_percent"] = 100 * std::reduce(timed.values.begin(), timed.values.end()) /
                                    std::reduce(best.begin(), best.end());
  counters[who + "_rows_percent"] = 100 * within / static_cast<double>(best.size());
}

void report_contest(benchmark::UserCounters& counters, const Timed& ours, const Timed& slsqp) {
  const std::vector<double> best = best_of({ours, slsqp});
  report(counters, "ours", ours, best);
  report(counters, "slsqp", slsqp, best);
  counters["speedup"] = slsqp.microseconds / ours.microseconds;
}

Sampled::Sampled(const Study& study, std::size_t rows) {
  ThreadPool pool(choose_engine(study.solver, 0));
  Agenda agenda(study);
  agenda.furnish(study);
  job = agenda.jobs[0];
  job.keep_designs = true;
  const DrawRange range = draws_of(study, 0, rows);
  chunk.draw(agenda.sites[0], range);
  precoders = solve_drawn(pool, job, agenda.sites[0], range).precoders;
}

Eigen::MatrixXd Sampled::design(std::size_t row) const {
  return Eigen::Map<const Eigen::MatrixXd>(&precoders.amperes[row * job.model.design_size()],
                                           job.model.leds, job.model.columns()) /
         job.model.amplitude_limit;
}

}  // namespace luxveil::bench
