// luxveil beside SLSQP on the same channels, one thread each.
#include <fmt/format.h>

#include <cmath>

#include "bench/contest.hpp"
#include "bench/slsqp.hpp"
#include "host/runtime/batch.hpp"
#include "host/runtime/stopwatch.hpp"
#include "host/study/tally.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil::bench {
namespace {

class Contest {
 public:
  Contest(Study study, std::size_t rows)
      : study_(std::move(study)),
        problem_(study_.single().problem),
        channels_(draw_channels(study_.scenario, study_.most_eves(), rows, study_.seed)) {}

  /// Ours and SLSQP's.
  [[nodiscard]] std::vector<Timed> race(Method method, int effort, int starts) const {
    Study study = study_;
    study.solver.method = method;
    study.solver.effort = effort;
    const ChannelView view = view_of(channels_);
    const Job job = make_job(study_.scenario, problem_, {}, view.leds, view.eves);
    Timed ours{objectives(study.solver)};
    Timed peer{std::vector<double>(view.count())};
    time_in_turns(study, ours, peer, [&](std::size_t row) {
      peer.values[row] = solve_by_slsqp(job.model, view.at(row), starts, row);
    });
    return {ours, peer};
  }

  [[nodiscard]] Timed by_slsqp(int starts, double tolerance) const {
    const ChannelView view = view_of(channels_);
    const Job job = make_job(study_.scenario, problem_, {}, view.leds, view.eves);
    Timed peer;
    const Stopwatch watch;
    for (std::size_t row = 0; row < view.count(); ++row)
      peer.values.push_back(solve_by_slsqp(job.model, view.at(row), starts, row, tolerance));
    peer.microseconds = 1e6 * watch.seconds() / static_cast<double>(view.count());
    return peer;
  }

  /// The best that 16 times our effort, or any of these, found for each row.
  [[nodiscard]] std::vector<double> best_known(std::vector<Timed> others) const {
    others.push_back({objectives({.backend = BackendKind::cpu, .effort = 16})});
    return best_of(others);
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
  for (const int digits : {2, 3, 4, 5}) {
    for (const int starts : {1, 2, 4, 8, 16}) {
      names.push_back(fmt::format("slsqp_{}_to_{}", starts, digits));
      results.push_back(contest.by_slsqp(starts, std::pow(10, -digits)));
    }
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
  for (const int power : {0, 55}) {
    Study study = headline();
    study.powers_dbm = {static_cast<double>(power)};
    add_contest(fmt::format("known_miso_3_eves_at_{}_dbm", power), study, 2000);
  }
  for (const auto& [side, rows] : {std::pair{4, 200}, {6, 50}, {8, 16}}) {
    for (const int eves : {4, 16}) {
      add_contest(fmt::format("known_miso_{}_leds_{}_eves", side * side, eves),
                  make_study(Scheme::miso, Csi::known, eves, side), rows);
    }
  }
  add("trade_off", trade_off);
}

}  // namespace luxveil::bench
