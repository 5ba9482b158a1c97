#include "host/settings/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <fmt/ranges.h>
#include <ranges>
#include <set>
#include <utility>
#include "host/formats/array_table.hpp"
#include "host/formats/photometry.hpp"
#include "host/formula/syntax.hpp"
#include "host/intake/gains.hpp"
#include "host/model/doubts.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/settings/derived.hpp"
#include "host/settings/names.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/sweeps.hpp"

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
  for (const SettingInfo& setting : all_settings()) {
    require(!setting.clashes_with_table || !study.given(setting.key),
            fmt::format("{}: has no effect with a gain table; leave out one of them", setting.key));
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
  for (const int bobs : study.bobs) validate_sizes(min_leds, 0, bobs);
  require(study.led_pattern.empty() || !study.given("leds.semi_angle_deg"),
          "leds.semi_angle_deg: has no effect with an LED pattern; leave out one of them");
  validate(study.solver);
  validate_hardware(study.scenario);
}

Problem stated_problem(const Study& study) {
  return {.rate_noise = study.rate_noise,
          .other_bobs = study.other_bobs,
          .maximize = study.maximize,
          .minimize = study.minimize,
          .subject_to = study.subject_to};
}

void complete_formulas(Study& study, const Notify& notify) {
  if (study.has_formulas() && !study.given("csi")) study.csis = {Csi::known};
  const formula::Formulas formulas =
      study.naming_origins([&] { return formula::Formulas(stated_problem(study)); });
  for (const auto& [name, value] : study.let) {
    if (!formulas.mention(name)) notify(fmt::format("warning: let: no formula uses {}", name));
  }
}

/// A sweep may pass through an error of 0, so only a study without any is doubted.
void doubt_the_words(const Study& study, const Notify& notify) {
  if (!formula::speaks_of_uncertainty(stated_problem(study))) return;
  bool errs = false;
  for (std::size_t point = 0; point < study.point_count(); ++point)
    errs = errs || has_errors(study.at(point).scenario.errors);
  if (!errs && std::ranges::count(study.csis, Csi::zone) == 0)
    notify(
        "warning: the formulas speak of uncertainty, but every channel is exact; give an error, or "
        "csi = zone");
  if (errs && !study.given("csi"))
    notify(
        "warning: csi is known, so the designs trust the estimates; csi = estimated plans for the "
        "errors");
}

void doubt_the_seating(const Study& study, const Notify& notify) {
  if (study.most_bobs() > 1 && !study.scenario.bob.points.empty()) {
    notify("warning: " +
           study.with_origin("bob.points: each Bob takes one at random, so two may share a point; "
                             "bob.seats (--bob-seats) seats Bob b at point b"));
  }
}

void note_surfaces(const Study& study, const Notify& notify) {
  const auto& shares = study.scenario.room.reflectance;
  if (shares == std::array{shares[0], shares[0], shares[0], shares[0], 0.0, 0.0}) return;
  notify(
      fmt::format("note: the six reflectances are six surfaces: walls {} (-x), {} (+x), {} (-y) "
                  "and {} (+y), floor {}, ceiling {}",
                  shares[0], shares[1], shares[2], shares[3], shares[4], shares[5]));
}

/// `earlier` is a point of the same sweep, whose files need not be read again.
void complete_point(Study& study, const Notify& notify, bool has_channel_file,
                    const Study* earlier) {
  Scenario& scenario = study.scenario;
  if (!scenario.eves.region && scenario.eves.points.empty()) {
    scenario.eves.region = scenario.zone.region;
    if (!scenario.eves.outside) scenario.eves.outside = scenario.zone.outside;
  }
  study.naming_origins([&] {
    place_leds(study);
    complete_methods(study);
    complete_eves(study);
    check(study);
    if (!study.gain_table.empty()) require_no_geometry(study);
    if (study.gain_table.empty() && !has_channel_file) require_no_file_settings(study);
  });
  if (earlier != nullptr) scenario.leds.pattern = earlier->scenario.leds.pattern;
  if (earlier == nullptr && !study.led_pattern.empty())
    scenario.leds.pattern = read_led_pattern(study.led_pattern, notify);
  study.naming_origins([&] { complete_powers(study); });
  if (study.gain_table.empty()) return;
  study.borrows_table = earlier != nullptr && earlier->input.scale == study.input.scale;
  if (study.borrows_table) {
    const auto& whole = earlier->scenario.gain_table;
    std::copy_n(whole.begin(), std::min<std::size_t>(whole.size(), max_bobs + max_eves),
                std::back_inserter(scenario.gain_table));
    return;
  }
  scenario.gain_table = read_gain_table(
      study.open_gain_table ? GainReader(study.gain_table, study.open_gain_table, GainFile::table,
                                         study.input, notify)
                            : GainReader(study.gain_table, GainFile::table, study.input, notify));
}

