// Delimited text.
#include <fmt/format.h>

#include <algorithm>

#include <cmath>
#include <set>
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
    const std::size_t titles =
        next_sampled_ - std::min<std::size_t>(next_sampled_, dialect_.names.empty() ? 0 : 1);
    for (std::size_t i = 0; i < titles; ++i)
      omissions.count("line(s) of titles", sample_[i].number);
    width = dialect_.width;
    names = dialect_.names;
    holds_labels = dialect_.holds_labels;
  }

  bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) override {
    if (!next_cells()) return false;
    while (is_summary(columns)) {
      omissions.count("row(s) of totals or means", line_.number, true);
      if (!next_cells()) return false;
    }
    sums_.resize(width);
    ++rows_;
    if (cells_.size() < width || filled_width(cells_) > width) refuse_width();
    for (const std::size_t column : columns) {
      const std::optional<double> value =
          blanks_are_nan && cells_[column].empty()
              ? NAN
              : parse_number(cells_[column], dialect_.decimal_comma);
      if (!value) refuse_cell(column);
      if (!line_.ended && column + 1 == cells_.size()) require_whole_number(*value);
      largest_ = std::max(largest_, *value);
      sums_[column] += *value;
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
      if (is_blank()) continue;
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
      if (is_blank()) continue;
      split_cells(line_.text, dialect_.delimiter, cells_);
      if (is_comment(line_.text) && !dialect_.is_marked_row(cells_)) {
        omissions.count("comment(s)", line_.number);
      } else if (filled_width(cells_) == 0) {
        omissions.count("row(s) of empty cells, as NaN is often written", line_.number, true);
      } else if (std::ranges::equal(cells_, names)) {
        omissions.count("repeated header(s)", line_.number);
      } else {
        return true;
      }
    }
  }

  bool is_blank() {
    const bool blank = trimmed(line_.text).empty();
    if (blank) omissions.count("empty line(s)", line_.number);
    return blank;
  }

  /// A row that is labelled as one, or that has a label and adds up those above it.
  [[nodiscard]] bool is_summary(const std::vector<std::size_t>& columns) const {
    static const std::set<std::string> words{"total", "totals",  "grand total", "sum",
                                             "mean",  "average", "avg",         "median",
                                             "min",   "max",     "std",         "stdev"};
    if (rows_ < 2 || cells_.size() < width || columns.empty() || columns[0] == 0 ||
        cells_[0].empty() || parse_number(cells_[0], dialect_.decimal_comma))
      return false;
    const auto adds_up = [&](std::size_t column) {
      const double value = parse_number(cells_[column], dialect_.decimal_comma).value_or(NAN);
      return std::abs(value - sums_[column]) < 5e-3 * sums_[column];
    };
    return words.contains(lower_case(cells_[0].substr(0, cells_[0].find(':')))) ||
           (rows_ > 3 && std::ranges::all_of(columns, adds_up));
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
  std::size_t rows_ = 0;
  std::vector<double> sums_;  // Of each column that is read
};

}  // namespace

std::unique_ptr<Table> open_text(std::unique_ptr<std::istream> bytes, const ReadOptions& options) {
  std::unique_ptr<Table> table = std::make_unique<TextTable>(std::move(bytes), options.decimal);
  if (!options.transpose && options.axes.empty()) return table;
  std::unique_ptr<Table> turned = make_array_table({array_of(*table)}, options);
  turned->omissions = table->omissions;
  return turned;
}

}  // namespace luxveil
