#include "host/settings/sweeps.hpp"

#include "host/settings/formula_settings.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/values.hpp"

namespace luxveil {
namespace {

using Json = nlohmann::json;

constexpr std::string_view sweep_key = "sweep";

/// In a table's cell.
std::string sweep_cell(const Json& item, const std::string& key) {
  if (key == "room.bounces" && item.is_string() && lower_case(item.get<std::string>()) == "all")
    return "all";
  if (key == "seed" || key == "first_realization") {
    std::uint64_t whole = 0;
    values::read(item, whole);
    return std::to_string(whole);
  }
  double number = 0;
  values::read(item, number);
  return fmt::to_string(number + 0.0);
}

/// A number of the user's own stands in as a setting, under the key `let.NAME`.
SettingInfo swept_setting(const Study& study, const std::string& name, const std::string& place) {
  if (!name.starts_with("let.") && !names_a_number(study, name)) return find_setting(name, place);
  const auto is_named = [&](const SettingInfo& one) {
    return one.is_number && (one.key == name || one.flag == name);
  };
  if (std::ranges::any_of(all_settings(), is_named))
    throw InputError(fmt::format(
        "{0}: {1} is both a setting and a number in your formulas; sweep let.{1}, or rename it",
        place, name));
  return {is_let_key(name) && name != "let" ? name : "let." + name,
          "",
          Topic::design,
          "",
          false,
          false,
          true,
          &needs::nothing};
}

void add_sweep(Study& study, const std::string& name, const Json& list, const std::string& origin) {
  const std::string place = origin.empty() ? "sweep" : origin;
  const SettingInfo setting = swept_setting(study, name, place);
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("{}: {}: {}", place, name, cause));
  };
  const bool shapes_results = setting.topic != Topic::machine &&
                              setting.topic != Topic::statistics && setting.key != "realizations" &&
                              setting.key != "input.leds";
  if (!setting.is_number || !shapes_results) {
    throw refuse(setting.is_list
                     ? "it takes a list as it is, without a sweep"
                     : "only a number that changes the problem or its draws can be swept");
  }
  Sweep sweep{
      setting.key == "let." + name ? let_column(name) : name, setting.key, {}, setting.is_list};
  try {
    for (const Json& item : values::items_of(list)) {
      std::string cell = sweep_cell(item, setting.key);
      if (std::ranges::count(sweep.values, cell) == 0) sweep.values.push_back(std::move(cell));
    }
    if (sweep.values.empty()) values::refuse(list, "a list with something in it");
    for (const std::string& note : values::range_notes(list))
      study.notes.push_back(fmt::format("{}: {}", name, note));
  } catch (const InputError& error) {
    throw refuse(error.what());
  }
  // The value that `let` gives is there for runs without the sweep.
  if (is_let_key(setting.key) && std::ranges::count(study.sweeps, setting.key, &Sweep::key) == 0)
    study.origins.erase(setting.key);
  study.claim(setting.key, origin, true);
  study.origins.erase(setting.key);
  // The study is left at the first value, or with the whole list if it takes one.
  apply_setting(study, setting.key, sweep.is_list ? Json(sweep.values) : Json(sweep.values[0]),
                origin == "--sweep" ? "--sweep " + name : origin);
  study.sweeps.push_back(std::move(sweep));
}

}  // namespace

bool is_sweep_key(const std::string& key) { return key == sweep_key || key.starts_with("sweep."); }

void add_sweeps(Study& study, const std::string& key, const Json& value,
                const std::string& origin) {
  if (key != sweep_key) return add_sweep(study, key.substr(sweep_key.size() + 1), value, origin);
  for (const auto& [name, list] : values::assignments_in(value, origin.empty() ? "sweep" : origin,
                                                         "KEY=LIST, such as tilt_deg=0:30:5"))
    add_sweep(study, name, list, origin);
}

Json describe_sweeps(const Study& study) {
  Json all = Json::array();
  for (const Sweep& sweep : study.sweeps)
    all.push_back(fmt::format("{}={}", sweep.name, fmt::join(sweep.values, ",")));
  return all;
}

Study study_at(const Study& study, std::size_t point) {
  Study own = study;
  own.sweeps.clear();
  for (const Sweep& sweep : study.sweeps) {
    if (sweep.is_list) continue;
    own.origins.erase(sweep.key);
    apply_setting(own, sweep.key, study.swept_value(sweep, {.point = point}),
                  study.origins.at(sweep.key));
  }
  return own;
}

}  // namespace luxveil
