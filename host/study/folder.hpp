// A folder of results, which one process at a time may write.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <vector>

#include <set>
#include "host/formats/files.hpp"
#include "host/formats/table.hpp"

namespace luxveil {

inline constexpr const char* checkpoint_name = "checkpoint.bin";
inline constexpr const char* rows_name = "realizations.csv";
inline constexpr const char* partial_name = "PARTIAL";

/// Refuses an output that would replace one of these.
void require_no_input(const std::filesystem::path& output, const std::vector<std::string>& inputs);

class ResultFolder {
 public:
  /// Creates and locks it. The `inputs` are never replaced, and files that luxveil did not write
  /// only with `overwrite`.
  ResultFolder(const std::filesystem::path& path, Notify notify, bool overwrite = false,
               std::vector<std::string> inputs = {});

  [[nodiscard]] std::filesystem::path operator/(const std::string& name) const {
    return path_ / name;
  }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] bool holds_results() const;

  /// An empty object if there is none, or it is damaged.
  [[nodiscard]] nlohmann::json manifest() const;
  /// Those in the manifest that are there.
  [[nodiscard]] std::set<std::string> listed_files() const;

  /// Refuses, with this advice, to start over earlier results unless `overwrite`.
  void require_free(std::string_view advice) const;

  /// Writes these files and a manifest that lists them with the earlier ones, all or none. A plot
  /// script that a user may have edited is first copied aside.
  void add(FileSet files, nlohmann::json manifest) const;
  /// The same, and removes what earlier commands wrote here, and nothing else.
  void replace(FileSet files, nlohmann::json manifest) const;

 private:
  void save_edits(const std::set<std::string>& names, const FileSet& files) const;
  void clear() const;
  void require_replaceable(const FileSet& files) const;

  std::filesystem::path path_;
  Notify notify_;
  bool overwrite_;
  std::vector<std::string> inputs_;
  OpenFile lock_;
};

}  // namespace luxveil
