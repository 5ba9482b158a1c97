#include "host/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "host/formats/variables.hpp"
#include "host/formats/workbook.hpp"
#include "host/formats/zip.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

void Omissions::count(const std::string& kind, std::size_t line, bool may_be_data) {
  Entry& entry = by_kind[kind];
  if (entry.count++ == 0) entry = {1, fmt::format("from line {}", line), may_be_data};
}

void Omissions::name(const std::string& kind, const std::string& name) {
  constexpr std::size_t most_named = 24;
  Entry& entry = by_kind[kind];
  if (++entry.count <= most_named) entry.first += (entry.count > 1 ? ", " : "") + shown(name);
}

std::string Table::place_of(std::size_t column) const {
  return fmt::format("{}, column {}{}", place(), column + 1,
                     names.empty() ? "" : " " + shown(names[column]));
}

std::size_t size_of(std::istream& bytes) {
  const std::streamoff here = bytes.tellg();
  if (here < 0) return 0;
  const std::streamoff size = bytes.seekg(0, std::ios::end).tellg();
  bytes.seekg(here);
  return static_cast<std::size_t>(size);
}

std::unique_ptr<std::istream> open_bytes(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError("this is a folder, not a file");
  auto bytes = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*bytes)
    throw InputError(fmt::format("cannot open it: {}", std::generic_category().message(errno)));
  return bytes;
}

Format format_of(const std::filesystem::path& path, std::istream& bytes) {
  std::string start(12, '\0');
  if (size_of(bytes) > 0) {
    bytes.read(start.data(), std::ssize(start));
    bytes.clear();
    bytes.seekg(0);
  }
  const std::string extension = lower_case(path.extension().string());
  if (start.starts_with("\x1F\x8B")) throw InputError("this is a gzip archive; unpack it first");
  if (start.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError("this is an old or a password-protected workbook; save it as a plain .xlsx");
  }
  if (start.starts_with("PK\x03\x04") || start.starts_with("PK\x05\x06"))
    return workbook_part(Zip(path)).empty() ? Format::npz : Format::xlsx;
  if (start.starts_with("\x93NUMPY") || extension == ".npy") return Format::npy;
  const bool matlab = start.starts_with("MATLAB 5.0 M") || start.starts_with("MATLAB 7.3 M") ||
                      start.starts_with("\x89HDF");
  return matlab || extension == ".mat" ? Format::mat : Format::text;
}

std::unique_ptr<Table> open_table(const std::filesystem::path& path, const ReadOptions& options) {
  std::unique_ptr<std::istream> bytes = open_bytes(path);
  const Format format = format_of(path, *bytes);
  if (format != Format::xlsx && !options.sheet.empty())
    throw InputError("--sheet: this is not a workbook");
  if (format == Format::xlsx) return open_workbook(path, options);
  if (format == Format::mat || format == Format::npz) {
    const Variables all = format == Format::mat ? mat_variables(path) : npz_variables(path);
    const std::vector<StoredArray> chosen = choose_arrays(all, options);
    std::unique_ptr<Table> table = make_array_table(chosen, options);
    for (const Variable& one : all) {
      if (!one.is_part && std::ranges::count(chosen, one.name, &StoredArray::name) == 0)
        table->omissions.name("variable(s)", one.name);
    }
    return table;
  }
  if (options.variable.find(',') != std::string::npos)
    throw InputError("--variable: only .mat, .npz and .xlsx files hold several arrays");
  return (format == Format::npy ? open_npy : open_text)(std::move(bytes), options);
}

}  // namespace luxveil
