#include "host/model/words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdlib>
#include <numeric>

namespace luxveil {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 0; i < to.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == to[i] ? 0 : 1);
      diagonal = row[i + 1];
      row[i + 1] = std::min({replaced, row[i] + 1, diagonal + 1});
    }
  }
  return row.back();
}

std::optional<double> parse_plain(std::string_view text) {
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return error == std::errc() ? value : std::strtod(std::string(text).c_str(), nullptr);
}

/// The bytes of the first character, or 0 if it is no UTF-8 or could steer a terminal.
std::size_t printable_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= ' ' && lead <= '~' ? 1 : 0;
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return 0;
  unsigned code = lead & (0x7FU >> bytes);
  for (const char next : text.substr(1, bytes - 1)) {
    if (static_cast<unsigned char>(next) >> 6U != 2) return 0;
    code = code << 6U | (static_cast<unsigned char>(next) & 0x3FU);
  }
  constexpr std::array<unsigned, 3> least{0xA0, 0x800, 0x10000};
  const bool turns_the_line =
      (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  const bool valid = code >= least.at(bytes - 2) && code <= 0x10FFFF && code >> 11U != 0x1B;
  return valid && !turns_the_line ? bytes : 0;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const auto blank = [](char letter) {
    return letter == ' ' || letter == '\t' || letter == '\xA0';
  };
  while (!text.empty() && (blank(text.front()) || text.starts_with("\xC2\xA0")))
    text.remove_prefix(1);
  while (!text.empty() && blank(text.back()))
    text.remove_suffix(text.ends_with("\xC2\xA0") ? 2 : 1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (;;) {
    const std::size_t end = text.find(separator);
    parts.emplace_back(trimmed(text.substr(0, end)));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::optional<double> parse_number(std::string_view text, bool comma) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (!comma) {
    if (const std::optional<double> value = parse_plain(text)) return value;
  } else if (text.find('.') != std::string_view::npos) {
    return std::nullopt;
  }
  std::string plain(text);
  for (std::size_t at = 0; (at = plain.find("−", at)) != std::string::npos;)
    plain.replace(at, 3, "-");
  if (comma) std::ranges::replace(plain, ',', '.');
  std::ranges::replace(plain, 'D', 'e');  // Fortran's exponent
  return parse_plain(plain);
}

std::string shown(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string safe;
  for (std::size_t letters = 0; letters < longest && !text.empty(); ++letters) {
    const std::size_t bytes = printable_bytes(text);
    safe += bytes > 0 ? std::string(text.substr(0, bytes))
                      : fmt::format("\\x{:02X}", static_cast<unsigned char>(text[0]));
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return fmt::format("'{}{}'", safe, text.empty() ? "" : "...");
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string lower = lower_case(word.substr(0, 100));
  return *std::ranges::min_element(candidates, {}, [&](const std::string& candidate) {
    // A word that only lacks its ending, such as `power`, is nearer than its length suggests.
    if (candidate.starts_with(lower) && lower.size() > 2) return std::size_t{1};
    const std::string first_word = candidate.substr(0, candidate.find('_'));
    return std::min<std::size_t>(edit_distance(lower, candidate),
                                 edit_distance(lower, first_word) + 1);
  });
}

std::optional<std::string> near_miss(std::string_view word,
                                     const std::vector<std::string>& candidates) {
  std::string lower = lower_case(word.substr(0, 100));
  const auto distance = [&](const std::string& candidate) {
    const std::string other = lower_case(candidate);
    std::size_t least = edit_distance(lower, other);
    // Two letters that changed places are one slip.
    for (std::size_t i = 1; i < lower.size(); ++i) {
      std::swap(lower[i - 1], lower[i]);
      least = std::min(least, edit_distance(lower, other) + 1);
      std::swap(lower[i - 1], lower[i]);
    }
    return least;
  };
  const std::string best = std::ranges::min(candidates, {}, distance);
  const std::size_t allowed = lower.size() < 3 ? 0 : (lower.size() < 8 ? 1 : 2);
  return distance(best) <= allowed ? std::optional(best) : std::nullopt;
}

}  // namespace luxveil
