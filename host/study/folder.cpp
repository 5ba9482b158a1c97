#include "host/study/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr std::array telltale_files{"manifest.json",    "summary.csv", "checkpoint.bin",
                                    "realizations.csv", "report.html", "statistics.csv",
                                    "quantiles.csv",    "cdf.csv",     "outage.csv",
                                    "differences.csv",  "PARTIAL"};

fs::path created(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error)
    throw InputError(
        fmt::format("{}: cannot make this folder: {}", path.string(), error.message()));
  return path;
}

/// The manifest's list is what `clear` may remove later. It leaves out a study's working files.
FileSet with_manifest(FileSet files, Json manifest) {
  manifest["format_version"] = 1;
  manifest["version"] = version();
  manifest["files"] = Json::array();
  for (const auto& [name, bytes] : files) {
    if (name != checkpoint_name && name != partial_name) manifest["files"].push_back(name);
  }
  files["manifest.json"] = manifest.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  return files;
}

}  // namespace

ResultFolder::ResultFolder(const fs::path& path)
    : path_(created(path)), lock_(path_ / ".lock", O_RDWR | O_CREAT, path.string()) {
  if (!lock_.try_lock())
    throw InputError(fmt::format("{}: another run is using this folder", path.string()));
  // A run that was killed leaves its drafts.
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    const fs::path name = entry.path().filename();
    if (name.extension() == draft_extension && name.string().starts_with('.'))
      fs::remove(entry.path());
  }
}

bool ResultFolder::holds_results() const {
  return std::ranges::any_of(telltale_files,
                             [&](const char* name) { return exists(path_ / name); });
}

void ResultFolder::require_free(bool overwrite, std::string_view advice) const {
  if (holds_results() && !overwrite) {
    throw InputError(
        fmt::format("{}: this folder already holds results; {}", path_.string(), advice));
  }
}

void ResultFolder::clear() const {
  if (exists(path_ / "manifest.json")) {
    const Json manifest =
        Json::parse(read_file(path_ / "manifest.json", 1U << 26U), nullptr, false);
    for (const Json& file : manifest.is_object() ? manifest.value("files", Json()) : Json()) {
      const fs::path name = file.is_string() ? fs::path(file.get<std::string>()).filename() : "";
      if (is_regular_file(path_ / name)) fs::remove(path_ / name);
    }
  }
  for (const char* name : telltale_files) fs::remove(path_ / name);
}

void ResultFolder::add(FileSet files, Json manifest) const {
  write_files(path_, with_manifest(std::move(files), std::move(manifest)));
}

void ResultFolder::replace(FileSet files, Json manifest) const {
  write_files(path_, with_manifest(std::move(files), std::move(manifest)), [this] { clear(); });
}

}  // namespace luxveil
