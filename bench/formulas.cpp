// Stated problems, beside SLSQP on the same channels and beside the paper's problem.
#include "bench/contest.hpp"
#include "bench/stated_slsqp.hpp"

namespace luxveil::bench {
namespace {

Study stating(Stated stated, Study study) {
  if (stated == Stated::least_power) {
    study.minimize = "swing_power";
    study.subject_to = {"secrecy_rate >= 1"};
  } else if (stated == Stated::capped_sinr) {
    study.maximize = "sinr";
    study.subject_to = {"eve_sinr <= 1"};
  } else {
    study.maximize = "(log2(1 + sinr) - log2(1 + eve_sinr)) / power";
  }
  return study;
}

void contest(Stated stated, benchmark::UserCounters& counters) {
  constexpr std::size_t rows = 4000;
  const Study study = stating(stated, headline());
  const Sampled sampled(study, rows);
  const Job& job = sampled.job;
  const reference::Chunk& chunk = sampled.chunk;

  Timed ours{std::vector<double>(rows)};
  Timed peer = ours;
  time_in_turns(study, ours, peer, [&](std::size_t row) {
    peer.values[row] = merit_by_slsqp(stated, chunk.estimate(job, row), 8, row);
  });
  for (std::size_t row = 0; row < rows; ++row) {
    ours.values[row] = merit(stated, chunk.estimate(job, row), sampled.design(row));
    // A mean of inverse powers would be that of a few easy draws, so each counts as a share.
    const double best = std::max(ours.values[row], peer.values[row]);
    if (stated != Stated::least_power || best == 0) continue;
    ours.values[row] /= best;
    peer.values[row] /= best;
  }
  report_contest(counters, ours, peer);
  counters["over_the_papers_problem"] = time_ratio(study, headline());
  counters["64_leds_over_16"] =
      time_ratio(stating(stated, make_study(Scheme::miso, Csi::known, 4, 8)),
                 stating(stated, make_study(Scheme::miso, Csi::known, 4, 4)));
}

/// The paper's objective through the interior point, since the tiny term keeps it from the ADMM.
void written_out(Study study, benchmark::UserCounters& counters) {
  const Study built_in = study;
  study.maximize = "sum(max(0, secrecy_rate)) / (power + 1e-9)";
  counters["interior_point_over_admm"] = time_ratio(study, built_in);
}

}  // namespace

void add_formula_benchmarks() {
  for (const auto& [name, stated] : {std::pair{"least_power", Stated::least_power},
                                     {"capped_sinr", Stated::capped_sinr},
                                     {"shannon", Stated::shannon}}) {
    add(std::string("formulas/") + name,
        [stated = stated](benchmark::UserCounters& counters) { contest(stated, counters); });
  }
  Study colluding = headline();
  colluding.eve_models = {EveModel::colluding};
  Study two_bobs = make_study(Scheme::miso, Csi::known, 1);
  two_bobs.bobs = {2};
  for (const auto& [name, study] : {std::pair{"3_eves", headline()},
                                    {"6_eves", make_study(Scheme::miso, Csi::known, 6)},
                                    {"3_colluding_eves", colluding},
                                    {"2_bobs", two_bobs}}) {
    add(std::string("formulas/written_out/") + name,
        [study = study](benchmark::UserCounters& counters) { written_out(study, counters); });
  }
}

}  // namespace luxveil::bench
