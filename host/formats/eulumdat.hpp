// EULUMDAT (.ldt), the photometric format of European makers: one value on each line.
#pragma once

#include <optional>
#include <string>

#include "luxveil/scenario.hpp"

namespace luxveil {

/// Nothing if the text does not begin as such a file does. Errors name the line.
std::optional<LedPattern> parse_eulumdat(const std::string& bytes);

}  // namespace luxveil
