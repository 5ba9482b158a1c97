// An LED's intensity pattern, from an IES LM-63 file or from a table of intensity against angle.
#pragma once

#include "host/formats/table.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

LedPattern read_led_pattern(const std::filesystem::path& path, const Notify& notify);

/// Errors name the place and cause, and leave naming the file to the caller.
LedPattern parse_led_pattern(const std::string& bytes, bool named_ies, const Notify& notify = {});

}  // namespace luxveil
