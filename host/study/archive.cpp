#include "host/study/archive.hpp"

#include <algorithm>
#include <fstream>

#include <fcntl.h>
#include <fmt/format.h>

#include "host/formats/seal.hpp"
#include "host/settings/schema.hpp"
#include "host/study/round.hpp"
#include "host/study/tables.hpp"

namespace luxveil {

namespace {

/// The checksum of the rows that the checkpoint counts. One that has none is held to its line ends.
std::uint32_t verified_rows(const std::filesystem::path& path, const Checkpoint& stored) {
  std::ifstream file(path, std::ios::binary);
  std::uint32_t sum = 0;
  bool has_returns = false;
  std::string block;
  for (std::uint64_t left = stored.row_bytes; left > 0; left -= block.size()) {
    block.resize(std::min<std::uint64_t>(left, 1U << 20U));
    file.read(block.data(), std::ssize(block));
    sum = continued_checksum(sum, block);
    has_returns = has_returns || block.find('\r') != std::string::npos;
  }
  if (sum != stored.row_checksum.value_or(sum) || has_returns || !block.ends_with('\n')) {
    throw InputError(
        fmt::format("{}: it has changed since the study wrote it, so new rows would not fit; put "
                    "the original back, or start again with --overwrite",
                    path.string()));
  }
  return sum;
}

}  // namespace

Archive::Archive(const Study& study, const Agenda& agenda, const Destination& destination,
                 Checkpoint& state, Notify notify)
    : study_(study),
      agenda_(agenda),
      destination_(destination),
      notify_(std::move(notify)),
      folder_(destination.folder, notify_, destination.overwrite, study.input_files()) {
  // A job script can pass --resume every time: with nothing to resume, the study starts.
  if (destination.resume && folder_.holds_results()) {
    restore(state);
  } else {
    folder_.require_free("pass --resume to continue them, or --overwrite to replace them");
    starts_afresh_ = true;
  }
}

void Archive::restore(Checkpoint& state) const {
  const std::string folder = folder_.path().string();
  if (!exists(folder_ / checkpoint_name)) {
    throw InputError(
        fmt::format("{}: it holds results but no {} to resume from", folder, checkpoint_name));
  }
  Checkpoint stored = load_checkpoint(folder_ / checkpoint_name);
  try {
    require_same_identity(stored.identity, state.identity);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", folder, error.what()));
  }
  if (stored.done > study_.realizations) {
    throw InputError(fmt::format("{}: it already holds {} realizations, more than the {} asked for",
                                 folder, stored.done, study_.realizations));
  }
  if (stored.row_bytes > 0 &&
      (!exists(folder_ / rows_name) || file_size(folder_ / rows_name) < stored.row_bytes)) {
    throw InputError(fmt::format(
        "{}: {} is shorter than the checkpoint says, so rows would be missing", folder, rows_name));
  }
  if (stored.row_bytes > 0) state.row_checksum = verified_rows(folder_ / rows_name, stored);
  state.totals.merge(stored.totals);
  state.done = stored.done;
  state.row_bytes = stored.row_bytes;
  state.seconds = stored.seconds;
  state.solvers = stored.solvers;
  for (const auto& [solver, count] : state.solvers) {
    if (solver == solver_version || count == 0) continue;
    notify_(fmt::format(
        "note: {} earlier realizations came from another version of the solver or optics ({}; "
        "this is {}); --overwrite starts again",
        count, solver, solver_version));
  }
}

void Archive::begin(const Checkpoint& state, const nlohmann::json& engines) {
  engines_ = engines;
  FileSet files{{partial_name, "This study has not finished. Run it again with --resume.\n"}};
  if (starts_afresh_) {
    files[checkpoint_name] = checkpoint_bytes(state);
    folder_.replace(files, manifest(state, false));
  } else {
    folder_.add(files, manifest(state, false));
  }
  if (!study_.per_realization) return;
  rows_.emplace(folder_ / rows_name, O_WRONLY | O_CREAT, (folder_ / rows_name).string());
  rows_->truncate(state.row_bytes);
}

void Archive::add_rows(const std::string& rows, Checkpoint& state) {
  if (!rows_) return;
  const std::string header = state.row_bytes == 0 ? realization_header(study_) : "";
  rows_->write(header);
  rows_->write(rows);
  state.row_bytes += header.size() + rows.size();
  state.row_checksum =
      continued_checksum(continued_checksum(state.row_checksum.value_or(0), header), rows);
}

void Archive::save(const Checkpoint& state) {
  if (rows_) rows_->sync();
  write_file(folder_ / checkpoint_name, checkpoint_bytes(state));
}

void Archive::publish(const Checkpoint& state) {
  if (state.done > 0)
    folder_.add(result_tables(study_, agenda_, state.totals), manifest(state, false));
}

void Archive::conclude(const Checkpoint& state, bool finished) {
  if (state.done == 0) return;
  FileSet files = result_tables(study_, agenda_, state.totals);
  if (destination_.illustrate) files.merge(destination_.illustrate(state.totals, finished));
  folder_.add(std::move(files), manifest(state, finished));
  if (finished) remove(folder_ / partial_name);
}

nlohmann::json Archive::manifest(const Checkpoint& state, bool finished) const {
  nlohmann::json earlier = nlohmann::json::array();
  for (const auto& [solver, count] : state.solvers) {
    if (solver != solver_version && count > 0)
      earlier.push_back({{"solver_version", solver}, {"realizations", count}});
  }
  nlohmann::json times = nlohmann::json::array();
  for (const Tally& tally : state.totals.tallies) times.push_back(tally.seconds);
  return {{"command", "run"},
          {"solver_version", solver_version},
          {"realizations_from_other_solver_versions", earlier},
          {"status", finished ? "complete" : "partial"},
          {"seed", study_.seed},
          {"realizations_done", state.done},
          {"settings", describe(study_)},
          {"backend", engines_.at(0).at("backend")},
          {"ranks", engines_},
          {"quantile_relative_error", Histogram::relative_error},
          {"timings", {{"solve_seconds", state.seconds}, {"combination_seconds", times}}}};
}

}  // namespace luxveil
