// Reads anyone's precoders, in the columns or fields that `solve` writes.
#pragma once

#include <optional>

#include "host/formats/table.hpp"

namespace luxveil {

struct DesignRow {
  std::optional<double> realization;
  std::optional<double> power_dbm;
  std::optional<double> power_w;
  std::string status;
  std::vector<double> amperes;  // The signals, and then the AN; NaN where there is no design
};

class DesignReader {
 public:
  DesignReader(const std::filesystem::path& path, int leds, int bobs);
  /// `table` names its columns.
  DesignReader(std::string name, std::unique_ptr<Table> table, int leds, int bobs);

  [[nodiscard]] int streams() const { return streams_; }
  [[nodiscard]] bool has_powers() const { return find("power_dbm").has_value(); }
  [[nodiscard]] std::string place() const { return name_ + ": " + table_->place(); }

  /// Before the first row. Refuses a file without AN if something in it could be the AN.
  void account(bool noise_is_expected, const Notify& notify);

  /// False at the end.
  bool read(DesignRow& row);

 private:
  [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;
  bool add_precoder(const std::string& stem, int leds);

  std::string name_;
  std::unique_ptr<Table> table_;
  std::vector<std::size_t> columns_;
  std::vector<std::optional<double> DesignRow::*> extras_;  // The last of the columns
  std::optional<std::size_t> status_;
  int streams_ = 0;
  std::size_t rows_ = 0;
  Notify notify_;
};

}  // namespace luxveil
