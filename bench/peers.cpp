// luxveil beside SLSQP on the same channels, one thread each.
#include <fmt/format.h>

#include <numeric>

#include "bench/measure.hpp"
#include "bench/slsqp.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/tally.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::bench {
namespace {

struct Timed {
  std::vector<double> values;
  double microseconds;  // For each realization
};

class Contest {
 public:
  Contest(Study study, std::size_t rows)
      : study_(std::move(study)),
        problem_(study_.single().problem),
        channels_(draw_channels(study_.scenario, study_.most_eves(), rows, study_.seed)) {}

  /// Ours and SLSQP's, in short turns, so that a drifting machine slows both alike. Our time is
  /// that of whole studies, which begin with these channels; SLSQP's is that of its solves alone.
  [[nodiscard]] std::vector<Timed> race(Method method, int effort, int starts) const {
    constexpr std::size_t turns = 8;
    Study study = study_;
    study.solver.method = method;
    study.solver.effort = effort;
    const std::uint64_t count = realizations_for(study, 0.5);
    const ChannelView view = view_of(channels_);
    const Job job = make_job(study_.scenario, problem_, {}, view.leds, view.eves);
    Timed ours{objectives(study.solver), 0};
    Timed peer{std::vector<double>(view.count()), 0};
    for (std::size_t turn = 0; turn < turns; ++turn) {
      ours.microseconds += 1e6 * time_whole_run(study, count) / static_cast<double>(count * turns);
      const Stopwatch watch;
      for (std::size_t row = turn; row < view.count(); row += turns) {
        peer.values[row] = solve_by_slsqp(job.model, view.at(row), starts, row);
      }
      peer.microseconds += 1e6 * watch.seconds() / static_cast<double>(view.count());
    }
    return {ours, peer};
  }

  /// The best that 16 times our starts, or any of these, found for each row.
  [[nodiscard]] std::vector<double> best_known(const std::vector<Timed>& others) const {
    std::vector<double> best = objectives({.backend = BackendKind::cpu, .effort = 16});
    for (const Timed& other : others)
      std::ranges::transform(best, other.values, best.begin(),
                             [](double a, double b) { return std::max(a, b); });
    return best;
  }

 private:
  [[nodiscard]] std::vector<double> objectives(const SolverSettings& settings) const {
    std::vector<double> values;
    for (const Score& one : solve(study_.scenario, problem_, channels_, settings).scores) {
      values.push_back(or_zero(problem_.csi == Csi::known ? one.see : one.ee));
    }
    return values;
  }

  Study study_;
  Problem problem_;
  Channels channels_;
};

void report(benchmark::UserCounters& counters, const std::string& who, const Timed& timed,
            const std::vector<double>& best) {
  double within = 0;
  for (std::size_t row = 0; row < best.size(); ++row)
    within += timed.values[row] >= std::min(0.99 * best[row], best[row] - 1e-5) ? 1 : 0;
  counters[who + "_us"] = timed.microseconds;
  counters[who + "_mean_percent"] = 100 * std::reduce(timed.values.begin(), timed.values.end()) /
                                    std::reduce(best.begin(), best.end());
  counters[who + "_rows_percent"] = 100 * within / static_cast<double>(best.size());
}

void add_contest(const std::string& name, const Study& study, std::size_t rows) {
  add("peers/" + name, [=](benchmark::UserCounters& counters) {
    const Contest contest(study, rows);
    const std::vector<Timed> results =
        contest.race(Method::fast, 1, study.csis[0] == Csi::known ? 8 : 1);
    const std::vector<double> best = contest.best_known(results);
    report(counters, "ours", results[0], best);
    report(counters, "slsqp", results[1], best);
    counters["speedup"] = results[1].microseconds / results[0].microseconds;
  });
}

void trade_off(benchmark::UserCounters& counters) {
  const Contest contest(make_study(Scheme::miso, Csi::known, 3), 2000);
  std::vector<std::string> names{"paper_1", "slsqp_1"};
  std::vector<Timed> results = contest.race(Method::paper, 1, 1);
  for (const int level : {1, 2, 4, 8}) {
    names.insert(names.end(), {fmt::format("fast_{}", level), fmt::format("slsqp_{}", 2 * level)});
    std::ranges::copy(contest.race(Method::fast, level, 2 * level), std::back_inserter(results));
  }
  const std::vector<double> best = contest.best_known(results);
  for (std::size_t i = 0; i < results.size(); ++i) report(counters, names[i], results[i], best);
}

}  // namespace

void add_peer_benchmarks() {
  add_contest("known_miso_3_eves", make_study(Scheme::miso, Csi::known, 3), 4000);
  add_contest("known_miso_1_eve", make_study(Scheme::miso, Csi::known, 1), 4000);
  add_contest("known_miso_5_eves", make_study(Scheme::miso, Csi::known, 5), 2000);
  add_contest("known_selective_3_eves", make_study(Scheme::selective_siso, Csi::known, 3), 12000);
  add_contest("unknown_miso", make_study(Scheme::miso, Csi::unknown, 1), 50000);
  for (const auto& [side, rows] : {std::pair{4, 200}, {6, 50}, {8, 16}}) {
    for (const int eves : {4, 16}) {
      add_contest(fmt::format("known_miso_{}_leds_{}_eves", side * side, eves),
                  make_study(Scheme::miso, Csi::known, eves, side), rows);
    }
  }
  add("trade_off", trade_off);
}

}  // namespace luxveil::bench
