// The names of the columns in a study's tables, and what each holds.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace luxveil {

enum class ColumnKind : std::uint8_t { word, count, number };

/// Nothing for a name that no table has of its own.
std::optional<ColumnKind> kind_of_column(const std::string& name);

}  // namespace luxveil
