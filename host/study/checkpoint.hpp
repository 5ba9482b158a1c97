// A study's state after its first `done` realizations.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <optional>

#include "host/settings/study.hpp"
#include "host/study/tally.hpp"

namespace luxveil {

struct Checkpoint {
  nlohmann::json identity;
  std::uint64_t done = 0;
  std::uint64_t row_bytes = 0;  // Of realizations.csv
  double seconds = 0;           // Over all the runs so far
  Totals totals;
  /// For each version of the solver that has worked on it, how many realizations it solved.
  std::map<int, std::uint64_t> solvers{};
  std::optional<std::uint32_t> row_checksum{};  // Of those bytes; older checkpoints have none
};

/// The settings that decide the results. Threads, back end and the number of realizations do not.
nlohmann::json identity_of(const Study& study);

/// Names the first setting that differs.
void require_same_identity(const nlohmann::json& stored, const nlohmann::json& wanted);

std::string checkpoint_bytes(const Checkpoint& checkpoint);
Checkpoint load_checkpoint(const std::filesystem::path& path);

}  // namespace luxveil
