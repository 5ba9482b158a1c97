// Colluding Eves, several Bobs, zones and estimated channels, beside SLSQP on the same channels.
#include "bench/contest.hpp"
#include "bench/open_slsqp.hpp"
#include "host/reference/search.hpp"

namespace luxveil::bench {
namespace {

void contest(const Study& study, std::size_t rows, benchmark::UserCounters& counters) {
  const Sampled sampled(study, rows);
  const Job& job = sampled.job;
  const reference::Chunk& chunk = sampled.chunk;
  std::vector<std::vector<reference::Sample>> planned_on(rows);
  for (std::size_t row = 0; row < rows; ++row) planned_on[row] = chunk.samples(job, row, 128, 0);

  Timed ours{std::vector<double>(rows)};
  Timed peer = ours;
  std::vector<Eigen::MatrixXd> peers(rows);
  time_in_turns(study, ours, peer, [&](std::size_t row) {
    peers[row] = design_by_slsqp(chunk.estimate(job, row), planned_on[row], 8, row);
  });

  for (std::size_t row = 0; row < rows; ++row) {
    const reference::Instance instance = chunk.estimate(job, row);
    const auto truths = chunk.samples(job, row, 1024, 1);
    const auto value_of = [&](const Eigen::MatrixXd& design) {
      return truths.empty() ? instance.score(design).see : mean_see(instance, truths, design);
    };
    ours.values[row] = value_of(sampled.design(row));
    peer.values[row] = value_of(peers[row]);
  }
  report_contest(counters, ours, peer);
}

/// Eight real luminaires in a white office, at about 500 lx.
Study in_an_office(Csi csi, int eves) {
  Study study = make_study(Scheme::miso, csi, eves);
  study.powers_dbm = {42};
  study.led_grid = {4, 2};
  Scenario& office = study.scenario;
  office.room = {{8, 5, 3}, {0.5, 0.5, 0.5, 0.5, 0.2, 0.7}, all_bounces};
  office.leds.conversion = 12;
  office.leds.forward_voltage = 30;
  office.leds.max_current = 2;
  office.receiver.height = 0.75;
  complete(study, [](const std::string& /*note*/) {});
  return study;
}

void add_open_contest(const std::string& name, const Study& study, std::size_t rows) {
  add("open/" + name, [=](benchmark::UserCounters& counters) { contest(study, rows, counters); });
}

}  // namespace

void add_open_problem_benchmarks() {
  Study colluding = headline();
  colluding.eve_models = {EveModel::colluding};
  add_open_contest("3_colluding_eves", colluding, 2000);
  Study two_bobs = make_study(Scheme::miso, Csi::known, 1);
  two_bobs.bobs = {2};
  add_open_contest("2_bobs", two_bobs, 1000);
  add_open_contest("zone", make_study(Scheme::miso, Csi::zone, 1), 400);
  add_open_contest("office_zone", in_an_office(Csi::zone, 1), 200);
  Study office = in_an_office(Csi::estimated, 3);
  office.scenario.errors = {.bob_gain = 0.02, .eve_position = 0.5};
  add_open_contest("office_estimate", office, 200);
  for (const auto& [name, errors] : {std::pair{"gain_errors", ChannelErrors{0.1, 0.3}},
                                     {"half_a_metre", {.eve_position = 0.5}},
                                     {"one_metre", {.eve_position = 1}}}) {
    Study estimated = make_study(Scheme::miso, Csi::estimated, 3);
    estimated.scenario.errors = errors;
    add_open_contest(name, estimated, 1000);
  }
}

}  // namespace luxveil::bench