/// A sweep of one of the usual columns has that column.
bool adds_a_column(const Sweep& sweep) { return !sweep.is_list || sweep.name != sweep.key; }

bool lists_bobs(const Study& study) {
  return study.most_bobs() > 1 || std::ranges::count(study.sweeps, "bobs", &Sweep::name) > 0;
}

}  // namespace

bool is_in_a_file(const std::string& origin) {
  return !origin.empty() && !origin.starts_with("--");
}

std::vector<std::string> Study::method_names() const {
  return methods.empty() ? std::vector{word_for(solver.method)} : methods;
}

SolverSettings Study::solver_for(const Combination& one) const {
  SolverSettings own = at(one.point).solver;
  const Words words = words_for(Method{});
  const auto found = std::ranges::find(words, one.method);
  own.method = found == words.end() || designers.contains(one.method)
                   ? Method::fast
                   : static_cast<Method>(found - words.begin());
  return own;
}

int Study::most_eves() const { return std::ranges::max(eves); }
int Study::most_bobs() const { return std::ranges::max(bobs); }

void Study::claim(const std::string& key, const std::string& origin, bool sweeps_it) {
  if (given(key) && is_in_a_file(origins.at(key)) == is_in_a_file(origin)) {
    const std::string twice =
        origin.empty() ? key + ": is given twice"
                       : fmt::format("{}: {} is already set by {}", origin, key, origins.at(key));
    require(!sweeps_it && !origin.starts_with("--") &&
                std::ranges::count(sweeps, key, &Sweep::key) == 0,
            twice);
    notes.push_back(twice + ", and this value counts");
  }
  std::erase_if(sweeps, [&](const Sweep& sweep) { return sweep.key == key; });
  origins[key] = origin;
}

Scenario Study::scenario_at(std::size_t point) const {
  Scenario whole = at(point).scenario;
  if (at(point).borrows_table) whole.gain_table = scenario.gain_table;
  return whole;
}

std::size_t Study::point_count() const {
  std::vector<std::size_t> sizes;
  sizes.reserve(sweeps.size());
  for (const Sweep& sweep : sweeps) sizes.push_back(sweep.is_list ? 1 : sweep.values.size());
  return element_count(sizes);
}

std::string Study::swept_value(const Sweep& sweep, const Combination& one) const {
  if (sweep.key == "power_dbm") return fmt::to_string(one.problem.power_dbm);
  if (sweep.key == "illuminance") return fmt::to_string(one.lux);
  if (sweep.key == "rho") return fmt::to_string(one.problem.rho);
  if (sweep.is_list) return std::to_string(sweep.key == "eves" ? one.eves : one.bobs);
  std::size_t point = one.point;
  for (auto later = sweeps.rbegin(); later->key != sweep.key; ++later)
    point /= later->is_list ? 1 : later->values.size();
  return sweep.values[point % sweep.values.size()];
}

ReadOptions Study::channel_file_options() const {
  ReadOptions options = gain_table.empty() ? input : ReadOptions{};
  options.bobs = given("bobs") ? most_bobs() : 0;
  return options;
}

