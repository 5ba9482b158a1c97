// The one list of settings behind study files, flags, Python's keywords and the manifest.
#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json_fwd.hpp>

#include "host/settings/needs.hpp"
#include "host/settings/study.hpp"

namespace luxveil {

/// What a setting is about, so that each command offers only the flags that it uses.
enum class Topic : std::uint8_t {
  design,
  solver,
  machine,
  draws,
  statistics,
  room,
  input,
  exact,
  users
};

struct SettingInfo {
  std::string key;
  std::string flag;  // Empty for a setting that only a study file or Python gives
  Topic topic;
  std::string help;
  bool is_switch;
  bool is_list;    // Given twice as a flag, its values are joined
  bool is_number;  // A sweep can set it
  const Need* need;
  /// The points of a sweep share a site's tables only if they agree in every such setting.
  bool shapes_site = topic == Topic::room || topic == Topic::input;
  bool shapes_light = key.starts_with("room.") || key.starts_with("leds.");
  bool may_change_on_resume = topic == Topic::machine || topic == Topic::input;
  bool clashes_with_table = false;  // A gain table's rows already stand for what it says
};

const std::vector<SettingInfo>& all_settings();

/// By its key, or by its flag's name with dashes or underscores.
const SettingInfo& find_setting(const std::string& name, const std::string& origin);

/// Whether keys lie under this name.
bool is_section(const std::string& name);

/// A table sets the keys inside it.
void apply_setting(Study& study, const std::string& key, const nlohmann::json& value,
                   const std::string& origin);

void apply_study_text(Study& study, std::string_view text, const std::filesystem::path& path);
void apply_study_file(Study& study, const std::filesystem::path& path);

/// Every setting, by key.
nlohmann::json describe(const Study& study);
/// The values of the settings that have this mark, as one text.
std::string describe(const Study& study, bool SettingInfo::* mark);

}  // namespace luxveil
