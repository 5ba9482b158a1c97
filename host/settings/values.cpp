#include "host/settings/values.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <cmath>

#include "host/settings/study.hpp"

namespace luxveil::values {
namespace {

void expand_range(const std::string& text, std::vector<Json>& items) {
  const std::vector<std::string> parts = split(text, ':');
  std::array<double, 3> numbers{0, 0, 1};
  if (parts.size() > numbers.size()) refuse(text, "a range first:last:step");
  for (std::size_t i = 0; i < parts.size(); ++i) read(parts[i], numbers.at(i));
  const auto [first, last, step] = numbers;
  const double steps = (last - first) / step;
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

void read(const Json& value, double& target) {
  target = value.is_number() ? value.get<double>() : NAN;
  if (value.is_string()) target = parse_number(trimmed(value.get<std::string>())).value_or(NAN);
  if (!std::isfinite(target)) refuse(value, "a finite number");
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
  if (number < 0 || number != std::floor(number) || number > 0x1p53)
    refuse(value, "a whole number from 0 to 2^64 − 1");
  target = static_cast<std::uint64_t>(number);
}

void read(const Json& value, bool& target) {
  if (!value.is_boolean()) refuse(value, "true or false");
  target = value.get<bool>();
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
           "one number for the walls, or six: the walls at -x, +x, -y and +y, floor, ceiling");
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
