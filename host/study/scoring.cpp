#include "host/study/scoring.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/model/feasibility.hpp"
#include "host/model/information.hpp"

namespace luxveil {

std::vector<Problem> problems_by_power(const Study& study) {
  Study one = study;
  one.powers_dbm.resize(1);
  one.illuminances.clear();
  std::vector<Problem> problems(study.powers_dbm.size(), one.single().problem);
  for (std::size_t i = 0; i < problems.size(); ++i) problems[i].power_dbm = study.powers_dbm[i];
  return problems;
}

void note_assumed_room(const Study& study, const Notify& notify) {
  const auto given = [&](const char* key) { return study.given(key); };
  if (study.csis[0] != Csi::zone ||
      std::ranges::any_of(std::array{"gain_table", "leds.positions", "leds.grid"}, given))
    return;
  notify(fmt::format(
      "warning: csi = zone assumes {} room, {} m, with LEDs 1 to 4 at (-1.41, -1.41), (1.41, "
      "-1.41), (1.41, 1.41) and (-1.41, 1.41). "
      "If the channels come from another, give it in a study file (--study), or as a gain table",
      given("room.size") ? "the paper's LEDs in your" : "the paper's",
      fmt::join(study.scenario.room.size, " × ")));
}

Judged judge_design(const formula::Judge& judge, const double* gains, const double* design,
                    bool exactly, BobRates* each) {
  const kernels::Verdict verdict = judge(gains, design);
  return {score_any_design(judge.model(), gains, design, each), verdict.violation,
          exactly ? exact_rates_of(judge.model(), gains, design) : ExactRates{NAN, NAN},
          verdict.objective};
}

}  // namespace luxveil
