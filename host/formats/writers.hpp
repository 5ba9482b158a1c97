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

RowLayout channel_layout(int leds, int eves, int bobs = 1);
/// x and y of each user, and then of each blocker.
RowLayout position_layout(int bobs, int eves, int blockers);

struct DesignColumns {
  int leds;
  int streams;
  int bobs = 1;
  bool exact_rates = false;
  std::vector<std::string> further{};  // Single numbers, at the end

  [[nodiscard]] RowLayout layout() const;
  /// Appends a row's values but for the further ones. Bobs and streams that the design lacks are
  /// idle.
  void append(const Designs& designs, std::size_t row, const ExactRates& exact,
              std::vector<double>& values) const;
};

struct RowLabel {
  std::uint64_t realization;
  std::string_view status;
};

class RowWriter {
 public:
  RowWriter() = default;
  RowWriter(const RowWriter&) = delete;
  RowWriter& operator=(const RowWriter&) = delete;
  RowWriter(RowWriter&&) = delete;
  RowWriter& operator=(RowWriter&&) = delete;
  virtual ~RowWriter() = default;

  virtual void add(std::span<const RowLabel> labels, std::span<const double> values) = 0;
  /// Until this returns, any earlier file of the same name is untouched.
  virtual void finish() = 0;
};

std::unique_ptr<RowWriter> open_writer(const std::filesystem::path& path, const RowLayout& layout);
std::unique_ptr<RowWriter> open_mat_writer(const std::filesystem::path& path,
                                           const RowLayout& layout);

std::string csv_header(const RowLayout& layout);

}  // namespace luxveil
