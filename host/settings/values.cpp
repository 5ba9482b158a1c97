#include "host/settings/values.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <cmath>

#include "host/settings/study.hpp"

namespace luxveil::values {
namespace {

/// Of a range whose ends are included; 0 if the step leads away.
double count_of(double first, double last, double step) {
  const double steps = (last - first) / step;
  return steps >= 0 && std::isfinite(steps) ? std::floor(steps + 1e-9) + 1 : 0;
}

std::array<double, 3> range_numbers(const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  std::array<double, 3> numbers{0, 0, 1};
  if (parts.size() > numbers.size()) refuse(text, "a range first:last:step");
  for (std::size_t i = 0; i < parts.size(); ++i) read(parts[i], numbers.at(i));
  return numbers;
}

/// MATLAB's order is first:step:last.
double count_in_matlab(const std::string& text) {
  const auto [first, step, last] = range_numbers(text);
  return split(text, ':').size() == 3 ? count_of(first, last, step) : 0;
}

std::string from_matlab(const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  return fmt::format("for MATLAB's {0}:{1}:{2} write {0}:{2}:{1}", parts[0], parts[1], parts[2]);
}

void expand_range(const std::string& text, std::vector<Json>& items) {
  const std::vector<std::string> parts = split(text, ':');
  const auto [first, last, step] = range_numbers(text);
  const double steps = (last - first) / step;
  if (count_of(first, last, step) <= 1 && count_in_matlab(text) > 1) {
    throw InputError(fmt::format("{} gives {}, since a range is first:last:step; {}", shown(text),
                                 count_of(first, last, step) == 0 ? "no value" : "only one value",
                                 from_matlab(text)));
  }
  if (!(steps >= 0 && std::isfinite(steps)))
    refuse(text, "a range first:last:step whose step leads from first to last");
  if (parts.size() == 2 && std::abs(steps - std::round(steps)) > 1e-9)
    refuse(text, "a range in steps of 1; give first:last:step");
  if (steps + static_cast<double>(items.size()) > most_combinations) {
    refuse(text, fmt::format("a range of at most {} values", most_combinations));
  }
  for (int i = 0; i <= steps + 1e-9; ++i) {
    // Rounding makes 0:1:0.1 give 0.3, not 0.30000000000000004.
    const double value = first + i * step;
    items.emplace_back(
        std::abs(value) < 1e-12 * std::abs(step) ? 0 : std::stod(fmt::format("{:.12g}", value)));
  }
}

/// Points as [[x, y], …], a single [x, y], or "x,y;x,y".
std::vector<Json> points_of(const Json& value) {
  if (value.is_string()) {
    const std::vector<std::string> points = split(value.get<std::string>(), ';');
    return {points.begin(), points.end()};
  }
  if (!value.is_array() || value.empty()) refuse(value, "a list of points");
  return value[0].is_number() ? std::vector<Json>(1, value) : value.get<std::vector<Json>>();
}

}  // namespace

void refuse(const Json& value, const std::string& expected) {
  const std::string text = value.is_string()
                               ? value.get<std::string>()
                               : value.dump(-1, ' ', true, Json::error_handler_t::replace);
  throw InputError(fmt::format("{} is not {}", shown(text), expected));
}

std::vector<Json> items_of(const Json& value) {
  std::vector<Json> items;
  for (const Json& part : value.is_array() ? value : Json::array({value})) {
    if (!part.is_string()) {
      items.push_back(part);
      continue;
    }
    for (const std::string& word : split(part.get<std::string>(), ',')) {
      if (word.find(':') == std::string::npos) {
        items.emplace_back(word);
      } else {
        expand_range(word, items);
      }
    }
  }
  if (items.size() > 2 * most_combinations) refuse(value, "a list of reasonable length");
  return items;
}

std::vector<std::string> range_notes(const Json& value) {
  std::vector<std::string> notes;
  for (const Json& part : value.is_array() ? value : Json::array({value})) {
    for (const std::string& word : split(part.is_string() ? part.get<std::string>() : "", ',')) {
      if (split(word, ':').size() != 3 || word.find(';') != std::string::npos) continue;
      const auto [first, last, step] = range_numbers(word);
      if (count_in_matlab(word) == 0 || last == step || first == step) continue;
      notes.push_back(fmt::format("{} is read as {} value(s), from {} to {} in steps of {}; {}",
                                  word, count_of(first, last, step), first, last, step,
                                  from_matlab(word)));
    }
  }
  return notes;
}

std::vector<std::pair<std::string, std::string>> assignments_in(const Json& value,
                                                                const std::string& place,
                                                                const std::string& form) {
  std::vector<std::pair<std::string, std::string>> sides;
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    const std::string text = item.is_string() ? item.get<std::string>() : item.dump();
    const std::size_t sign = text.find('=');
    if (sign == std::string::npos)
      throw InputError(fmt::format("{}: {} is not {}", place, shown(text), form));
    sides.emplace_back(trimmed(text.substr(0, sign)), text.substr(sign + 1));
  }
  return sides;
}

