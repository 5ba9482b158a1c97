// Reads channels and gain tables, checking every gain.
#pragma once

#include "host/formats/columns.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

enum class GainFile { channels, table };

class GainReader {
 public:
  using Opener = std::function<std::unique_ptr<Table>()>;

  GainReader(const std::filesystem::path& path, GainFile kind, const ReadOptions& options,
             const Notify& notify);
  GainReader(std::string name, const Opener& open, GainFile kind, const ReadOptions& options,
             Notify notify);

  [[nodiscard]] int leds() const { return layout_.leds; }
  [[nodiscard]] int eves() const { return static_cast<int>(layout_.columns.size()) / leds() - 1; }
  [[nodiscard]] double share_read() const { return table_->share_read(); }

  /// The next rows, and none at the end.
  Channels read(std::size_t most_rows);

 private:
  void note_unused_columns() const;
  void check_row(double* gains);

  std::string name_;
  double scale_;
  Notify notify_;
  std::unique_ptr<Table> table_;
  GainColumns layout_;
  bool warned_ = false;
};

std::vector<std::vector<double>> read_gain_table(const std::filesystem::path& path,
                                                 const ReadOptions& options, const Notify& notify);

}  // namespace luxveil
