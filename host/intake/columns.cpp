#include "host/intake/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "host/formats/headers.hpp"
#include "host/model/words.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

using Columns = std::vector<std::size_t>;

std::size_t find_column(const Table& table, const std::string& word) {
  const std::optional<double> number = parse_number(word);
  if (number && *number >= 1 && *number <= static_cast<double>(table.width) &&
      *number == std::floor(*number)) {
    return static_cast<std::size_t>(*number) - 1;
  }
  for (std::size_t column = 0; column < table.names.size() && !number; ++column) {
    if (lower_case(table.names[column]) == lower_case(word)) return column;
  }
  throw InputError(fmt::format("--columns: there is no column {}; they count from 1 to {}",
                               shown(word), table.width));
}

Columns listed_columns(const Table& table, const std::string& list) {
  Columns columns;
  for (const std::string& item : split(list, ',')) {
    std::vector<std::string> ends = split(item, ':');
    if (ends.size() == 1 && item.find_first_not_of("0123456789-") == std::string::npos)
      ends = split(item, '-');
    const std::size_t first = find_column(table, ends.front());
    const std::size_t last = find_column(table, ends.back());
    if (ends.size() > 2 || last < first) {
      throw InputError(fmt::format("--columns: {} is not a range such as 2:5", shown(item)));
    }
    for (std::size_t column = first; column <= last; ++column) columns.push_back(column);
  }
  if (std::set(columns.begin(), columns.end()).size() < columns.size()) {
    throw InputError("--columns: a column is listed twice");
  }
  return columns;
}

bool is_numbered(const std::string& name) { return std::ranges::any_of(name, is_digit); }

/// The name without its digits, so that `S1` and `S2` are one family.
std::string family_of(const std::string& name) {
  std::string family = lower_case(name);
  std::erase_if(family, is_digit);
  return family;
}

bool describes_the_row(const std::string& name) {
  static const std::set<std::string> words{
      "",      "x",        "y",           "z",     "t",    "time",    "timestamp", "id",
      "index", "idx",      "row",         "n",     "no",   "unnamed", "pos",       "position",
      "rx",    "receiver", "realization", "label", "name", "note",    "notes",     "comment"};
  const std::string lower = lower_case(name);
  const std::string first_word = lower.substr(0, lower.find_first_of(" _([:"));
  if (lower.ends_with("_id") || lower.ends_with(" id") || lower.ends_with("_index")) return true;
  return words.contains(first_word) && (first_word == "unnamed" || !is_numbered(name));
}

/// `S2` is LED 2 wherever its column stands. Names with several numbers keep the file's order.
Columns by_number(const Table& table, const Columns& family) {
  std::map<double, std::size_t> numbered;
  for (const std::size_t column : family) {
    const std::string& name = table.names[column];
    const std::size_t first = name.find_first_of("0123456789");
    const std::string number = name.substr(first, name.find_last_of("0123456789") + 1 - first);
    const std::optional<double> value = parse_number(number);
    if (!value || number.find('.') != std::string::npos || !numbered.emplace(*value, column).second)
      return family;
  }
  Columns ordered;
  for (const auto& entry : numbered) ordered.push_back(entry.second);
  return ordered;
}

/// Every column that could be a gain. Of named ones, a numbered family outranks the rest.
Columns plausible_columns(const Table& table) {
  Columns columns;
  std::map<std::string, Columns> families;
  for (std::size_t column = 0; column < table.width; ++column) {
    const bool label = !table.holds_labels.empty() && table.holds_labels[column];
    if (!table.names.empty() && describes_the_row(table.names[column])) continue;
    // A numbered column of text is a gain gone wrong, which reading it will report.
    if (!table.names.empty() && is_numbered(table.names[column]))
      families[family_of(table.names[column])].push_back(column);
    if (!label) columns.push_back(column);
  }
  std::erase_if(families, [](const auto& family) { return family.second.size() < 2; });
  if (families.size() > 1) {
    throw InputError(
        fmt::format("both {} and {} begin a series of columns; choose the gains with --columns",
                    shown(table.names[families.begin()->second[0]]),
                    shown(table.names[families.rbegin()->second[0]])));
  }
  if (families.empty()) return columns;
  const Columns& family = families.begin()->second;
  if (family.size() <= 3 && columns.size() >= 2 * family.size()) {
    throw InputError(
        fmt::format("the series from {} could be coordinates or gains, and there are other columns "
                    "of numbers; choose the gains with --columns",
                    shown(table.names[family[0]])));
  }
  return by_number(table, family);
}

void require_led_count(std::size_t leds, const ReadOptions& options, const std::string& hint) {
  if (leds < min_leds || leds > max_leds) {
    throw InputError(fmt::format("it has {} LED(s), where {} to {} are possible{}", leds, min_leds,
                                 max_leds, hint));
  }
  if (options.leds > 0 && std::cmp_not_equal(leds, options.leds)) {
    throw InputError(fmt::format("it has {} LEDs, but --leds is {}{}", leds, options.leds, hint));
  }
}

void require_eve_count(std::size_t eves, const std::string& hint) {
  if (eves > max_eves) {
    throw InputError(
        fmt::format("it has {} Eves, where at most {} are possible{}", eves, max_eves, hint));
  }
}