Json as_in_a_file(const std::string& text) {
  std::string quoted = text;
  std::ranges::replace(quoted, '\'', '"');
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth < 4;
  };
  const Json parsed = Json::parse(quoted, shallow, false);
  return parsed.is_array() || parsed.is_string() ? parsed : Json(text);
}

void read(const Json& value, OneFormula target) {
  if (!value.is_string() && !value.is_number()) refuse(value, "one formula");
  target.text = value.is_string() ? value.get<std::string>() : value.dump();
}

void read(const Json& value, EachFormula target) {
  target.texts.clear();
  for (const Json& item : value.is_array() ? value : Json::array({value})) {
    if (!item.is_string()) refuse(item, "a formula");
    target.texts.push_back(item.get<std::string>());
  }
}

void read(const Json& value, Bounces target) {
  if (value.is_string() && lower_case(value.get<std::string>()) == "all") {
    target.count = all_bounces;
    return;
  }
  const bool number =
      value.is_number() || (value.is_string() && parse_number(value.get<std::string>()));
  if (number) read(value, target.count);
  if (!number || target.count < 0) refuse(value, "a count from 0 to 16, or all");
}

void read(const Json& value, EachLed target) {
  target.numbers.clear();
  for (const Json& item : items_of(value)) read(item, target.numbers.emplace_back());
}

void read(const Json& value, double& target) {
  target = value.is_number() ? value.get<double>() : NAN;
  if (value.is_string()) target = parse_number(trimmed(value.get<std::string>())).value_or(NAN);
  if (std::isfinite(target)) return;
  const bool several =
      value.is_array() ||
      (value.is_string() && value.get<std::string>().find_first_of(":,") != std::string::npos);
  refuse(value,
         several ? "one finite number; `run --sweep KEY=LIST` takes several" : "a finite number");
}

void read(const Json& value, int& target) {
  double number = 0;
  read(value, number);
  if (number != std::floor(number) || std::abs(number) > 1e9)
    refuse(value, "a whole number up to 1e9");
  target = static_cast<int>(number);
}

void read(const Json& value, std::uint64_t& target) {
  // Digits are read as they are, since a double cannot hold every seed.
  std::string text = value.is_number_integer() ? value.dump() : "";
  if (value.is_string()) text = value.get<std::string>();
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), target);
  if (error == std::errc() && end == text.data() + text.size()) return;
  double number = 0;
  read(value, number);
  if (number > 0x1p53 && number < 0x1p64)
    refuse(value, "exact: above 1e15, the limit for realizations, write every digit");
  if (number < 0 || number != std::floor(number) || number > 0x1p53)
    refuse(value, "a whole number from 0 to 2^64 − 1");
  target = static_cast<std::uint64_t>(number);
}

void read(const Json& value, bool& target) {
  if (!value.is_boolean() && value != "true" && value != "false") refuse(value, "true or false");
  target = value == true || value == "true";
}

void read(const Json& value, std::string& target) {
  std::vector<std::string> parts;
  for (const Json& part : value.is_array() ? value : Json::array({value})) {
    if (!part.is_string() && !part.is_number_integer()) refuse(value, "text");
    parts.push_back(part.is_string() ? part.get<std::string>() : part.dump());
  }
  target = fmt::to_string(fmt::join(parts, ","));
  if (target.empty()) refuse(value, "a name");
}

void read(const Json& value, std::array<double, 6>& target) {
  const std::vector<Json> items = items_of(value);
  if (items.size() != 1 && items.size() != target.size()) {
    refuse(value,
           "one number for the walls, or six: the walls at -x, +x, -y and +y, floor, ceiling. `run "
           "--sweep reflectance=LIST` tries several");
  }
  target = {};
  for (std::size_t i = 0; i < std::max<std::size_t>(4, items.size()); ++i)
    read(items[i % items.size()], target.at(i));
}

void read(const Json& value, std::vector<std::array<double, 3>>& target) {
  target.clear();
  for (const Json& point : points_of(value)) {
    const std::vector<Json> items = items_of(point);
    if (items.size() != 2 && items.size() != 3) refuse(point, "a point [x, y] or [x, y, z]");
    target.push_back({0, 0, NAN});
    for (std::size_t i = 0; i < items.size(); ++i) read(items[i], target.back().at(i));
  }
}

void read(const Json& value, std::vector<std::array<double, 2>>& target) {
  target.clear();
  for (const Json& point : points_of(value)) read(point, target.emplace_back());
}

}  // namespace luxveil::values
