// Study files are TOML.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "host/formats/files.hpp"
#include "host/formats/lines.hpp"
#include "host/model/words.hpp"
#include "host/settings/schema.hpp"
#include "host/settings/toml.hpp"

namespace luxveil {
namespace {

using Json = nlohmann::json;

constexpr int study_format_version = 1;
constexpr int deepest_key = 8;
constexpr std::size_t largest_study = std::size_t{4} << 20U;

Json to_json(const toml::node& node) {
  if (const toml::array* items = node.as_array()) {
    Json list = Json::array();
    for (const toml::node& item : *items) list.push_back(to_json(item));
    return list;
  }
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return whole->get();
  if (const auto* truth = node.as_boolean()) return truth->get();
  if (const auto* number = node.as_floating_point()) {
    return std::isfinite(number->get()) ? Json(number->get()) : Json(fmt::to_string(number->get()));
  }
  return node.is_table() ? "a table" : "a date";
}

/// With a dot before each of its parts.
std::string first_key_in(const toml::table& table) {
  if (table.empty()) return "";
  const toml::table* inner = table.begin()->second.as_table();
  return fmt::format(".{}{}", table.begin()->first.str(),
                     inner != nullptr ? first_key_in(*inner) : "");
}

void apply_table(Study& study, const toml::table& table, const std::string& prefix,
                 const std::string& file) {
  for (const auto& [name, node] : table) {
    const std::string key = prefix + std::string(name.str());
    if (const toml::table* inner = node.as_table()) {
      if (!is_section(key)) {
        const std::string origin = fmt::format("{}, line {}", file, node.source().begin.line);
        // A misspelt table is best guessed together with a key in it.
        const bool alone =
            inner->empty() || std::ranges::count(all_settings(), key, &SettingInfo::key) > 0;
        const std::string whole = alone ? key : key + first_key_in(*inner);
        throw InputError(
            fmt::format("{}: {} is not a table", origin, find_setting(whole, origin).key));
      }
      apply_table(study, *inner, key + ".", file);
    } else if (key != "format_version") {
      apply_setting(study, key, to_json(node),
                    fmt::format("{}, line {}", file, node.source().begin.line));
    }
  }
}

/// Plain line ends, no byte-order mark, and no comments, which may be in any code page.
std::string cleaned(std::string_view text) {
  LineReader reader(std::make_unique<std::istringstream>(std::string(text)));
  std::string clean;
  for (Line line; reader.next(line); clean += '\n') {
    const std::size_t comment = line.text.find('#');
    const bool outside_quotes =
        comment <= line.text.find_first_of("\"'") || comment > line.text.find_last_of("\"'");
    clean += outside_quotes ? line.text.substr(0, comment) : line.text;
  }
  return clean;
}

/// The parser follows a dotted name to any depth, so a deep one must not reach it.
void require_shallow_keys(const std::string& text, const std::string& file) {
  int dots = 0;
  int line = 1;
  char quote = 0;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '\n') {
      ++line;
      quote = 0;
    }
    if (quote != 0) {
      if (letter == '\\' && quote == '"') ++at;
      if (letter == quote) quote = 0;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else if (std::string_view("\n,=[]{}").find(letter) != std::string_view::npos) {
      std::tie(dots, start) = std::pair(0, at + 1);
    } else if (letter == '.' && ++dots >= deepest_key) {
      throw InputError(fmt::format("{}, line {}: unknown key {}; none has more than {} parts", file,
                                   line, shown(text.substr(start, 100)), deepest_key));
    }
  }
}

toml::table parse(std::string_view text, const std::string& file) {
  std::string clean;
  try {
    clean = cleaned(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
  require_shallow_keys(clean, file);
  try {
    return toml::parse(clean);
  } catch (const toml::parse_error& error) {
    const toml::source_position at = error.source().begin;
    throw InputError(
        fmt::format("{}, line {}, column {}: {}", file, at.line, at.column, error.description()));
  }
}

}  // namespace

void apply_study_text(Study& study, std::string_view text, const std::filesystem::path& path) {
  const toml::table table = parse(text, path.string());
  if (table.contains("format_version") &&
      table["format_version"].value<int>() != study_format_version) {
    throw InputError(fmt::format("{}: format_version: this luxveil reads version {}", path.string(),
                                 study_format_version));
  }
  apply_table(study, table, "", path.string());
  study.file = path.string();
  for (std::string* file : {&study.gain_table, &study.led_pattern}) {
    if (!file->empty()) *file = (path.parent_path() / *file).string();
  }
}

void apply_study_file(Study& study, const std::filesystem::path& path) {
  apply_study_text(study, read_file(path, largest_study), path);
}

}  // namespace luxveil
