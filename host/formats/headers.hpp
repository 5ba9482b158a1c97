// The names that users give to columns of gains.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "host/formats/lines.hpp"

namespace luxveil {

/// A column such as `bob_3`, `bob2_3`, `eve2_1`, `Eve4` or `Eve 2 LED 1`.
struct GainName {
  bool bob;
  int user;  // Among the Bobs or the Eves
  int led;
  bool bare;  // One number and no separator, which could also number a user
};
std::optional<GainName> parse_gain_name(std::string_view name);

/// Makes one line of a header that has the users in one row and the LEDs in another.
void join_header_rows(std::vector<Line>& sample);

}  // namespace luxveil