/// By whether it is an Eve's, the user, and the LED.
using NamedGains = std::map<std::tuple<bool, int, int>, std::size_t>;

NamedGains named_gains(const Table& table) {
  const auto is_full_name = [](const std::string& name) {
    const std::optional<GainName> gain = parse_gain_name(name);
    return gain && gain->bob && !gain->bare;
  };
  const bool has_full_names = std::ranges::any_of(table.names, is_full_name);
  NamedGains found;
  for (std::size_t column = 0; column < table.names.size(); ++column) {
    const std::string& name = table.names[column];
    const std::optional<GainName> gain = parse_gain_name(name);
    const auto refuse = [&](const char* cause) {
      return InputError(fmt::format("header, column {}: {} {}", column + 1, shown(name), cause));
    };
    if (lower_case(name) == "bob" && std::ranges::count(table.names, name + ".1") > 0) {
      throw refuse(
          "is repeated, and was numbered from its second column on; use --columns and --leds");
    }
    if (!gain || (gain->bare && has_full_names)) continue;
    if (gain->user < 1 || gain->led < 1)
      throw refuse("counts from 0, not from 1; rename the columns, or use --columns and --leds");
    if (!found.emplace(std::tuple(!gain->bob, gain->user, gain->led), column).second)
      throw refuse("appears twice");
  }
  return found;
}

std::optional<GainColumns> columns_by_name(const Table& table, const ReadOptions& options) {
  const NamedGains found = named_gains(table);
  if (found.empty()) return std::nullopt;
  int leds = 0;
  std::array<int, 2> users{1, 0};  // Bobs and Eves
  for (const auto& [name, column] : found) {
    const auto [eve, user, led] = name;
    leds = std::max(leds, led);
    users.at(eve ? 1 : 0) = std::max(users.at(eve ? 1 : 0), user);
  }
  require_led_count(leds, options,
                    "; if the header means something else, use --columns and --leds");
  require_eve_count(users[1], "");
  if (options.bobs > users[0] || users[0] > max_bobs) {
    throw InputError(fmt::format("header: it names {} Bob(s), where {}", users[0],
                                 users[0] > max_bobs ? "at most 8 are possible"
                                                     : fmt::format("--bobs is {}", options.bobs)));
  }
  if (options.bobs > 0) users[0] = options.bobs;
  GainColumns result{{}, leds, users[0]};
  for (int user = 0; user < users[0] + users[1]; ++user) {
    const bool eve = user >= users[0];
    const int number = eve ? user - users[0] + 1 : user + 1;
    for (int led = 1; led <= leds; ++led) {
      if (!found.contains({eve, number, led})) {
        throw InputError(
            fmt::format("header: {}{}_{} is missing; if the header means something else, use "
                        "--columns and --leds",
                        eve ? "eve" : "bob", eve || number > 1 ? std::to_string(number) : "", led));
      }
      result.columns.push_back(found.at({eve, number, led}));
    }
  }
  return result;
}

/// For the end of a message.
std::string how_it_was_read(const Table& table) {
  return table.advice.empty() ? "; see --transpose and --columns"
                              : fmt::format(" (read {}){}", table.reading, table.advice);
}

}  // namespace

GainColumns channel_columns(const Table& table, const ReadOptions& options) {
  if (options.columns.empty()) {
    if (std::optional<GainColumns> named = columns_by_name(table, options)) return *named;
  }
  const Columns columns =
      options.columns.empty() ? plausible_columns(table) : listed_columns(table, options.columns);
  const std::size_t leds =
      table.innermost > 0 && options.columns.empty() ? table.innermost : options.leds;
  if (leds == 0) {
    throw InputError(
        fmt::format("it has no header bob_1 … bob_N, eve1_1 … to tell the LEDs from the users; "
                    "give their number with --leds{}",
                    table.advice.empty() ? "" : how_it_was_read(table)));
  }
  const std::string hint = how_it_was_read(table);
  require_led_count(leds, options, hint);
  const auto bobs = static_cast<std::size_t>(std::max(options.bobs, 1));
  if (columns.size() < bobs * leds || columns.size() % leds != 0) {
    throw InputError(fmt::format(
        "its {} columns of numbers are not whole users of {} LEDs, at least {} of them{}",
        columns.size(), leds, bobs, hint));
  }
  require_eve_count(columns.size() / leds - bobs, hint);
  return {columns, static_cast<int>(leds), static_cast<int>(bobs)};
}

GainColumns gain_table_columns(const Table& table, const ReadOptions& options) {
  if (table.innermost > 0) {
    throw InputError(fmt::format(
        "read {}, which makes 3 dimensions, but a gain table is one array of positions × LEDs",
        table.reading));
  }
  const Columns columns =
      options.columns.empty() ? plausible_columns(table) : listed_columns(table, options.columns);
  require_led_count(columns.size(), options,
                    columns.size() == 1 && table.width > 1
                        ? fmt::format(", in column {}; each LED needs a column of its own{}",
                                      columns[0] + 1, how_it_was_read(table))
                        : how_it_was_read(table));
  return {columns, static_cast<int>(columns.size())};
}

}  // namespace luxveil
