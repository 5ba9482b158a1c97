#include "host/formats/seal.hpp"

#include <fmt/format.h>

#include <boost/crc.hpp>

namespace luxveil {
namespace {

constexpr std::string_view seal_words =
    "# Edit freely: luxveil keeps a script that differs from its checksum, ";

}  // namespace

std::string checksum(std::string_view bytes) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return fmt::format("{:08x}", crc.checksum());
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
