#include "host/study/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "host/formats/seal.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

constexpr std::array telltale_files{"manifest.json",    "summary.csv", "checkpoint.bin",
                                    "realizations.csv", "report.html", "statistics.csv",
                                    "quantiles.csv",    "cdf.csv",     "outage.csv",
                                    "differences.csv",  "bobs.csv",    "PARTIAL"};

fs::path created(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error)
    throw InputError(
        fmt::format("{}: cannot make this folder: {}", path.string(), error.message()));
  return path;
}

/// The manifest's list is what `clear` may remove later. It leaves out a study's working files.
FileSet with_manifest(FileSet files, Json manifest, std::set<std::string> names) {
  for (const auto& [name, bytes] : files) {
    if (name != checkpoint_name && name != partial_name) names.insert(name);
  }
  manifest["format_version"] = 1;
  manifest["version"] = version();
  manifest["files"] = names;
  files["manifest.json"] = manifest.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
  return files;
}

}  // namespace

void require_no_input(const fs::path& output, const std::vector<std::string>& inputs) {
  std::error_code ignored;
  for (const std::string& input : inputs) {
    if (fs::is_regular_file(input, ignored) && fs::equivalent(input, output, ignored))
      throw InputError(
          fmt::format("--out: {} is also the input, which would be lost", output.string()));
  }
}

ResultFolder::ResultFolder(const fs::path& path, Notify notify, bool overwrite,
                           std::vector<std::string> inputs)
    : path_(created(path)),
      notify_(std::move(notify)),
      overwrite_(overwrite),
      inputs_(std::move(inputs)),
      lock_(path_ / ".lock", O_RDWR | O_CREAT, path.string()) {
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

void ResultFolder::require_free(std::string_view advice) const {
  if (holds_results() && !overwrite_) {
    throw InputError(
        fmt::format("{}: this folder already holds results; {}", path_.string(), advice));
  }
}

Json ResultFolder::manifest() const {
  if (!exists(path_ / "manifest.json")) return Json::object();
  const auto shallow = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
    return depth < 16;
  };
  const Json stored = Json::parse(read_file(path_ / "manifest.json", 1U << 24U), shallow, false);
  return stored.is_object() ? stored : Json::object();
}

std::set<std::string> ResultFolder::listed_files() const {
  std::set<std::string> names;
  for (const Json& file : manifest().value("files", Json())) {
    const fs::path name = file.is_string() ? fs::path(file.get<std::string>()).filename() : "";
    if (is_regular_file(path_ / name)) names.insert(name);
  }
  return names;
}

void ResultFolder::save_edits(const std::set<std::string>& names, const FileSet& files) const {
  std::set<std::string> at_risk = names;
  for (const auto& entry : files) at_risk.insert(entry.first);
  for (const std::string& name : at_risk) {
    if (!name.ends_with(".gp") || !is_regular_file(path_ / name)) continue;
    const std::string script = read_file(path_ / name, SIZE_MAX);
    if (seal_of(script) == Seal::intact || (files.contains(name) && files.at(name) == script))
      continue;
    fs::path copy = path_ / (name + ".kept");
    for (int number = 2; exists(copy); ++number)
      copy = path_ / fmt::format("{}.kept{}", name, number);
    write_file(copy, script);
    notify_(fmt::format("note: {} may hold your edits, so it is kept as {}", name, copy.string()));
  }
}

void ResultFolder::require_replaceable(const FileSet& files) const {
  std::set<std::string> own = listed_files();
  own.insert(telltale_files.begin(), telltale_files.end());
  for (const auto& [name, bytes] : files) {
    const fs::path path = path_ / name;
    require_no_input(path, inputs_);
    if (overwrite_ || own.contains(name) || !is_regular_file(path)) continue;
    // What a script of ours plots is ours, even if the user ran it.
    const fs::path script = fs::path(path).replace_extension(".gp");
    if (is_regular_file(script) &&
        (path == script || seal_of(read_file(script, SIZE_MAX)) != Seal::absent))
      continue;
    if (file_size(path) == bytes.size() && read_file(path, SIZE_MAX) == bytes) continue;
    throw InputError(fmt::format(
        "{}: luxveil did not write this file; move it away, or pass --overwrite to replace it{}",
        path.string(),
        exists(path_ / checkpoint_name) ? ". The work so far is saved for --resume" : ""));
  }
}

void ResultFolder::clear() const {
  for (const std::string& name : listed_files()) fs::remove(path_ / name);
  for (const char* name : telltale_files) fs::remove(path_ / name);
}

void ResultFolder::add(FileSet files, Json manifest) const {
  require_replaceable(files);
  save_edits({}, files);
  write_files(path_, with_manifest(std::move(files), std::move(manifest), listed_files()));
}

void ResultFolder::replace(FileSet files, Json manifest) const {
  require_replaceable(files);
  for (const std::string& name : listed_files()) require_no_input(path_ / name, inputs_);
  for (const char* name : telltale_files) require_no_input(path_ / name, inputs_);
  save_edits(listed_files(), files);
  write_files(path_, with_manifest(std::move(files), std::move(manifest), {}), [this] { clear(); });
}

}  // namespace luxveil
