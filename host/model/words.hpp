// Small jobs on users' text.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace luxveil {

/// In any locale, and for any byte.
inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Also drops no-break spaces, in UTF-8 and in the legacy code pages.
std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);

/// All of the text, with a decimal point or, if `comma`, a decimal comma. NaN and infinity count.
std::optional<double> parse_number(std::string_view text, bool comma = false);

/// In quotes, shortened, and without bytes that could upset a terminal.
std::string shown(std::string_view text);

/// The candidate that takes the fewest edits to reach.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// The candidate that the word may be a slip for: one edit away, or two if it is long.
std::optional<std::string> near_miss(std::string_view word,
                                     const std::vector<std::string>& candidates);

}  // namespace luxveil
