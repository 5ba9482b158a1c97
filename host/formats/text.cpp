// Delimited text.
#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include "host/formats/array_table.hpp"
#include "host/formats/dialect.hpp"
#include "host/formats/headers.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

class TextTable final : public Table {
 public:
  TextTable(std::unique_ptr<std::istream> bytes, const std::string& decimal)
      : reader_(std::move(bytes)) {
    take_sample();
    join_header_rows(sample_);
    dialect_ = detect_dialect(sample_, decimal);
    next_sampled_ = dialect_.first_row;
    width = dialect_.width;
    names = dialect_.names;
    holds_labels = dialect_.holds_labels;
  }

  bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) override {
    if (!next_cells()) return false;
    if (cells_.size() < width || filled_width(cells_) > width) refuse_width();
    for (const std::size_t column : columns) {
      const std::optional<double> value =
          blanks_are_nan && cells_[column].empty()
              ? NAN
              : parse_number(cells_[column], dialect_.decimal_comma);
      if (!value) refuse_cell(column);
      if (!line_.ended && column + 1 == cells_.size()) require_whole_number(*value);
      largest_ = std::max(largest_, *value);
      values.push_back(*value);
    }
    return true;
  }

  [[nodiscard]] std::string text_of(std::size_t column) const override {
    return std::string(cells_[column]);
  }
  [[nodiscard]] std::string place() const override { return fmt::format("line {}", line_.number); }
  [[nodiscard]] double share_read() const override { return reader_.share_read(); }

 private:
  void take_sample() {
    constexpr std::size_t most_bytes = std::size_t{8} << 20U;
    std::size_t bytes = 0;
    for (int rows = 0; rows < 400 && bytes < most_bytes && reader_.next(line_);) {
      if (trimmed(line_.text).empty()) continue;
      sample_.push_back(line_);
      bytes += line_.text.size() + sizeof(Line);
      rows += is_comment(line_.text) ? 0 : 1;
    }
  }

  bool next_cells() {
    for (;;) {
      if (next_sampled_ < sample_.size()) {
        line_ = sample_[next_sampled_++];
      } else if (!reader_.next(line_)) {
        return false;
      }
      if (is_comment(line_.text)) continue;
      split_cells(line_.text, dialect_.delimiter, cells_);
      // Files that were joined repeat their header.
      if (filled_width(cells_) > 0 && !std::ranges::equal(cells_, names)) return true;
    }
  }

  [[noreturn]] void refuse_width() const {
    const bool halves = dialect_.delimiter == ',' && cells_.size() > width + width / 2;
    const char* hint = halves ? "; with decimal commas, save the file with semicolons" : "";
    throw InputError(
        fmt::format("{}: {} cells, where {} has {}{}", place(), cells_.size(),
                    names.empty() ? "the usual row" : "the header", width,
                    line_.ended || cells_.size() > width ? hint : "; the file looks truncated"));
  }

  [[noreturn]] void refuse_cell(std::size_t column) const {
    const std::string_view cell = cells_[column];
    const bool other_mark = parse_number(cell, !dialect_.decimal_comma).has_value();
    throw InputError(fmt::format(
        "{}: {}{}", place_of(column),
        cell.empty() ? "the cell is empty" : shown(cell) + " is not a number",
        other_mark ? "; the file mixes decimal marks, or needs --decimal point or comma" : ""));
  }

  /// A file cut inside its last number loses that number's exponent.
  void require_whole_number(double value) const {
    if (largest_ > 0 && largest_ < 0.01 && value > std::max(1000 * largest_, 0.05)) {
      throw InputError(fmt::format("{}: the file looks truncated in its last number, {}", place(),
                                   shown(cells_.back())));
    }
  }

  LineReader reader_;
  std::vector<Line> sample_;
  std::size_t next_sampled_ = 0;
  Dialect dialect_;
  Line line_;
  Cells cells_;
  double largest_ = 0;
};

}  // namespace

std::unique_ptr<Table> open_text(std::unique_ptr<std::istream> bytes, const ReadOptions& options) {
  std::unique_ptr<Table> table = std::make_unique<TextTable>(std::move(bytes), options.decimal);
  if (!options.transpose && options.axes.empty()) return table;
  return make_array_table({array_of(*table)}, options);
}

}  // namespace luxveil
