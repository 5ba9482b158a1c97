// NumPy's .npy format, versions 1 to 3, and .npz archives of it.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <map>

#include <sstream>
#include "host/formats/variables.hpp"
#include "host/formats/zip.hpp"
#include "host/model/words.hpp"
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

StoredArray read_npy(std::unique_ptr<std::istream> bytes) {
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
  return array;
}

/// One of a record's fields: ('name','<f8') or ('name','<f8',(2,4)).
struct RecordField {
  std::string name;
  std::string type;
  std::vector<std::size_t> shape;
  std::size_t item_size;
};

std::vector<RecordField> record_fields(const std::string& header) {
  std::vector<RecordField> fields;
  const std::vector<std::string> parts = split(field(header, "descr", "[", "]"), '\'');
  for (std::size_t i = 1; i + 3 < parts.size(); i += 4) {
    const std::string& rest = parts[i + 3];
    const std::string& type = parts[i + 2];
    const std::vector<std::size_t> size =
        parse_shape(type.substr(std::min<std::size_t>(type.size(), 2)));
    if (size.size() != 1 || size[0] == 0 || size[0] > 1024)
      throw InputError(fmt::format("its field {} is not plain", shown(parts[i])));
    fields.push_back({parts[i], type,
                      rest.starts_with(",(") ? parse_shape(rest.substr(2, rest.find(')') - 2))
                                             : std::vector<std::size_t>(),
                      size[0] * (type[1] == 'U' ? 4 : 1)});
  }
  return fields;
}

}  // namespace

std::unique_ptr<Table> open_npy(std::unique_ptr<std::istream> bytes, const ReadOptions& options) {
  return make_array_table({read_npy(std::move(bytes))}, options);
}

Variables record_variables(std::unique_ptr<std::istream> bytes) {
  const std::string header = read_header(*bytes);
  if (header.find("'descr':[") == std::string::npos)
    throw InputError("it is a plain array, and names no fields");
  const std::vector<RecordField> fields = record_fields(header);
  const std::size_t rows = element_count(parse_shape(field(header, "shape", "(", ")")));
  std::size_t record_size = 0;
  for (const RecordField& one : fields)
    record_size +=
        std::min(element_count({element_count(one.shape), one.item_size}), most_expanded_bytes);
  const std::streamoff start = bytes->tellg();
  if (start < 0 || record_size > most_expanded_bytes ||
      element_count({rows, record_size}) != size_of(*bytes) - static_cast<std::size_t>(start)) {
    throw InputError("the file is truncated: its records do not match its header");
  }
  const std::shared_ptr<std::istream> file = std::move(bytes);
  Variables variables;
  std::size_t offset = 0;
  for (const RecordField& one : fields) {
    const std::size_t count = element_count(one.shape);
    std::vector<std::size_t> shape = one.shape;
    shape.insert(shape.begin(), rows);
    // It is asked for whole records.
    const auto read = [=](std::size_t first, std::span<double> values) {
      for (std::size_t done = 0; done < values.size(); done += count) {
        file->seekg(start +
                    static_cast<std::streamoff>((first + done) / count * record_size + offset));
        decoder_for(one.type)(read_exactly(*file, count * one.item_size).data(), one.type[0] == '>',
                              values.subspan(done, count));
      }
    };
    variables.push_back({one.name, shape, one.type[1] == 'U' ? "text" : "",
                         [=] { return StoredArray{shape, false, read}; }});
    offset += count * one.item_size;
  }
  return variables;
}

Variables npz_variables(const std::filesystem::path& path) {
  const Zip zip(path);
  Variables variables;
  for (const std::string& name : zip.names()) {
    if (!name.ends_with(".npy")) continue;
    std::istringstream start(zip.read(name, 1));
    Variable& variable = variables.emplace_back(Variable{name.substr(0, name.size() - 4), {}, ""});
    try {
      const std::string header = read_header(start);
      decoder_for(field(header, "descr", "'", "'"));
      variable.shape = parse_shape(field(header, "shape", "(", ")"));
    } catch (const InputError& error) {
      variable.kind = error.what();
    }
    const std::size_t enough =
        std::min(element_count(variable.shape), most_values_in_memory) * sizeof(double) + 8192;
    variable.load = [=] {
      return read_npy(std::make_unique<std::istringstream>(zip.read(name, enough)));
    };
  }
  if (variables.empty())
    throw InputError(
        "this zip archive is neither an .npz file nor an .xlsx workbook; unpack it, or save it as "
        "one of those");
  return variables;
}

}  // namespace luxveil
