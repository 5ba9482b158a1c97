#include "host/formats/seal.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>

namespace luxveil {
namespace {

constexpr std::string_view seal_words =
    "# Edit freely: luxveil keeps a script that differs from its checksum, ";

}  // namespace

std::uint32_t continued_checksum(std::uint32_t so_far, std::string_view bytes) {
  return crc32_z(so_far, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string checksum(std::string_view bytes) {
  return fmt::format("{:08x}", continued_checksum(0, bytes));
}

std::string sealed(const std::string& script) {
  return fmt::format("{}{}{}\n", script, seal_words, checksum(script));
}

Seal seal_of(const std::string& script) {
  const std::size_t at = script.rfind(seal_words);
  if (at == std::string::npos) return Seal::absent;
  return sealed(script.substr(0, at)) == script ? Seal::intact : Seal::broken;
}

}  // namespace luxveil
