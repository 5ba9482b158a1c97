#include "host/formats/table.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <fstream>
#include <system_error>

#include "host/formats/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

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

std::unique_ptr<Table> open_table(const std::filesystem::path& path, const ReadOptions& options) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw InputError("this is a folder, not a file");
  auto bytes = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*bytes) {
    throw InputError(fmt::format("cannot open it: {}", std::generic_category().message(errno)));
  }
  std::string start(12, '\0');
  if (size_of(*bytes) > 0) {
    bytes->read(start.data(), std::ssize(start));
    bytes->clear();
    bytes->seekg(0);
  }
  const std::string extension = lower_case(path.extension().string());
  if (start.starts_with("PK\x03\x04") || start.starts_with("\x1F\x8B")) {
    throw InputError("this is a compressed archive or a workbook; save it as text, .npy or .mat");
  }
  if (start.starts_with("\x93NUMPY") || extension == ".npy")
    return open_npy(std::move(bytes), options);
  if (start.starts_with("MATLAB 5.0 M") || start.starts_with("MATLAB 7.3 M") ||
      extension == ".mat") {
    return open_mat(path, options);
  }
  return open_text(std::move(bytes), options);
}

}  // namespace luxveil
