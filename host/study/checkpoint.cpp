// The file is a line "luxveil-checkpoint VERSION CRC32", then one CBOR value that the CRC covers.
#include "host/study/checkpoint.hpp"

#include <fmt/format.h>

#include "host/formats/files.hpp"
#include "host/formats/seal.hpp"
#include "host/model/words.hpp"
#include "host/settings/schema.hpp"

namespace luxveil {
namespace {

using Json = nlohmann::json;

constexpr std::string_view magic = "luxveil-checkpoint";
constexpr std::string_view format_version = "4";

std::string checksum_of(const std::vector<std::vector<double>>& rows) {
  std::string bytes;
  for (const std::vector<double>& row : rows) {
    bytes.append(reinterpret_cast<const char*>(row.data()), row.size() * sizeof(double))
        .append("\n");
  }
  return checksum(bytes);
}

/// Version 1 had random draws, one Bob, and the first solver.
void migrate_from_version_1(Json& json) {
  json["solvers"] = std::map<int, std::uint64_t>{{1, json.at("done")}};
  for (Json& tally : json.at("totals").at("tallies")) {
    tally["bobs"] = Json::array();
    tally["parts"] = Json::array({tally});
  }
}

/// Version 3 had no times, and did not pair the secrecy rates.
void migrate_from_version_3(Json& json) {
  for (Json& tally : json.at("totals").at("tallies"))
    tally.update({{"seconds", 0}, {"scaled_back", 0}});
  for (Json& pair : json.at("totals").at("pairs"))
    pair.update({{"secrecy_rate", Json::array()}, {"lacks_rate", true}});
}

/// Version 2 had no formulas.
void migrate_from_version_2(Json& json) {
  for (Json& tally : json.at("totals").at("tallies")) {
    for (Json& part : tally.at("parts"))
      part["objective"] = {{"sum", Json::array()}, {"squares", Json::array()}};
  }
}

}  // namespace

Json identity_of(const Study& study) {
  Json identity = describe(study);
  for (const SettingInfo& setting : all_settings()) {
    if (setting.may_change_on_resume) identity.erase(setting.key);
  }
  // A file counts by its numbers, wherever it lies now.
  const auto& table = study.scenario.gain_table;
  const auto& [polar, azimuths, intensity] = study.scenario.leds.pattern;
  identity["gain_table"] = table.empty() ? "none" : "gains with checksum " + checksum_of(table);
  identity["leds.pattern"] =
      intensity.empty() ? "none"
                        : "a pattern with checksum " + checksum_of({polar, azimuths, intensity});
  return identity;
}

void require_same_identity(const Json& stored, const Json& wanted) {
  static const Json defaults = identity_of(Study{});
  for (const auto& [key, value] : wanted.items()) {
    // A setting that is newer than the checkpoint had its default then.
    const Json& before = stored.contains(key) ? stored.at(key) : defaults.at(key);
    if (before != value) {
      throw InputError(fmt::format("cannot resume with other settings: {} was {}, and is now {}",
                                   key, before.dump(), value.dump()));
    }
  }
}

std::string checkpoint_bytes(const Checkpoint& checkpoint) {
  std::string body;
  Json::to_cbor({{"identity", checkpoint.identity},
                 {"done", checkpoint.done},
                 {"row_bytes", checkpoint.row_bytes},
                 {"row_checksum", checkpoint.row_checksum.value_or(0)},
                 {"seconds", checkpoint.seconds},
                 {"totals", checkpoint.totals},
                 {"solvers", checkpoint.solvers}},
                body);
  return fmt::format("{} {} {}\n", magic, format_version, checksum(body)) + body;
}

Checkpoint load_checkpoint(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, std::size_t{1} << 30U);
  const auto damaged = [&](std::string_view cause) {
    return InputError(fmt::format("{}: the checkpoint is damaged: {}; --overwrite starts again",
                                  path.string(), cause));
  };
  const std::size_t line_end = bytes.find('\n');
  const std::vector<std::string> head =
      split(bytes.substr(0, std::min<std::size_t>(line_end, 100)), ' ');
  if (line_end == std::string::npos || head.size() < 3 || head[0] != magic)
    throw damaged("its first line is wrong");
  if (head[1] != format_version && head[1] != "3" && head[1] != "2" && head[1] != "1") {
    throw InputError(
        fmt::format("{}: the checkpoint has format version {}, and this luxveil reads up to {}",
                    path.string(), shown(head[1]), format_version));
  }
  const std::string_view body = std::string_view(bytes).substr(line_end + 1);
  if (head[2] != checksum(body)) throw damaged("its checksum does not match");
  try {
    Json json = Json::from_cbor(body);
    if (head[1] == "1") migrate_from_version_1(json);
    if (head[1] <= "2") migrate_from_version_2(json);
    if (head[1] <= "3") migrate_from_version_3(json);
    return {json.at("identity"),
            json.at("done"),
            json.at("row_bytes"),
            json.at("seconds"),
            json.at("totals"),
            json.at("solvers"),
            json.contains("row_checksum")
                ? std::optional(json.at("row_checksum").get<std::uint32_t>())
                : std::nullopt};
  } catch (const std::exception& error) {
    throw damaged(error.what());
  }
}

}  // namespace luxveil
