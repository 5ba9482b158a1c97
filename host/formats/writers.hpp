// Channels and designs, written as CSV, .npy or .mat by the file's extension.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "luxveil/results.hpp"

namespace luxveil {

/// In letters: the binary formats store statuses at a fixed width.
inline constexpr std::size_t longest_status = 17;

/// A named group of neighbouring columns, such as `v` with its N.
struct Field {
  std::string name;
  std::vector<std::size_t> shape;  // Of one row's part; empty for a single number
  std::vector<std::string> columns;
};

/// With statuses, each row begins with its number and its status.
struct RowLayout {
  bool statuses;
  std::vector<Field> fields;

  [[nodiscard]] std::size_t width() const;
};

RowLayout channel_layout(int leds, int eves);
RowLayout design_layout(int leds, int streams, bool exact_rates);

/// The values of `design_layout`. `exact` is empty unless the layout has exact rates.
std::vector<double> design_rows(const Designs& designs, const std::vector<ExactRates>& exact);

class RowWriter {
 public:
  RowWriter() = default;
  RowWriter(const RowWriter&) = delete;
  RowWriter& operator=(const RowWriter&) = delete;
  RowWriter(RowWriter&&) = delete;
  RowWriter& operator=(RowWriter&&) = delete;
  virtual ~RowWriter() = default;

  virtual void add(std::span<const Status> status, std::span<const double> values) = 0;
  /// Until this returns, any earlier file of the same name is untouched.
  virtual void finish() = 0;
};

std::unique_ptr<RowWriter> open_writer(const std::filesystem::path& path, const RowLayout& layout);
std::unique_ptr<RowWriter> open_mat_writer(const std::filesystem::path& path,
                                           const RowLayout& layout);

std::string csv_header(const RowLayout& layout);

}  // namespace luxveil
