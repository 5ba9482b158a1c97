// A folder of results, which one process at a time may write.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <vector>

#include "host/formats/files.hpp"

namespace luxveil {

class ResultFolder {
 public:
  /// Creates and locks it.
  explicit ResultFolder(const std::filesystem::path& path);

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const {
    return path_ / name;
  }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool holds_results() const;

  /// Refuses, with this advice, to start over earlier results unless `overwrite`.
  void require_free(bool overwrite, std::string_view advice) const;
  /// Removes what earlier commands wrote here, and nothing else.
  void clear() const;

  /// Adds the versions. `files` are those that `clear` may remove later.
  void write_manifest(nlohmann::json manifest, const std::vector<std::string>& files) const;

 private:
  std::filesystem::path path_;
  OpenFile lock_;
};

}  // namespace luxveil
