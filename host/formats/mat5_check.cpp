// A v5 file is a 128-byte header and a list of tagged elements, each one variable, often deflated.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <fstream>

#include "host/formats/array_table.hpp"
#include "host/formats/matio.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

constexpr std::size_t tag_bytes = 8;
/// Enough for a variable's flags, shape and name, and the tag of its data.
constexpr std::size_t head_bytes = 4096;

struct Element {
  std::size_t type;
  std::size_t bytes;
  std::size_t data_at;
  std::size_t next_at;
};

struct Head {
  std::string bytes;
  bool big_endian;

  /// 0 past the end.
  [[nodiscard]] std::size_t word(std::size_t at) const {
    return at + 4 <= bytes.size() ? unsigned_from(std::string_view(bytes).substr(at, 4), big_endian)
                                  : 0;
  }

  /// Up to four bytes of data share the tag's own eight.
  [[nodiscard]] Element element(std::size_t at) const {
    const std::size_t first = word(at);
    if (first > 0xFFFF) return {first & 0xFFFFU, first >> 16U, at + 4, at + tag_bytes};
    return {first, word(at + 4), at + tag_bytes, at + tag_bytes + (word(at + 4) + 7) / 8 * 8};
  }
};

/// As much as `head_bytes`, or as the stream gives before it fails.
std::string inflate_start(std::string_view deflated) {
  std::string plain(head_bytes, '\0');
  uLongf size = plain.size();
  uncompress(reinterpret_cast<Bytef*>(plain.data()), &size,
             reinterpret_cast<const Bytef*>(deflated.data()), deflated.size());
  plain.resize(size);
  return plain;
}

void require_data_for_shape(const Head& head) {
  const Element variable = head.element(0);
  const Element flags = head.element(variable.data_at);
  const std::size_t kind = head.word(flags.data_at) & 0xFFU;
  if (variable.type != MAT_T_MATRIX || kind < MAT_C_DOUBLE || kind > MAT_C_UINT64) return;
  const Element extents = head.element(flags.next_at);
  std::vector<std::size_t> shape;
  for (std::size_t at = 0; at < std::min<std::size_t>(extents.bytes, 64); at += 4)
    shape.push_back(head.word(extents.data_at + at));
  const Element data = head.element(head.element(extents.next_at).next_at);
  const std::size_t item =
      data.type <= MAT_T_UINT64 ? Mat_SizeOf(static_cast<matio_types>(data.type)) : 0;
  const bool inside = data.data_at + data.bytes <= variable.data_at + variable.bytes;
  if (element_count({element_count(shape), std::max<std::size_t>(item, 1)}) != data.bytes ||
      !inside) {
    throw InputError(fmt::format(
        "the file is damaged: a variable claims {} values, which its data does not match",
        fmt::join(shape, " × ")));
  }
}

}  // namespace

void require_consistent_mat5(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  const std::size_t size = size_of(file);
  const auto read_at = [&](std::size_t at, std::size_t count) {
    std::string bytes(std::min(count, size - std::min(at, size)), '\0');
    file.seekg(static_cast<std::streamoff>(at)).read(bytes.data(), std::ssize(bytes));
    return bytes;
  };
  const bool big_endian = read_at(126, 1) == "M";
  for (std::size_t at = 128; at < size;) {
    Head head{read_at(at, head_bytes), big_endian};
    const std::size_t type = head.word(0);
    at += tag_bytes + head.word(4);
    if (at > size) {
      throw InputError(
          fmt::format("the file is truncated: it claims {} bytes and holds {}", at, size));
    }
    if (type == MAT_T_COMPRESSED)
      head.bytes = inflate_start(std::string_view(head.bytes).substr(tag_bytes));
    require_data_for_shape(head);
  }
}

}  // namespace luxveil
