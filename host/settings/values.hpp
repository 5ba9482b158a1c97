// Settings to and from JSON values. Flags arrive as strings, so every type also reads from one.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <optional>

#include "host/model/words.hpp"
#include "host/settings/names.hpp"
#include "luxveil/results.hpp"

namespace luxveil::values {

using Json = nlohmann::json;

[[noreturn]] void refuse(const Json& value, const std::string& expected);

/// The items of an array, or of "a,b,c"; anything else is one item. Ranges "a:b:step" are expanded.
std::vector<Json> items_of(const Json& value);

/// How each range in the value was read, where MATLAB would have read it otherwise.
std::vector<std::string> range_notes(const Json& value);

/// The two sides of one or more "KEY=VALUE". `form` says what a refusal at this place expected.
std::vector<std::pair<std::string, std::string>> assignments_in(const Json& value,
                                                                const std::string& place,
                                                                const std::string& form);

/// Texts whose commas are their own, and split nothing.
struct OneFormula {
  std::optional<std::string>& text;
};
struct EachFormula {
  std::vector<std::string>& texts;
};

/// A count, or "all".
struct Bounces {
  int& count;
};
/// One number for all the LEDs, or one for each.
struct EachLed {
  std::vector<double>& numbers;
};

/// A value of --set, which may have the brackets and quotes of a study file.
Json as_in_a_file(const std::string& text);

void read(const Json& value, OneFormula target);
void read(const Json& value, EachFormula target);
void read(const Json& value, Bounces target);
void read(const Json& value, EachLed target);

void read(const Json& value, double& target);
void read(const Json& value, int& target);
void read(const Json& value, std::uint64_t& target);
void read(const Json& value, bool& target);
void read(const Json& value, std::string& target);
/// The surfaces' reflectances: one for the four walls, or all six.
void read(const Json& value, std::array<double, 6>& target);
/// A missing height is NaN.
void read(const Json& value, std::vector<std::array<double, 3>>& target);
void read(const Json& value, std::vector<std::array<double, 2>>& target);

template <class Choice>
  requires std::is_enum_v<Choice>
void read(const Json& value, Choice& target) {
  const Words words = words_for(target);
  std::string word = value.is_string() ? lower_case(value.get<std::string>()) : "";
  std::ranges::replace(word, '_', '-');
  const auto found = std::ranges::find(words, word);
  if (found == words.end()) refuse(value, fmt::format("one of {}", fmt::join(words, ", ")));
  target = static_cast<Choice>(found - words.begin());
}

template <class Item, std::size_t Count>
void read(const Json& value, std::array<Item, Count>& target) {
  const std::vector<Json> items = items_of(value);
  if (items.size() != Count) refuse(value, fmt::format("{} numbers", Count));
  for (std::size_t i = 0; i < Count; ++i) read(items[i], target.at(i));
}

/// A value that is listed twice counts once.
template <class Item>
void read(const Json& value, std::vector<Item>& target) {
  target.clear();
  for (const Json& given : items_of(value)) {
    Item item{};
    read(given, item);
    if (std::ranges::count(target, item) == 0) target.push_back(item);
  }
  if (target.empty()) refuse(value, "a list with something in it");
}

template <class Item>
void read(const Json& value, std::optional<Item>& target) {
  read(value, target.emplace());
}

inline Json written(const Bounces& bounces) {
  return bounces.count == all_bounces ? Json("all") : Json(bounces.count);
}
inline Json written(const OneFormula& one) { return one.text ? Json(*one.text) : Json(); }
inline Json written(const EachFormula& each) { return each.texts; }
inline Json written(const EachLed& each) { return each.numbers; }

template <class Item>
Json written(const Item& item) {
  if constexpr (std::is_enum_v<Item>) {
    return word_for(item);
  } else if constexpr (requires { item.has_value(); }) {
    return item ? written(*item) : Json();
  } else if constexpr (std::ranges::range<Item> && !std::is_same_v<Item, std::string>) {
    Json list = Json::array();
    for (const auto& part : item) list.push_back(written(part));
    return list;
  } else {
    return item;
  }
}

}  // namespace luxveil::values
