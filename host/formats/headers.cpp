#include "host/formats/headers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "host/formats/dialect.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

bool take_prefix(std::string_view& text, std::string_view prefix) {
  const bool found = text.starts_with(prefix);
  if (found) text.remove_prefix(prefix.size());
  return found;
}

/// The numbers among separators and the word LED. Nothing if there is anything else.
std::optional<std::vector<int>> numbers_in(std::string_view text) {
  std::vector<int> numbers;
  while (!text.empty()) {
    const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
    if (digits > 6) return std::nullopt;
    if (digits > 0) numbers.push_back(std::stoi(std::string(text.substr(0, digits))));
    if (digits == 0 && take_prefix(text, "led")) continue;
    if (digits == 0 && std::string_view("_ -.()[],").find(text[0]) == std::string_view::npos)
      return std::nullopt;
    text.remove_prefix(std::max<std::size_t>(digits, 1));
  }
  return numbers;
}

/// 3 for `3`, `LED 3` or `S3`.
std::optional<int> led_label(std::string_view cell) {
  const std::string lower = lower_case(cell);
  if (lower.starts_with("bob") || lower.starts_with("eve") || lower.find('.') != std::string::npos)
    return std::nullopt;
  const auto numbers = numbers_in(std::string_view(lower).substr(
      std::min(lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz"), lower.size())));
  return numbers && numbers->size() == 1 && lower[0] != '-' ? std::optional(numbers->front())
                                                            : std::nullopt;
}

/// Each cell's LED, from 1, if the row counts through the LEDs more than once. Cells before those
/// are 0.
std::vector<int> counted_leds(const Cells& cells) {
  std::vector<int> leds;
  std::multiset<int> seen;
  for (std::size_t i = 0; i < filled_width(cells); ++i) {
    const std::optional<int> led =
        cells[i].empty() && !seen.empty() ? leds.back() : led_label(cells[i]);
    if (!led && (!seen.empty() || parse_number(cells[i]))) return {};
    leds.push_back(led.value_or(-1));
    if (led) seen.insert(*led);
  }
  if (seen.empty() || *seen.begin() > 1 || *seen.rbegin() == *seen.begin()) return {};
  const int first = *seen.begin();
  const std::size_t repeats = seen.count(first);
  for (int led = first; led <= *seen.rbegin(); ++led) {
    if (seen.count(led) != repeats) return {};
  }
  for (int& led : leds) led = led < 0 ? 0 : led + 1 - first;
  return leds;
}

/// A name that spans columns is written once: in the first of them, or with spaces, once for all.
std::vector<std::string> spread_users(Cells users, const std::vector<int>& leds, char delimiter) {
  const auto labels = static_cast<std::size_t>(std::ranges::count(leds, 0));
  const auto each = static_cast<std::size_t>(std::ranges::max(leds));
  const bool once_for_all = delimiter == ' ' && users.size() * each == leds.size() - labels;
  if (!once_for_all && filled_width(users) > leds.size()) return {};
  std::vector<std::string> names(leds.size());
  users.resize(leds.size());
  for (std::size_t i = labels; i < leds.size(); ++i) {
    const std::string_view own = users[once_for_all ? (i - labels) / each : i];
    if (own.empty() ? i == labels
                    : parse_number(own, own.find(',') != std::string_view::npos).has_value())
      return {};
    names[i] = own.empty() ? names[i - 1] : std::string(own);
  }
  return std::ranges::count(names, names[labels]) == static_cast<std::ptrdiff_t>(each)
             ? names
             : std::vector<std::string>();
}

std::string joined(const Cells& users, const Cells& counts, char delimiter, bool has_index) {
  const std::vector<int> leds = counted_leds(counts);
  std::vector<std::string> names =
      leds.empty() ? std::vector<std::string>() : spread_users(users, leds, delimiter);
  if (names.empty()) return "";
  for (std::size_t i = 0; i < names.size(); ++i)
    names[i] = leds[i] == 0 ? "index" : fmt::format("\"{}_{}\"", names[i], leds[i]);
  if (has_index) names.insert(names.begin(), "index");
  return fmt::to_string(fmt::join(names, std::string(1, delimiter)));
}

}  // namespace

std::optional<GainName> parse_gain_name(std::string_view name) {
  const std::string lower = lower_case(name);
  std::string_view rest = lower;
  if (!take_prefix(rest, "h_")) take_prefix(rest, "h");
  const bool bob = take_prefix(rest, "bob");
  if (!bob && !take_prefix(rest, "eve")) return std::nullopt;
  const std::optional<std::vector<int>> numbers = numbers_in(rest);
  if (!numbers || numbers->empty() || numbers->size() > 2) return std::nullopt;
  return GainName{bob, numbers->size() == 2 ? numbers->front() : 1, numbers->back(),
                  numbers->size() == 1 && rest[0] >= '0' && rest[0] <= '9'};
}

void join_header_rows(std::vector<Line>& sample) {
  constexpr std::size_t most_title_lines = 30;
  for (std::size_t at = 0; at + 2 < sample.size() && at < most_title_lines; ++at) {
    for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
      std::array<Cells, 3> rows;
      for (std::size_t i = 0; i < 2; ++i) split_cells(sample[at + i].text, delimiter, rows.at(i));
      split_cells(sample.back().text, delimiter, rows[2]);
      // With spaces, the empty cells above an index are not seen.
      const bool has_index =
          delimiter == ' ' && rows[2].size() == std::max(rows[0].size(), rows[1].size()) + 1;
      std::string header = joined(rows[0], rows[1], delimiter, has_index);
      if (header.empty()) header = joined(rows[1], rows[0], delimiter, has_index);
      if (header.empty() || is_comment(sample[at].text)) continue;
      sample[at + 1].text = header;
      sample.erase(sample.begin() + static_cast<std::ptrdiff_t>(at));
      return;
    }
  }
}

}  // namespace luxveil
