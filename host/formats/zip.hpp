// The container of .npz and .xlsx files, through libzip.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

struct zip;

namespace luxveil {

class Zip {
 public:
  explicit Zip(const std::filesystem::path& path);

  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool has(const std::string& name) const;
  /// Hands over a part's bytes in blocks, for as long as `take` returns true.
  void stream(const std::string& name,
              const std::function<bool(std::string_view block)>& take) const;
  /// At least `enough` bytes of a part, if it has as many.
  [[nodiscard]] std::string read(const std::string& name, std::size_t enough) const;

 private:
  /// Names in a workbook's package ignore case, and some writers use backslashes. -1 for none.
  [[nodiscard]] std::int64_t locate(const std::string& name) const;

  std::shared_ptr<zip> archive_;
};

}  // namespace luxveil
