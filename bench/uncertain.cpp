// The least power for 1 bit of secrecy under uncertainty, beside SLSQP and beside known channels.
#include <map>
#include <numeric>

#include "bench/contest.hpp"
#include "bench/uncertain_slsqp.hpp"

namespace luxveil::bench {
namespace {

Study with_errors(Csi csi, ChannelErrors errors) {
  Study study = make_study(Scheme::miso, csi, 3);
  study.powers_dbm = {35};
  study.scenario.errors = errors;
  return study;
}

Study least_power(Csi csi, const std::string& constraint, ChannelErrors errors = {}) {
  Study study = with_errors(csi, errors);
  study.minimize = "swing_power";
  study.subject_to = {constraint};
  return study;
}

/// A mean of inverse powers would be that of a few easy draws, so each counts as a share.
void report_shares(benchmark::UserCounters& counters, const Sampled& sampled, Timed ours,
                   const std::vector<Eigen::MatrixXd>& designs, Timed peer) {
  for (std::size_t row = 0; row < designs.size(); ++row) {
    const double own = std::fmax(0, 1 / sampled.design(row).squaredNorm());
    const double other = designs[row].size() > 0 ? 1 / designs[row].squaredNorm() : 0;
    ours.values[row] = own > 0 ? own / std::max(own, other) : 0;
    peer.values[row] = other > 0 ? other / std::max(own, other) : 0;
  }
  report_contest(counters, ours, peer);
}

/// The cost of the worst case, for the least power and for the most secrecy.
void over_known_channels(ErrorModel shape, benchmark::UserCounters& counters) {
  const ChannelErrors errors{0.05, 0.1, 0, 0, shape};
  counters["least_power"] =
      time_ratio(least_power(Csi::estimated, "worst_case(secrecy_rate) >= 1", errors),
                 least_power(Csi::known, "secrecy_rate >= 1"));
  Study robust = with_errors(Csi::estimated, errors);
  Study known = with_errors(Csi::known, {});
  robust.maximize = "worst_case(secrecy_rate)";
  known.maximize = "secrecy_rate";
  counters["most_secrecy"] = time_ratio(robust, known);
}

void worst_case(int starts, benchmark::UserCounters& counters) {
  const ChannelErrors errors{0.05, 0.1, 0, 0, ErrorModel::box};
  const Study study = least_power(Csi::estimated, "worst_case(secrecy_rate) >= 1", errors);
  constexpr std::size_t rows = 1000;
  const Sampled sampled(study, rows);
  Timed ours{std::vector<double>(rows)};
  Timed peer = ours;
  std::vector<Eigen::MatrixXd> designs(rows);
  time_in_turns(study, ours, peer, [&](std::size_t row) {
    designs[row] =
        worst_case_by_slsqp(sampled.chunk.estimate(sampled.job, row), errors, starts, row);
  });
  report_shares(counters, sampled, ours, designs, peer);
}

/// Making the peer's truths is not timed.
void outage(int starts, int planned, benchmark::UserCounters& counters) {
  constexpr std::size_t rows = 400;
  const Study study =
      least_power(Csi::estimated, "probability(secrecy_rate >= 1) >= 0.95", {0.05, 0.1});
  const Sampled sampled(study, rows);
  const auto truths = [&](std::size_t row, int count, int purpose) {
    return stacked(sampled.chunk.samples(sampled.job, row, count, purpose));
  };
  std::vector<std::pair<TrueGains, TrueGains>> given;
  given.reserve(rows);
  for (std::size_t row = 0; row < rows; ++row)
    given.emplace_back(truths(row, planned, 0), truths(row, 16384, 1));
  Timed ours{std::vector<double>(rows)};
  Timed peer = ours;
  std::vector<Eigen::MatrixXd> designs(rows);
  time_in_turns(study, ours, peer, [&](std::size_t row) {
    designs[row] = outage_by_slsqp(sampled.chunk.estimate(sampled.job, row), given[row].first,
                                   given[row].second, starts, row);
  });
  report_shares(counters, sampled, ours, designs, peer);
  std::map<std::string, std::vector<double>> outages;
  for (std::size_t row = 0; row < rows; ++row) {
    const TrueGains fresh = truths(row, 65536, 2);
    if (sampled.design(row).allFinite())
      outages["ours"].push_back(100 * outage_of(fresh, sampled.design(row)));
    if (designs[row].size() > 0) outages["slsqp"].push_back(100 * outage_of(fresh, designs[row]));
  }
  for (const auto& [who, percents] : outages) {
    counters[who + "_outage_percent"] =
        std::reduce(percents.begin(), percents.end()) / static_cast<double>(percents.size());
    counters[who + "_worst_outage_percent"] = std::ranges::max(percents);
  }
}

}  // namespace

void add_uncertainty_benchmarks() {
  using Counters = benchmark::UserCounters;
  for (const int starts : {8, 16}) {
    add("uncertain/worst_case/" + std::to_string(starts) + "_starts",
        [starts](Counters& counters) { worst_case(starts, counters); });
  }
  for (const int starts : {4, 8}) {
    add("uncertain/outage/" + std::to_string(starts) + "_starts",
        [starts](Counters& counters) { outage(starts, 128 * starts, counters); });
  }
  add("uncertain/over_known/box",
      [](Counters& counters) { over_known_channels(ErrorModel::box, counters); });
  add("uncertain/over_known/ball",
      [](Counters& counters) { over_known_channels(ErrorModel::ball, counters); });
}

}  // namespace luxveil::bench
