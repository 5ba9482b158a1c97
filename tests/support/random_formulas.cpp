#include "tests/support/random_formulas.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/model/model.hpp"

namespace luxveil {
namespace {

using Text = const char*;

struct FullSwing {
  double sinr;  // The median among the Bobs
  double watts;
};

FullSwing at_full_swing(const RandomScenario& drawn) {
  constexpr std::size_t rows = 15;
  Scenario plain = drawn.scenario;
  plain.room.reflectance = {};
  const Problem miso{Scheme::miso, Csi::unknown, ArtificialNoise::none, drawn.problem.power_dbm};
  const auto leds = static_cast<int>(plain.leds.positions.size());
  const double limit = make_model(plain, miso, leds, 0, 1).amplitude_limit;
  std::vector<Score> scores = score(plain, miso, draw_channels(plain, 0, rows, drawn.seed),
                                    {leds, 0, std::vector(rows * leds, limit)});
  std::ranges::sort(scores, {}, &Score::sinr_bob);
  return {std::max(scores[rows / 2].sinr_bob, 1e-12),
          plain.leds.swing_resistance * limit * limit * leds};
}

/// For each Bob.
std::string benefit(Dice& dice, bool has_listeners, bool collude) {
  if (!has_listeners || dice.chance(0.3))
    return dice.one_of<Text>({"sinr", "rate", "log2(1 + sinr)", "sqrt(sinr)"});
  if (collude || dice.chance(0.6))
    return dice.one_of<Text>({"secrecy_rate", "max(0, secrecy_rate)", "rate - leak_rate / 2"});
  return dice.one_of<Text>({"log2(1 + sinr) - log2(1 + eve_sinr)",
                            "log1p(sinr) - log1p(total(eve_sinr))", "sinr / (1 + eve_sinr)"});
}

std::string cap(Dice& dice, bool has_listeners, bool collude) {
  if (!has_listeners || dice.chance(0.3))
    return dice.one_of<Text>({"swing_power <= budget", "interference <= cap"});
  if (collude || dice.chance(0.25)) return "leak_rate <= log2(1 + cap) / 2";
  return dice.one_of<Text>(
      {"eve_sinr <= cap", "total(eve_sinr) <= cap", "worst(eve_signal) <= cap"});
}

std::string floor(Dice& dice, bool has_listeners) {
  if (has_listeners && dice.chance(0.5)) return "secrecy_rate >= log2(1 + floor) / 4";
  return dice.one_of<Text>({"sinr >= floor", "db(sinr) >= db(floor)", "mean(sinr) >= floor"});
}

}  // namespace

void state_a_problem(Dice& dice, RandomScenario& drawn) {
  Problem& problem = drawn.problem;
  Leds& leds = drawn.scenario.leds;
  if (leds.swing_resistance == 0) leds.swing_resistance = Leds{}.swing_resistance;
  drawn.bobs = std::min(dice.one_of({1, 1, 1, 2, 2, 3}), static_cast<int>(leds.positions.size()));
  if (drawn.bobs > 1) drawn.eves = dice.one_of({0, 1, 1, 2});
  if (drawn.bobs > 1 && dice.chance(0.2)) problem.other_bobs = OtherBobs::untrusted;
  const bool collude = drawn.eves > 1 && dice.chance(0.15);
  if (collude) problem.eve_model = EveModel::colluding;
  const bool has_listeners = drawn.eves > 0 || problem.other_bobs == OtherBobs::untrusted;

  const FullSwing full = at_full_swing(drawn);
  const double sinr = std::min(full.sinr * dice.spread(1e-3, 0.05) / drawn.bobs, 100.0);
  problem.let = {{"floor", sinr},
                 {"cap", sinr * dice.spread(0.03, 1)},
                 {"budget", full.watts * dice.spread(0.02, 0.5)},
                 {"full", full.watts}};
  if (dice.chance(0.35)) {
    problem.minimize = has_listeners && dice.chance(0.3)
                           ? "sum(max(0, leak_rate)) + swing_power / full"
                           : dice.one_of<Text>({"swing_power", "swing_power + an_power"});
    problem.subject_to = {floor(dice, has_listeners)};
  } else {
    const std::string each = benefit(dice, has_listeners, collude);
    const std::string all = drawn.bobs == 1
                                ? "(" + each + ")"
                                : fmt::format("{}({})", dice.one_of<Text>({"sum", "min"}), each);
    problem.maximize =
        all + dice.one_of<Text>({"", "", " / power", " / (full + 10 * swing_power)"});
    if (dice.chance(0.2)) problem.subject_to = {floor(dice, has_listeners)};
  }
  if (dice.chance(0.5)) problem.subject_to.push_back(cap(dice, has_listeners, collude));
}

Problem relaxed(Problem problem) {
  for (auto& [name, value] : problem.let) {
    if (name == "floor") value /= 1.2;
    if (name == "cap" || name == "budget") value *= 1.2;
  }
  return problem;
}

std::string formulas_of(const Problem& problem) {
  return fmt::format("{} {}{}{}", problem.minimize ? "least" : "most",
                     problem.minimize.value_or(problem.maximize.value_or("")),
                     problem.subject_to.empty() ? "" : " with ",
                     fmt::join(problem.subject_to, " and "));
}

}  // namespace luxveil