std::vector<Combination> Study::combinations() const {
  std::vector<Combination> all{{stated_problem(*this), 0}};
  const auto expand = [&all](const auto& values, auto member) {
    std::vector<Combination> longer;
    for (Combination combination : all) {
      for (const auto& value : values) {
        member(combination) = value;
        longer.push_back(combination);
      }
    }
    all = std::move(longer);
  };
  expand(schemes, [](Combination& one) -> auto& { return one.problem.scheme; });
  expand(csis, [](Combination& one) -> auto& { return one.problem.csi; });
  expand(ans, [](Combination& one) -> auto& { return one.problem.an; });
  expand(eve_models, [](Combination& one) -> auto& { return one.problem.eve_model; });
  expand(method_names(), [](Combination& one) -> auto& { return one.method; });
  if (illuminances.empty()) {
    expand(powers_dbm, [](Combination& one) -> auto& { return one.problem.power_dbm; });
  } else {
    expand(illuminances, [](Combination& one) -> auto& { return one.lux; });
  }
  expand(rhos, [](Combination& one) -> auto& { return one.problem.rho; });
  expand(eves, [](Combination& one) -> auto& { return one.eves; });
  expand(bobs, [](Combination& one) -> auto& { return one.bobs; });
  expand(std::views::iota(std::size_t{0}, point_count()),
         [](Combination& one) -> auto& { return one.point; });
  for (Combination& one : all) {
    const Study& own = at(one.point);
    one.problem.sinr_floor_db = own.sinr_floor_db;
    if (!illuminances.empty())
      one.problem.power_dbm =
          own.powers_dbm.at(std::ranges::find(illuminances, one.lux) - illuminances.begin());
    one.problem.let.assign(own.let.begin(), own.let.end());
  }
  return all;
}

Combination Study::single() const {
  for (const auto& [key, count] : {std::pair{"scheme", schemes.size()},
                                   {"csi", csis.size()},
                                   {"an", ans.size()},
                                   {"power_dbm", powers_dbm.size()},
                                   {"rho", rhos.size()},
                                   {"method", method_names().size()},
                                   {"eve_model", eve_models.size()},
                                   {"bobs", bobs.size()},
                                   {"sweep", point_count()}}) {
    require(count == 1,
            with_origin(fmt::format("{}: takes one value here; `run` takes lists", key)));
  }
  return {combinations().front().problem, most_eves(), most_bobs()};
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
  const std::size_t combinations = element_count(
      {study.design_count(), std::max(study.powers_dbm.size(), study.illuminances.size()),
       study.rhos.size(), study.eves.size(), study.bobs.size(), study.point_count()});
  require(combinations <= most_combinations,
          fmt::format("the lists make {} combinations, and the limit is {}", combinations,
                      most_combinations));
  for (const std::string& note : std::exchange(study.notes, {})) notify("note: " + note);
  note_surfaces(study, notify);
  complete_formulas(study, notify);
  const Study given = study;
  complete_point(study, notify, has_channel_file, nullptr);
  std::vector<std::shared_ptr<Study>> points;
  for (std::size_t point = 0; point < given.point_count() && given.point_count() > 1; ++point) {
    auto own = std::make_shared<Study>(study_at(given, point));
    complete_point(*own, notify, has_channel_file, &study);
    // Every density has room for as many Eves, so that they make one list of combinations.
    study.eves = std::max(study.eves, own->eves);
    points.push_back(std::move(own));
  }
  for (const std::shared_ptr<Study>& own : points) own->eves = study.eves;
  study.points.assign(points.begin(), points.end());
  doubt_the_words(study, notify);
  doubt_the_seating(study, notify);
  std::set<std::string> doubts;
  for (std::size_t point = 0; point < study.point_count(); ++point) {
    for (const std::string& doubt : doubts_about(study.at(point).scenario)) {
      if (doubts.insert(doubt).second) notify("warning: " + study.with_origin(doubt));
    }
  }
}

std::string later_header(const Study& study) {
  std::string header = study.has_collusion() ? ",eve_model" : "";
  if (lists_bobs(study)) header += ",bobs";
  for (const Sweep& sweep : study.sweeps) header += adds_a_column(sweep) ? "," + sweep.name : "";
  if (!study.methods.empty()) header += ",method";
  return study.illuminances.empty() ? header : header + ",illuminance";
}

std::string later_cells(const Study& study, const Combination& combination) {
  std::string cells = study.has_collusion() ? "," + word_for(combination.problem.eve_model) : "";
  if (lists_bobs(study)) cells += fmt::format(",{}", combination.bobs);
  for (const Sweep& sweep : study.sweeps)
    cells += adds_a_column(sweep) ? "," + study.swept_value(sweep, combination) : "";
  if (!study.methods.empty()) cells += "," + combination.method;
  return study.illuminances.empty() ? cells : fmt::format("{},{}", cells, combination.lux);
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
