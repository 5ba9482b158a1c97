#include "host/settings/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formats/array_table.hpp"
#include "host/formats/gains.hpp"
#include "host/model/validate.hpp"
#include "host/settings/names.hpp"

namespace luxveil {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw InputError(message);
}

void place_grid(Study& study, std::array<int, 2> grid) {
  require(!study.given("leds.positions"), "leds.grid: give either a grid or leds.positions");
  require(
      grid[0] >= 1 && grid[1] >= 1 && grid[0] <= max_leds && grid[1] <= max_leds &&
          grid[0] * grid[1] >= min_leds && grid[0] * grid[1] <= max_leds,
      fmt::format("leds.grid: {} × {} is not {} to {} LEDs", grid[0], grid[1], min_leds, max_leds));
  const auto& size = study.scenario.room.size;
  const auto along = [&](int axis, int index) {
    return (index - (grid.at(axis) - 1) / 2.0) *
           study.led_spacing.value_or(size.at(axis) / grid.at(axis));
  };
  auto& positions = study.scenario.leds.positions;
  positions.clear();
  for (int row = 0; row < grid[1]; ++row) {
    for (int column = 0; column < grid[0]; ++column)
      positions.push_back({along(0, column), along(1, row), size[2]});
  }
}

void place_leds(Study& study) {
  require(study.led_spacing.value_or(1) > 0, "leds.spacing: must be above 0");
  require(study.led_grid || !study.led_spacing, "leds.spacing: needs leds.grid");
  if (study.led_grid) return place_grid(study, *study.led_grid);
  for (auto& position : study.scenario.leds.positions) {
    if (std::isnan(position[2]) || !study.given("leds.positions"))
      position[2] = study.scenario.room.size[2];
  }
}

/// A table's rows stand for positions, poses and reflections, so settings for those would be lost.
void require_no_geometry(const Study& study) {
  for (const char* key : {"room.reflectance", "receiver.posture", "receiver.tilt_deg", "bob.region",
                          "bob.points", "eve.region", "eve.points", "zone.region", "zone.points"}) {
    require(!study.given(key),
            fmt::format("{}: has no effect with a gain table; leave out one of them", key));
  }
}

void require_no_file_settings(const Study& study) {
  for (const auto& [key, origin] : study.origins) {
    require(!key.starts_with("input."),
            key +
                ": describes a file of gains, and there is none; the room's own LEDs are set by "
                "leds.grid or leds.positions in a study file");
  }
}

void check(const Study& study) {
  const std::size_t combinations =
      element_count({study.schemes.size(), study.csis.size(), study.ans.size(),
                     study.powers_dbm.size(), study.rhos.size(), study.eves.size()});
  require(combinations <= most_combinations,
          fmt::format("the lists make {} combinations, and the limit is {}", combinations,
                      most_combinations));
  require(study.realizations >= 1 && study.realizations <= most_realizations,
          "realizations: must be from 1 to 1e15");
  require(study.first_realization <= UINT64_MAX - most_realizations,
          "first_realization: is too large");
  require(study.precision >= 0 && study.precision < 1,
          "precision: must be a share from 0 to 1, such as 0.01");
  require(study.outage_rates.size() <= 100 && std::ranges::min(study.outage_rates) >= 0,
          "outage_rates: must be at most 100 rates, none of them negative");
  require(study.input.scale > 0, "input.scale: must be above 0");
  require(
      !study.given("input.leds") || (study.input.leds >= min_leds && study.input.leds <= max_leds),
      fmt::format("input.leds: must be from {} to {}", min_leds, max_leds));
  const std::string& decimal = study.input.decimal;
  require(decimal.empty() || decimal == "point" || decimal == "comma",
          "input.decimal: must be point or comma");
  for (const int eves : study.eves) validate_sizes(min_leds, eves);
  validate(study.solver);
  validate_hardware(study.scenario);
}

}  // namespace

int Study::most_eves() const { return std::ranges::max(eves); }

std::vector<Combination> Study::combinations() const {
  std::vector<Combination> all{{{.sinr_floor_db = sinr_floor_db, .rate_noise = rate_noise}, 0}};
  const auto expand = [&all](const auto& values, auto member) {
    std::vector<Combination> longer;
    for (Combination combination : all) {
      for (const auto value : values) {
        member(combination) = value;
        longer.push_back(combination);
      }
    }
    all = std::move(longer);
  };
  expand(schemes, [](Combination& one) -> auto& { return one.problem.scheme; });
  expand(csis, [](Combination& one) -> auto& { return one.problem.csi; });
  expand(ans, [](Combination& one) -> auto& { return one.problem.an; });
  expand(powers_dbm, [](Combination& one) -> auto& { return one.problem.power_dbm; });
  expand(rhos, [](Combination& one) -> auto& { return one.problem.rho; });
  expand(eves, [](Combination& one) -> auto& { return one.eves; });
  return all;
}

Combination Study::single() const {
  for (const auto& [key, count] : {std::pair{"scheme", schemes.size()},
                                   {"csi", csis.size()},
                                   {"an", ans.size()},
                                   {"power_dbm", powers_dbm.size()},
                                   {"rho", rhos.size()}}) {
    require(count == 1,
            with_origin(fmt::format("{}: takes one value here; `run` takes lists", key)));
  }
  return {combinations().front().problem, most_eves()};
}

std::string Study::with_origin(const std::string& message) const {
  const auto origin = origins.find(message.substr(0, message.find(':')));
  if (origin == origins.end() || origin->second.empty()) return message;
  return origin->second.starts_with("--") ? origin->second + message.substr(origin->first.size())
                                          : fmt::format("{}: {}", origin->second, message);
}

void complete(Study& study, const Notify& notify, bool has_channel_file) {
  // With a stopping rule, the number of realizations is only a cap.
  if (study.precision > 0 && !study.given("realizations")) study.realizations = 1'000'000'000;
  Scenario& scenario = study.scenario;
  if (!scenario.eves.region && scenario.eves.points.empty())
    scenario.eves.region = scenario.zone.region;
  study.naming_origins([&] {
    place_leds(study);
    check(study);
    if (!study.gain_table.empty()) require_no_geometry(study);
    if (study.gain_table.empty() && !has_channel_file) require_no_file_settings(study);
  });
  if (!study.gain_table.empty())
    scenario.gain_table = read_gain_table(study.gain_table, study.input, notify);
}

std::string design_cells(const Problem& problem) {
  return fmt::format("{},{},{}", word_for(problem.scheme), word_for(problem.csi),
                     word_for(problem.an));
}

std::string combination_cells(const Combination& combination) {
  const Problem& problem = combination.problem;
  return fmt::format("{},{},{},{}", design_cells(problem), problem.power_dbm, problem.rho,
                     combination.eves);
}

}  // namespace luxveil
