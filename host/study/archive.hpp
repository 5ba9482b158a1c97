// A running study's folder: its checkpoint, its rows, and its results so far.
#pragma once

#include <optional>

#include "host/study/agenda.hpp"
#include "host/study/checkpoint.hpp"
#include "host/study/folder.hpp"

namespace luxveil {

struct Destination {
  std::filesystem::path folder;  // Empty keeps a study in memory
  bool resume = false;
  bool overwrite = false;
  /// Gives more files, such as plots, whenever the study ends or stops.
  std::function<FileSet(const Totals& totals, bool finished)> illustrate{};
};

class Archive {
 public:
  /// Loads `state` if the study resumes. Changes nothing in a folder that it refuses.
  Archive(const Study& study, const Agenda& agenda, const Destination& destination,
          Checkpoint& state, Notify notify);

  /// Marks the folder as partial, before the first new work.
  void begin(const Checkpoint& state, const nlohmann::json& engines);
  void add_rows(const std::string& rows, Checkpoint& state);
  void save(const Checkpoint& state);
  /// The tables and the manifest.
  void publish(const Checkpoint& state);
  /// The same with the illustrations, at the end of a run.
  void conclude(const Checkpoint& state, bool finished);

 private:
  void restore(Checkpoint& state) const;
  [[nodiscard]] nlohmann::json manifest(const Checkpoint& state, bool finished) const;

  const Study& study_;
  const Agenda& agenda_;
  const Destination& destination_;
  Notify notify_;
  ResultFolder folder_;
  std::optional<OpenFile> rows_;
  nlohmann::json engines_;
  bool starts_afresh_ = false;
};

}  // namespace luxveil
