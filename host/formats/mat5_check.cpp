// A v5 file is a 128-byte header and a list of tagged elements, each one variable, often deflated.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <array>
#include <fstream>

#include "host/formats/matio.hpp"
#include "host/formats/variables.hpp"

namespace luxveil {
namespace {

constexpr std::size_t tag_bytes = 8;

/// The bytes of one variable, inflated as they are asked for.
class Inflow {
 public:
  Inflow(std::istream& file, bool deflated, bool big_endian)
      : file_(file), deflated_(deflated), big_endian_(big_endian) {
    inflateInit(&stream_);
  }
  Inflow(const Inflow&) = delete;
  Inflow& operator=(const Inflow&) = delete;
  Inflow(Inflow&&) = delete;
  Inflow& operator=(Inflow&&) = delete;
  ~Inflow() { inflateEnd(&stream_); }

  [[nodiscard]] std::size_t at() const { return at_; }

  std::size_t word() {
    std::array<char, 4> bytes{};
    read(bytes.data(), bytes.size());
    return unsigned_from({bytes.data(), bytes.size()}, big_endian_);
  }

  std::string text(std::size_t count) {
    std::string letters(std::min<std::size_t>(count, 64), ' ');
    read(letters.data(), letters.size());
    return letters;
  }

  void skip_to(std::size_t place) {
    while (at_ < place) read(skipped_.data(), std::min(skipped_.size(), place - at_));
  }

 private:
  void read(char* bytes, std::size_t count) {
    at_ += count;
    stream_.next_out = reinterpret_cast<Bytef*>(bytes);
    stream_.avail_out = static_cast<uInt>(count);
    bool sound = deflated_ || file_.read(bytes, static_cast<std::streamsize>(count));
    while (deflated_ && sound && stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        stream_.avail_in =
            static_cast<uInt>(file_.read(input_.data(), std::ssize(input_)).gcount());
        stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
      }
      sound = inflate(&stream_, Z_NO_FLUSH) == Z_OK || stream_.avail_out == 0;
    }
    if (!sound) throw InputError("the file is damaged: a variable claims more than it holds");
  }

  std::istream& file_;
  bool deflated_;
  bool big_endian_;
  z_stream stream_{};
  std::array<char, 4096> input_{};
  std::array<char, 16384> skipped_{};
  std::size_t at_ = 0;
};

struct Element {
  std::size_t type;
  std::size_t bytes;
  std::size_t end;
};

/// Up to four bytes of data share the tag's own eight.
Element next_element(Inflow& flow) {
  const std::size_t first = flow.word();
  if (first > 0xFFFF) return {first & 0xFFFFU, first >> 16U, flow.at() + 4};
  const std::size_t bytes = flow.word();
  return {first, bytes, flow.at() + (bytes + 7) / 8 * 8};
}

/// What matio reads just to list a file: every member of its structs and cells.
struct Burden {
  std::size_t members = 0;
  std::size_t bytes = 0;
  Variables objects;  // Which it cannot list
};

/// An object begins with its name, its type system and its class.
Variable object_in(Inflow& flow) {
  std::array<std::string, 3> words;
  for (std::string& word : words) {
    const Element element = next_element(flow);
    word = flow.text(element.bytes);
    flow.skip_to(element.end);
  }
  return {words[0], {}, object_advice(words[2])};
}

void check_matrix(Inflow& flow, const Element& matrix, int depth, Burden& burden) {
  if (matrix.type != MAT_T_MATRIX || matrix.bytes == 0) return;
  const Element flags = next_element(flow);
  const std::size_t kind = flow.word() & 0xFFU;
  if (kind == MAT_C_OPAQUE && depth == 0) {
    flow.skip_to(flags.end);
    return burden.objects.push_back(object_in(flow));
  }
  const bool numeric = kind >= MAT_C_DOUBLE && kind <= MAT_C_UINT64;
  if (!numeric && kind != MAT_C_CELL && kind != MAT_C_STRUCT && kind != MAT_C_FUNCTION) return;
  flow.skip_to(flags.end);
  const Element extents = next_element(flow);
  std::vector<std::size_t> shape;
  for (std::size_t at = 0; at < std::min<std::size_t>(extents.bytes, 256); at += 4)
    shape.push_back(flow.word());
  flow.skip_to(extents.end);
  flow.skip_to(next_element(flow).end);
  const auto mismatch = [&] {
    return InputError(fmt::format(
        "the file is damaged: a variable claims {} values, which its data does not match",
        fmt::join(shape, " × ")));
  };
  const std::size_t count = element_count(shape);
  if (numeric) {
    const Element data =
        count == 0 && flow.at() >= matrix.end ? Element{0, 0, 0} : next_element(flow);
    const std::size_t item =
        data.type <= MAT_T_UINT64 ? Mat_SizeOf(static_cast<matio_types>(data.type)) : 0;
    if (element_count({count, std::max<std::size_t>(item, 1)}) != data.bytes ||
        data.end > matrix.end)
      throw mismatch();
    // A double may be stored in one byte.
    if (depth > 0) burden.bytes += count * sizeof(double) - data.bytes;
    return;
  }
  if (depth == 0) burden.bytes += matrix.bytes;
  std::size_t fields = 1;
  if (kind == MAT_C_STRUCT) {
    const Element length = next_element(flow);
    const std::size_t letters = std::max<std::size_t>(flow.word(), 1);
    flow.skip_to(length.end);
    const Element names = next_element(flow);
    fields = names.bytes / letters;
    flow.skip_to(std::min(names.end, matrix.end));
  }
  const std::size_t members = element_count({count, fields});
  if (members > matrix.bytes / tag_bytes) throw mismatch();
  burden.members += members;
  for (std::size_t i = 0; i < members; ++i) {
    if (depth >= deepest_nesting || burden.members > most_variables ||
        burden.bytes > most_expanded_bytes) {
      throw InputError(
          fmt::format("its structs and cells pass the limits: {} levels, {} members and {} MiB",
                      deepest_nesting, most_variables, most_expanded_bytes >> 20U));
    }
    const Element member = next_element(flow);
    if (member.end > matrix.end) throw mismatch();
    check_matrix(flow, member, depth + 1, burden);
    if (i + 1 < members) flow.skip_to(member.end);
  }
}

}  // namespace

Variables require_consistent_mat5(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  const std::size_t size = size_of(file);
  const bool big_endian = file.seekg(126).get() == 'M';
  Burden burden;
  for (std::size_t at = 128; at < size;) {
    file.clear();
    file.seekg(static_cast<std::streamoff>(at));
    Inflow plain(file, false, big_endian);
    const Element outer = at + tag_bytes <= size ? next_element(plain) : Element{0, 0, 0};
    at += tag_bytes + outer.bytes;
    if (at > size)
      throw InputError(
          fmt::format("the file is truncated: it claims {} bytes and holds {}", at, size));
    if (outer.type == MAT_T_COMPRESSED) {
      Inflow inflated(file, true, big_endian);
      check_matrix(inflated, next_element(inflated), 0, burden);
    } else {
      check_matrix(plain, outer, 0, burden);
    }
  }
  if (burden.bytes > most_expanded_bytes)
    throw InputError(
        fmt::format("its structs and cells pass the limit of {} MiB", most_expanded_bytes >> 20U));
  return burden.objects;
}

}  // namespace luxveil
