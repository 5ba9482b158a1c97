#include "host/formats/array_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "host/formats/axes.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

/// Some realizations of one array. They lie in runs: one for each index of the slower dimensions.
struct Window {
  StoredArray array;
  Axes axes;
  std::vector<double> values{};

  void move_to(std::size_t first, std::size_t rows) {
    const std::size_t inner = axes.strides[Axes::realizations];
    const std::size_t runs = axes.extents[Axes::users] * axes.extents[Axes::leds] / inner;
    values.resize(runs * rows * inner);
    for (std::size_t run = 0; run < runs; ++run) {
      array.read((run * axes.extents[Axes::realizations] + first) * inner,
                 std::span(values).subspan(run * rows * inner, rows * inner));
    }
  }
};

class ArrayTable final : public Table {
 public:
  ArrayTable(std::vector<StoredArray> arrays, const ReadOptions& options) {
    const bool several = arrays.size() > 1;
    std::vector<std::string> readings;
    for (StoredArray& array : arrays) {
      const Axes axes = axes_of(array, options, several);
      readings.push_back(axes.reading);
      windows_.push_back({std::move(array), axes});
    }
    reading = fmt::to_string(fmt::join(readings, ", then "));
    advice = axes_advice(windows_.back().array, options);
    const Axes& first = windows_[0].axes;
    rows_ = first.extents[Axes::realizations];
    const bool whole_users =
        first.has_users || several ||
        (!options.axes.empty() && options.kind == GainFile::channels && options.leds == 0);
    innermost = whole_users ? first.extents[Axes::leds] : 0;
    for (const Window& window : windows_) add_columns(window);
    if (several &&
        first.extents[Axes::users] > static_cast<std::size_t>(std::max(options.bobs, 1))) {
      throw InputError(fmt::format(
          "read {}, but the first must be Bob's; if it holds several Bobs, give --bobs{}", reading,
          advice));
    }
    if (first.has_users && options.axes.empty() && options.leds == 0 &&
        (options.transpose ||
         std::max(width / innermost, innermost) > std::max<std::size_t>(rows_, 9))) {
      doubt = "if that is wrong" + advice;
      std::ranges::replace(doubt, ';', ',');
    }
  }

  bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) override {
    if (next_ == rows_) return false;
    if (next_ == block_first_ + block_rows_) read_block();
    const std::size_t row = next_++ - block_first_;
    for (const std::size_t column : columns) {
      const auto& [window, run, offset] = places_[column];
      values.push_back(
          window->values[(run * block_rows_ + row) * window->axes.strides[Axes::realizations] +
                         offset]);
    }
    return true;
  }

  [[nodiscard]] std::string place() const override { return fmt::format("row {}", next_); }
  [[nodiscard]] double share_read() const override {
    return static_cast<double>(next_) / static_cast<double>(std::max<std::size_t>(rows_, 1));
  }

 private:
  struct Place {
    const Window* window;
    std::size_t run;
    std::size_t offset;
  };

  void add_columns(const Window& window) {
    const auto [rows, users, leds] = window.axes.extents;
    if (rows != rows_ || leds != windows_[0].axes.extents[Axes::leds]) {
      throw InputError(
          fmt::format("read {}, which differ in their realizations or LEDs{}", reading, advice));
    }
    const std::size_t count = element_count({users, leds});
    if (count == 0 || count > most_columns) {
      throw InputError(
          fmt::format("read {}, which makes rows of {} values, where 1 to {} are possible{}",
                      reading, count, most_columns, advice));
    }
    if (rows == 0) return places_.resize(width += count);
    const std::size_t inner = window.axes.strides[Axes::realizations];
    for (std::size_t column = 0; column < count; ++column, ++width) {
      const std::size_t at = column / leds * window.axes.strides[Axes::users] +
                             column % leds * window.axes.strides[Axes::leds];
      places_.push_back({&window, at / (inner * rows), at % inner});
    }
  }

  void read_block() {
    constexpr std::size_t block_values = std::size_t{1} << 20U;
    block_first_ = next_;
    block_rows_ = std::min(rows_ - next_, block_values / width + 1);
    for (Window& window : windows_) window.move_to(block_first_, block_rows_);
  }

  std::vector<Window> windows_;
  std::vector<Place> places_;
  std::size_t rows_ = 0;
  std::size_t next_ = 0;
  std::size_t block_first_ = 0;
  std::size_t block_rows_ = 0;
};

}  // namespace

std::size_t element_count(const std::vector<std::size_t>& shape) {
  std::size_t count = 1;
  for (const std::size_t extent : shape) {
    if (__builtin_mul_overflow(count, extent, &count))
      count = std::numeric_limits<std::size_t>::max();
  }
  return count;
}

void require_fit_in_memory(const std::string& name, const std::vector<std::size_t>& shape) {
  if (element_count(shape) <= most_values_in_memory) return;
  throw InputError(fmt::format(
      "{} claims {} values, and the limit for this format is {}; .npy and text have none",
      shown(name), fmt::join(shape, " × "), most_values_in_memory));
}

StoredArray array_in_memory(std::vector<std::size_t> shape, bool column_major,
                            std::vector<double> values) {
  return {std::move(shape), column_major,
          [held = std::make_shared<std::vector<double>>(std::move(values))](
              std::size_t first, std::span<double> part) {
            std::copy_n(held->data() + first, part.size(), part.begin());
          }};
}

StoredArray array_of(Table& table) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < table.width; ++column) {
    if (table.holds_labels.empty() || !table.holds_labels[column]) {
      columns.push_back(column);
    } else {
      table.omissions.name("column(s) of labels", std::to_string(column + 1));
    }
  }
  std::vector<double> values;
  std::size_t rows = 0;
  for (; table.read_row(columns, values); ++rows) {
    if (values.size() > most_values_in_memory) {
      throw InputError(fmt::format("--transpose and --axes take at most {} values of text",
                                   most_values_in_memory));
    }
  }
  return array_in_memory({rows, columns.size()}, false, std::move(values));
}

std::vector<double> in_row_order(const StoredArray& array) {
  require_fit_in_memory(array.name, array.shape);
  std::vector<double> stored(element_count(array.shape));
  array.read(0, stored);
  if (!array.column_major) return stored;
  std::vector<double> ordered(stored.size());
  for (std::size_t at = 0; at < stored.size(); ++at) {
    std::size_t place = 0;
    std::size_t rest = at;
    for (const std::size_t extent : array.shape) {
      place = place * extent + rest % extent;
      rest /= extent;
    }
    ordered[place] = stored[at];
  }
  return ordered;
}

std::unique_ptr<Table> make_array_table(std::vector<StoredArray> arrays,
                                        const ReadOptions& options) {
  return std::make_unique<ArrayTable>(std::move(arrays), options);
}

}  // namespace luxveil
