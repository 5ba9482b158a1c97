#include "host/study/scoring.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/model/feasibility.hpp"
#include "host/model/information.hpp"
#include "host/model/site.hpp"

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

void judge_designs(const Judge& judge, const ChannelView& channels, const double* designs,
                   bool exactly, Judged* rows, BobRates* each) {
  const kernels::Model& model = judge.model();
  const std::vector<kernels::Verdict> verdicts = judge(channels, designs);
  for (std::size_t row = 0; row < verdicts.size(); ++row) {
    const double* design = designs + row * model.design_size();
    rows[row] = {score_any_design(model, channels.at(row), design, each + row * model.bobs),
                 verdicts[row].violation,
                 exactly ? exact_rates_of(model, channels.at(row), design) : ExactRates{NAN, NAN},
                 verdicts[row].objective};
  }
}

void note_unscored_errors(const Study& study, const Notify& notify) {
  if (study.csis[0] != Csi::estimated || !has_errors(study.scenario.errors) || study.has_formulas())
    return;
  notify(
      "warning: these scores are on the given channels, and not under the errors; for the mean SEE "
      "under them, "
      "add maximize = see and read the objective");
}

}  // namespace luxveil
