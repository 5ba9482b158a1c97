// Reads channels and gain tables, checking every gain.
#pragma once

#include "host/intake/columns.hpp"
#include "luxveil/results.hpp"

namespace luxveil {

std::string odd_gain_words(double gain);

class GainReader {
 public:
  using Opener = std::function<std::unique_ptr<Table>(const ReadOptions&)>;

  GainReader(const std::filesystem::path& path, GainFile kind, const ReadOptions& options,
             const Notify& notify);
  GainReader(std::string name, const Opener& open, GainFile kind, const ReadOptions& options,
             Notify notify);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] int leds() const { return layout_.leds; }
  [[nodiscard]] int eves() const {
    return static_cast<int>(layout_.columns.size()) / leds() - bobs();
  }
  [[nodiscard]] int bobs() const { return layout_.bobs; }
  [[nodiscard]] double share_read() const { return table_->share_read(); }

  /// The next rows, and none at the end.
  Channels read(std::size_t most_rows);

 private:
  void note_unused_columns() const;
  void audit_first_rows();
  void check_row(double* gains);

  std::string name_;
  ReadOptions options_;
  Notify notify_;
  std::unique_ptr<Table> table_;
  GainColumns layout_;
  bool warned_ = false;
  bool ended_ = false;
  std::size_t rows_ = 0;
  std::vector<double> first_rows_;  // Until they are audited
};

std::vector<std::vector<double>> read_gain_table(GainReader reader);

}  // namespace luxveil
