#include "host/settings/schema.hpp"

#include "host/settings/formula_settings.hpp"
#include "host/settings/sweeps.hpp"
#include "host/settings/values.hpp"

namespace luxveil {
namespace {

using values::Json;

struct Setting {
  SettingInfo info;
  std::function<void(Study&, const Json&)> read;
  std::function<Json(const Study&)> write;

  Setting with(bool SettingInfo::* mark, bool value = true) && {
    info.*mark = value;
    return std::move(*this);
  }
  Setting placing() && { return std::move(*this).with(&SettingInfo::clashes_with_table); }
  Setting resumable() && { return std::move(*this).with(&SettingInfo::may_change_on_resume); }
  Setting beside_site() && { return std::move(*this).with(&SettingInfo::shapes_site, false); }
};

template <class Value>
constexpr bool holds_a_list =
    std::is_same_v<Value, values::EachFormula> || std::is_same_v<Value, std::vector<double>> ||
    std::is_same_v<Value, std::vector<int>> || requires(Value list) {
      word_for(list[0]);
      requires std::is_enum_v<typename Value::value_type>;
    };

template <class Value, class... Kinds>
constexpr bool is_one_of = (std::is_same_v<Value, Kinds> || ...);

template <class Member>
Setting setting(const char* key, const char* flag, Topic topic, const Need& need, const char* help,
                Member member) {
  using Value = std::remove_cvref_t<decltype(member(std::declval<Study&>()))>;
  constexpr bool is_number =
      is_one_of<Value, double, int, std::uint64_t, std::optional<double>, std::vector<double>,
                std::vector<int>, std::array<double, 6>, values::Bounces, values::EachLed>;
  return {
      {key, flag, topic, help, std::is_same_v<Value, bool>, holds_a_list<Value>, is_number, &need},
      [member](Study& study, const Json& value) { values::read(value, member(study)); },
      // The member is only read.
      [member](const Study& study) { return values::written(member(const_cast<Study&>(study))); }};
}

// NOLINTBEGIN(bugprone-macro-parentheses): `path` names a member
#define AT(path) [](Study& study) -> auto& { return study.path; }
#define AS(Kind, path) [](Study& study) { return values::Kind{study.path}; }
// NOLINTEND(bugprone-macro-parentheses)

std::vector<Setting> list_settings() {
  using enum Topic;
  const auto in_file = [](const char* key, const Need& need, auto member) {
    return setting(key, "", room, need, "", member);
  };
  return {
      setting("scheme", "scheme", design, needs::nothing,
              "selective-siso (default), fixed-siso or miso", AT(schemes)),
      setting("csi", "csi", design, needs::nothing,
              "What is known of the Eves: unknown (default), known, zone or estimated", AT(csis)),
      setting("an", "an", design, needs::nothing, "Artificial noise: general (default), zf or none",
              AT(ans)),
      setting("eve_model", "eve-model", design, needs::listener,
              "separate (default), or colluding: the Eves pool what they receive", AT(eve_models)),
      setting("bobs", "bobs", users, needs::nothing,
              "Number of Bobs, each with his own message (1)", AT(bobs)),
      setting("other_bobs", "other-bobs", design, needs::several_bobs,
              "trusted (default), or untrusted: each also listens to the others' messages",
              AT(other_bobs)),
      setting("maximize", "maximize", design, needs::nothing,
              "An objective of your own, such as 'min(rate)'", AS(OneFormula, maximize)),
      setting("minimize", "minimize", design, needs::nothing, "The same, such as swing_power",
              AS(OneFormula, minimize)),
      setting("subject_to", "subject-to", design, needs::nothing,
              "A constraint, such as 'secrecy_rate >= 1'; may repeat", AS(EachFormula, subject_to)),
      // Each name is a key of its own, which `apply_setting` reads.
      {{"let", "let", design, "NAME=VALUE: a number for the formulas; may repeat", false, true,
        false, &needs::nothing},
       {},
       [](const Study& study) { return Json(study.let); }},
      setting("bob_gain_error", "bob-gain-error", design, needs::truth,
              "Relative error of Bob's gains (0)", AT(scenario.errors.bob_gain)),
      setting("eve_gain_error", "eve-gain-error", design, needs::eve_truth,
              "Relative error of the Eves' gains (0)", AT(scenario.errors.eve_gain)),
      setting("error_model", "error-model", design, needs::gain_error,
              "Of the gains: gaussian (default), or bounded: box or ball",
              AT(scenario.errors.model)),
      setting("bob_position_error", "bob-position-error", design, needs::nothing,
              "Error of Bob's position, in metres on each axis (0)",
              AT(scenario.errors.bob_position)),
      setting("eve_position_error", "eve-position-error", design, needs::drawn_eve,
              "Error of the Eves' positions (0)", AT(scenario.errors.eve_position)),
      setting("power_dbm", "power-dbm", design, needs::nothing, "Optical power of each LED (26)",
              AT(powers_dbm)),
      setting("illuminance", "illuminance", design, needs::nothing,
              "Mean lux in the room, in place of --power-dbm", AT(illuminances)),
      setting("rho", "rho", design, needs::an_floor,
              "Sets the floor on AN power with unknown CSI (0.2)", AT(rhos)),
      setting("sinr_floor_db", "sinr-floor-db", design, needs::sinr_floor,
              "Bob's least SINR, unless the CSI is known (0)", AT(sinr_floor_db)),
      setting("rate_noise", "rate-noise", design, needs::nothing,
              "Noise level in the rates: paper (default) or physical", AT(rate_noise)),
      // `complete` checks the names, since some may be the user's own.
      {{"method", "method", solver,
        "fast (default), paper, or a baseline: mrt, zero-forcing or isotropic-an", false, true,
        false, &needs::nothing},
       [](Study& study, const Json& value) { values::read(value, study.methods); },
       [](const Study& study) {
         return study.methods.size() > 1 ? Json(study.methods) : Json(study.method_names()[0]);
       }},
      setting("signal_share", "signal-share", solver, needs::isotropic_an,
              "Of the swing, for isotropic-an (0.5)", AT(solver.signal_share)),
      setting("effort", "effort", solver, needs::fast_method,
              "The fast method's searches, from 1 (default) to 64; 0 is a quicker draft",
              AT(solver.effort)),
      setting("backend", "backend", machine, needs::nothing,
              "auto (default), cuda, cpu or reference", AT(solver.backend)),
      setting("threads", "threads", machine, needs::nothing, "CPU threads (all cores)",
              AT(solver.threads)),
      setting("eves", "eves", draws, needs::nothing, "Number of eavesdroppers (1)", AT(eves)),
      setting("eve_density", "eve-density", draws, needs::draws,
              "Eves on a square metre, in place of --eves: their number is Poisson",
              AT(scenario.eve_density))
          .with(&SettingInfo::shapes_site),
      setting("realizations", "realizations", draws, needs::nothing, "Number of random draws",
              AT(realizations))
          .resumable(),
      setting("seed", "seed", draws, needs::draws, "Seed of the draws (1)", AT(seed)),
      setting("sampling", "sampling", draws, needs::draws,
              "random (default), or sobol for narrower intervals", AT(sampling)),
      setting("first_realization", "first-realization", draws, needs::draws,
              "Index of the first draw (0)", AT(first_realization)),
      setting("chunk", "chunk", statistics, needs::nothing,
              "Most realizations solved at once; changes no result", AT(chunk))
          .resumable(),
      setting("precision", "precision", statistics, needs::nothing,
              "Stop once every 95% interval is within this share of its mean", AT(precision))
          .resumable(),
      setting("outage_rates", "outage-rates", statistics, needs::listener,
              "Target secrecy rates in bit/s/Hz (0.5,1)", AT(outage_rates)),
      setting("per_realization", "per-realization", statistics, needs::nothing,
              "Also write each realization's scores", AT(per_realization)),
      setting("exact_rates", "exact-rates", exact, needs::nothing,
              "Also score by the exact mutual information", AT(exact_rates)),
      setting("gain_table", "gain-table", input, needs::nothing,
              "File of gains, one receiver position a row, in place of the room", AT(gain_table)),
      setting("input.variable", "variable", input, needs::nothing,
              "The array to read, such as H or ch.H; or several, Bob's first", AT(input.variable)),
      setting("input.sheet", "sheet", input, needs::nothing,
              "The sheet of a workbook, by name or number", AT(input.sheet)),
      setting("input.axes", "axes", input, needs::nothing,
              "The order of an array's dimensions (realizations,users,leds)", AT(input.axes)),
      setting("input.gain_unit", "gain-unit", input, needs::nothing,
              "linear (default), db (10 log10) or db20", AT(input.unit)),
      setting("input.columns", "columns", input, needs::nothing,
              "The columns that hold gains: names, or numbers from 1, such as 2:5",
              AT(input.columns)),
      setting("input.transpose", "transpose", input, needs::nothing,
              "Reverse the order of the file's dimensions", AT(input.transpose)),
      setting("input.scale", "scale", input, needs::nothing,
              "Multiplies every gain in the file (1)", AT(input.scale)),
      setting("input.leds", "leds", input, needs::nothing,
              "Number of LEDs, for a file with no header", AT(input.leds)),
      setting("input.decimal", "decimal", input, needs::nothing,
              "point or comma, where a text file leaves it open", AT(input.decimal)),
      setting("room.reflectance", "reflectance", room, needs::bounce,
              "Of the walls (0), or six: the walls, floor and ceiling",
              AT(scenario.room.reflectance))
          .placing(),
      setting("room.bounces", "bounces", room, needs::reflectance,
              "Reflections that count: 0 to 16, or all (1)", AS(Bounces, scenario.room.bounces))
          .placing(),
      setting("blockers", "blockers", room, needs::room, "People who stand in the room (0)",
              AT(scenario.blockers.count))
          .beside_site()
          .placing(),
      setting("leds.pattern", "led-pattern", room, needs::room,
              "An IES, EULUMDAT or CSV file of intensity against angle", AT(led_pattern))
          .placing(),
      in_file("leds.tilt_deg", needs::room, AS(EachLed, scenario.leds.tilt_deg)).placing(),
      in_file("leds.azimuth_deg", needs::aimed_led, AS(EachLed, scenario.leds.azimuth_deg))
          .placing(),
      in_file("leds.turn_deg", needs::led_pattern, AS(EachLed, scenario.leds.turn_deg)).placing(),
      setting("receiver.posture", "posture", room, needs::room,
              "fixed (default), or hand-held: sitting or walking", AT(scenario.receiver.posture))
          .placing(),
      setting("receiver.tilt_deg", "tilt-deg", room, needs::room, "Fixed tilt from straight up (0)",
              AT(scenario.receiver.tilt_deg))
          .placing(),
      setting("receiver.azimuth_deg", "azimuth-deg", room, needs::tilted_receiver,
              "Direction of the tilt, from +x (random)", AT(scenario.receiver.azimuth_deg)),
      setting("bob.region", "bob-region", room, needs::draws,
              "x_min,x_max,y_min,y_max in metres from the room's centre", AT(scenario.bob.region))
          .placing(),
      setting("bob.points", "bob-points", room, needs::draws,
              "x,y or 'x,y;x,y': Bob stands at one of them", AT(scenario.bob.points))
          .placing(),
      setting("bob.seats", "bob-seats", room, needs::draws,
              "Written as points are: Bob b sits at point b", AT(scenario.bob_seats))
          .placing(),
      setting("eve.region", "eve-region", room, needs::drawn_eve,
              "Where the Eves are drawn (the zone's region)", AT(scenario.eves.region))
          .placing(),
      setting("eve.outside", "eve-outside", room, needs::drawn_eve,
              "A rectangle in which no Eve is drawn (the zone's)", AT(scenario.eves.outside))
          .placing(),
      setting("eve.points", "eve-points", room, needs::drawn_eve, "Eve k stands at point k",
              AT(scenario.eves.points))
          .placing(),
      setting("guard_radius", "guard-radius", room, needs::drawn_eve,
              "No Eve stands within this many metres of a Bob (0)", AT(scenario.guard_radius)),
      setting("zone.region", "zone-region", room, needs::zone_or_eve,
              "Where --csi zone expects the Eves (the whole room)", AT(scenario.zone.region))
          .placing(),
      setting("zone.outside", "zone-outside", room, needs::zone_or_eve,
              "A rectangle that is taken out of the zone, written as a region is",
              AT(scenario.zone.outside))
          .placing(),
      in_file("zone.points", needs::zone, AT(scenario.zone.points)).placing(),
      in_file("room.size", needs::room, AT(scenario.room.size)),
      in_file("leds.positions", needs::room, AT(scenario.leds.positions)),
      in_file("leds.grid", needs::room, AT(led_grid)).resumable(),
      in_file("leds.spacing", needs::room, AT(led_spacing)).resumable(),
      in_file("leds.semi_angle_deg", needs::room, AT(scenario.leds.semi_angle_deg)),
      in_file("leds.luminous_efficacy", needs::room, AT(scenario.leds.luminous_efficacy))
          .beside_site(),
      in_file("leds.conversion", needs::nothing, AT(scenario.leds.conversion)).beside_site(),
      in_file("leds.forward_voltage", needs::nothing, AT(scenario.leds.forward_voltage))
          .beside_site(),
      in_file("leds.min_current", needs::nothing, AT(scenario.leds.min_current)).beside_site(),
      in_file("leds.max_current", needs::nothing, AT(scenario.leds.max_current)).beside_site(),
      in_file("leds.circuit_power", needs::nothing, AT(scenario.leds.circuit_power)).beside_site(),
      in_file("leds.swing_resistance", needs::nothing, AT(scenario.leds.swing_resistance))
          .beside_site(),
      in_file("receiver.height", needs::room, AT(scenario.receiver.height))
          .with(&SettingInfo::shapes_light),
      in_file("blocker.radius", needs::people, AT(scenario.blockers.radius)).beside_site(),
      in_file("blocker.height", needs::people, AT(scenario.blockers.height)).beside_site(),
      in_file("receiver.area", needs::nothing, AT(scenario.receiver.area)),
      in_file("receiver.responsivity", needs::nothing, AT(scenario.receiver.responsivity))
          .beside_site(),
      in_file("receiver.field_of_view_deg", needs::nothing,
              AT(scenario.receiver.field_of_view_deg)),
      in_file("receiver.filter_gain", needs::room, AT(scenario.receiver.filter_gain)),
      in_file("receiver.refractive_index", needs::room, AT(scenario.receiver.refractive_index)),
      in_file("receiver.bandwidth", needs::nothing, AT(scenario.receiver.bandwidth)).beside_site(),
      in_file("receiver.ambient_photocurrent", needs::nothing,
              AT(scenario.receiver.ambient_photocurrent))
          .beside_site(),
      in_file("receiver.amplifier_noise", needs::nothing, AT(scenario.receiver.amplifier_noise))
          .beside_site(),
  };
}

#undef AT
#undef AS

/// Every key of the receiver again, for the Eves alone.
std::vector<Setting> with_eves_receiver(std::vector<Setting> list) {
  for (const Setting& bobs : std::vector(list)) {
    const std::string key = bobs.info.key;
    if (!key.starts_with("receiver.")) continue;
    Setting& eves = list.emplace_back(bobs);
    eves.info.key = "eve." + key;
    eves.info.flag.clear();
    eves.info.shapes_light = false;
    eves.info.need = bobs.info.need == &needs::nothing ? &needs::listener : &needs::drawn_eve;
    eves.read = [bobs](Study& study, const Json& value) {
      Study own;
      bobs.read(own, value);
      study.eve_receiver[bobs.info.key] = bobs.write(own);
    };
    eves.write = [key](const Study& study) { return study.eve_receiver.value(key, Json()); };
  }
  return list;
}

const std::vector<Setting>& settings() {
  static const std::vector<Setting> list = with_eves_receiver(list_settings());
  return list;
}

std::string last_part(const std::string& key) { return key.substr(key.rfind('.') + 1); }

/// Looks first for the right word in the wrong section.
std::string suggestion(const std::string& key) {
  std::vector<std::string> keys;
  std::vector<std::string> words;
  for (const Setting& one : settings()) {
    keys.push_back(one.info.key);
    words.push_back(last_part(one.info.key));
  }
  std::string whole = nearest(key, keys);
  const std::string word = nearest(last_part(key), words);
  if (last_part(whole) == word) return whole;
  const bool sectioned = key.find('.') != std::string::npos && word != last_part(key);
  return sectioned ? whole : keys[std::ranges::find(words, word) - words.begin()];
}

const Setting& setting_named(const std::string& name, const std::string& origin) {
  std::string flag = name;
  std::ranges::replace(flag, '_', '-');
  const auto found = std::ranges::find_if(settings(), [&](const Setting& one) {
    return one.info.key == name || (!flag.empty() && one.info.flag == flag);
  });
  if (found != settings().end()) return *found;
  throw InputError(fmt::format("{}{}unknown key {}; did you mean '{}'?", origin,
                               origin.empty() ? "" : ": ", shown(name), suggestion(name)));
}

}  // namespace

const std::vector<SettingInfo>& all_settings() {
  static const std::vector<SettingInfo> infos = [] {
    std::vector<SettingInfo> list;
    for (const Setting& one : settings()) list.push_back(one.info);
    return list;
  }();
  return infos;
}

const SettingInfo& find_setting(const std::string& name, const std::string& origin) {
  return setting_named(is_let_key(name) ? "let" : name, origin).info;
}

bool is_section(const std::string& name) {
  return is_sweep_key(name) || name == "let" ||
         std::ranges::any_of(
             settings(), [&](const Setting& one) { return one.info.key.starts_with(name + "."); });
}

void apply_setting(Study& study, const std::string& key, const Json& value,
                   const std::string& origin) {
  if (value.is_object()) {
    if (!is_section(key)) setting_named(key, origin);
    for (const auto& [inner, part] : value.items())
      apply_setting(study, fmt::format("{}.{}", key, inner), part, origin);
    return;
  }
  if (is_sweep_key(key)) return add_sweeps(study, key, value, origin);
  if (is_let_key(key)) return add_lets(study, key, value, origin);
  const Setting& found = setting_named(key, origin);
  const std::string& own = found.info.key;
  study.claim(own, origin);
  drop_overridden_objective(study, own, origin);
  try {
    found.read(study, value);
    for (const std::string& note : found.info.is_number ? values::range_notes(value) : Words()) {
      study.notes.push_back(study.with_origin(fmt::format("{}: {}", own, note)));
    }
  } catch (const InputError& error) {
    throw InputError(study.with_origin(fmt::format("{}: {}", own, error.what())));
  }
}

std::string describe(const Study& study, bool SettingInfo::* mark) {
  std::string text;
  for (const Setting& one : settings()) {
    if (one.info.*mark)
      text += one.write(study).dump(-1, ' ', true, Json::error_handler_t::replace) + ";";
  }
  return text;
}

Json describe(const Study& study) {
  Json all = Json::object();
  for (const Setting& one : settings()) all[one.info.key] = one.write(study);
  all["sweep"] = describe_sweeps(study);
  return all;
}

}  // namespace luxveil
