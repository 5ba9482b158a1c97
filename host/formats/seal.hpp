// Tells a plot script that luxveil wrote from one that a user has edited since.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace luxveil {

/// CRC-32, in hexadecimal.
std::string checksum(std::string_view bytes);
/// The CRC-32 of what had `so_far`, followed by these bytes.
std::uint32_t continued_checksum(std::uint32_t so_far, std::string_view bytes);

/// With a last line that holds the checksum of the rest.
std::string sealed(const std::string& script);

enum class Seal { intact, broken, absent };
Seal seal_of(const std::string& script);

}  // namespace luxveil
