// NumPy's .npy format, versions 1 to 3.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <map>

#include "host/formats/array_table.hpp"
#include "host/formats/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t longest_header = 65535;

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = bits / 1024 % 32;
    const int fraction = bits % 1024;
    double size =
        std::ldexp(exponent == 0 ? fraction : 1024 + fraction, std::max(exponent, 1) - 25);
    if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
    return bits >= 0x8000 ? -size : size;
  }
};

template <class Stored>
void decode(const char* bytes, bool swap, std::span<double> values) {
  for (double& value : values) {
    std::array<char, sizeof(Stored)> item{};
    std::copy_n(bytes, item.size(), item.begin());
    if (swap) std::ranges::reverse(item);
    value = static_cast<double>(std::bit_cast<Stored>(item));
    bytes += item.size();
  }
}

using Decoder = void (*)(const char*, bool, std::span<double>);

Decoder decoder_for(const std::string& type) {
  static const std::map<std::string, Decoder> decoders{
      {"f2", decode<Half>},          {"f4", decode<float>},        {"f8", decode<double>},
      {"i1", decode<std::int8_t>},   {"i2", decode<std::int16_t>}, {"i4", decode<std::int32_t>},
      {"i8", decode<std::int64_t>},  {"u1", decode<std::uint8_t>}, {"u2", decode<std::uint16_t>},
      {"u4", decode<std::uint32_t>}, {"u8", decode<std::uint64_t>}};
  const bool ordered = type.find_first_of("<>|=") == 0;
  const auto found = ordered ? decoders.find(type.substr(1)) : decoders.end();
  if (found == decoders.end()) {
    throw InputError(fmt::format("its type {} is not a plain real float or integer", shown(type)));
  }
  return found->second;
}

std::string read_exactly(std::istream& bytes, std::size_t count) {
  std::string text(count, '\0');
  if (!bytes.read(text.data(), std::ssize(text))) throw InputError("the file is truncated");
  return text;
}

std::string read_header(std::istream& bytes) {
  const std::string start = read_exactly(bytes, 8);
  if (!start.starts_with("\x93NUMPY")) throw InputError("this is not a NumPy .npy file");
  if (start[6] < 1 || start[6] > 3) {
    throw InputError(fmt::format(".npy version {} is not known", static_cast<int>(start[6])));
  }
  const std::size_t length = unsigned_from(read_exactly(bytes, start[6] == 1 ? 2 : 4), false);
  if (length > longest_header) {
    throw InputError(
        fmt::format("its header claims {} bytes; the limit is {}", length, longest_header));
  }
  std::string header = read_exactly(bytes, length);
  std::ranges::replace(header, '"', '\'');
  std::erase(header, ' ');
  return header;
}

/// The text after `'key':opening`, up to one of the closing characters.
std::string field(const std::string& header, const std::string& key, const std::string& opening,
                  const char* closing) {
  const std::string lead = "'" + key + "':" + opening;
  const std::size_t at = header.find(lead);
  const std::size_t end =
      at == std::string::npos ? at : header.find_first_of(closing, at + lead.size());
  if (end == std::string::npos) {
    throw InputError(
        fmt::format("its header has no plain '{}'; save an ordinary array of numbers", key));
  }
  return header.substr(at + lead.size(), end - at - lead.size());
}

std::vector<std::size_t> parse_shape(const std::string& text) {
  std::vector<std::size_t> shape;
  for (std::string part : split(text, ',')) {
    if (part.empty()) continue;
    if (part.ends_with('L')) part.pop_back();
    std::size_t extent = 0;
    const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), extent);
    if (error != std::errc() || end != part.data() + part.size()) {
      throw InputError(fmt::format("its header has the impossible shape {}", shown(text)));
    }
    shape.push_back(extent);
  }
  return shape;
}

}  // namespace

std::unique_ptr<Table> open_npy(std::unique_ptr<std::istream> bytes, const ReadOptions& options) {
  const std::string header = read_header(*bytes);
  const std::string type = field(header, "descr", "'", "'");
  const Decoder decoder = decoder_for(type);
  const std::string order = field(header, "fortran_order", "", ",}");
  if (order != "True" && order != "False")
    throw InputError("its header gives no valid 'fortran_order'");
  StoredArray array{parse_shape(field(header, "shape", "(", ")")), order == "True", {}};

  const std::streamoff start = bytes->tellg();
  if (start < 0) throw InputError("a .npy file cannot be read from a pipe");
  const auto item_size = static_cast<std::size_t>(type.back() - '0');
  const std::size_t held = size_of(*bytes) - static_cast<std::size_t>(start);
  const std::size_t claimed = element_count({element_count(array.shape), item_size});
  if (claimed != held) {
    throw InputError(
        fmt::format("{}: its header claims {} values of {} bytes, and {} bytes follow",
                    claimed > held ? "the file is truncated" : "it holds more than one array",
                    fmt::join(array.shape, " × "), item_size, held));
  }
  array.read = [=, file = std::shared_ptr(std::move(bytes))](std::size_t first,
                                                             std::span<double> values) {
    file->seekg(start + static_cast<std::streamoff>(first * item_size));
    decoder(read_exactly(*file, values.size() * item_size).data(), type[0] == '>', values);
  };
  return make_array_table(std::move(array), options.transpose);
}

}  // namespace luxveil
