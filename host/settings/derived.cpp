#include "host/settings/derived.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "host/model/crowd.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/values.hpp"

namespace luxveil {
namespace {

/// Whether `key` counts in place of `other`. A flag overrides a study file.
bool takes_the_place_of(const Study& study, const std::string& key, const std::string& other) {
  if (!study.given(key) || !study.given(other)) return study.given(key);
  const bool in_a_file = is_in_a_file(study.origins.at(key));
  if (in_a_file == is_in_a_file(study.origins.at(other)))
    throw InputError(
        fmt::format("{}: it stands in place of {}; leave out one of them", key, other));
  return !in_a_file;
}

}  // namespace

void complete_methods(Study& study) {
  for (std::string& name : study.methods) {
    if (study.designers.contains(name)) continue;
    Method method{};
    try {
      values::read(name, method);
    } catch (const InputError& error) {
      throw InputError(fmt::format("method: {}", error.what()));
    }
    name = word_for(method);
    if (&name == study.methods.data()) study.solver.method = method;
  }
  if (study.methods.size() == 1 && study.designers.empty()) study.methods.clear();
}

void complete_eves(Study& study) {
  Scenario& scenario = study.scenario;
  Study own;
  own.scenario.receiver = scenario.receiver;
  for (const auto& [key, value] : study.eve_receiver.items()) {
    apply_setting(own, key, value, "");
    scenario.eve_receiver = own.scenario.receiver;
  }
  if (!study.given("eve_density")) return;
  if (takes_the_place_of(study, "eve_density", "eves")) {
    study.eves = {room_for_eves(scenario)};
  } else {
    scenario.eve_density.reset();
  }
}

void complete_powers(Study& study) {
  if (!takes_the_place_of(study, "illuminance", "power_dbm")) return study.illuminances.clear();
  if (!study.gain_table.empty())
    throw InputError("illuminance: it needs a room, and a gain table has none; give power_dbm");
  study.powers_dbm.clear();
  for (const double lux : study.illuminances) {
    const double power = dbm_for(light_of(study), lux);
    if (!(power >= -30 && power <= 70))
      throw InputError(fmt::format(
          "illuminance: {} lx is not within what -30 to 70 dBm give here, {:.2g} to {:.2g} lx", lux,
          light_of(study).mean_lux * watts_of(-30), light_of(study).mean_lux * watts_of(70)));
    study.powers_dbm.push_back(power);
  }
}

const Light& light_of(const Study& study) {
  const std::string room = describe(study, &SettingInfo::shapes_light);
  if (!study.lights->contains(room))
    study.lights->emplace(room, LuxMeter(study.scenario).over_the_floor());
  return study.lights->at(room);
}

std::string method_label(const std::string& name) {
  std::string label = name;
  for (char& letter : label) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain = byte >= 0x80 || std::isalnum(byte) != 0;
    const bool joins = &letter != label.data() && (letter == '-' || letter == '.' || letter == ' ');
    if (!is_plain && !joins) letter = '_';
  }
  return label;
}

}  // namespace luxveil
