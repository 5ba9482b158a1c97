#include "host/formats/array_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <limits>

#include "luxveil/results.hpp"

namespace luxveil {
namespace {

class ArrayTable final : public Table {
 public:
  explicit ArrayTable(StoredArray array) : array_(std::move(array)), rows_(array_.shape[0]) {
    width = element_count({array_.shape.begin() + 1, array_.shape.end()});
    innermost = array_.shape.size() == 3 ? array_.shape[2] : 0;
    if (width == 0 || width > most_columns) {
      throw InputError(fmt::format(
          "an array of {} has rows of {} values, where 1 to {} are possible; try --transpose",
          fmt::join(array_.shape, " × "), width, most_columns));
    }
  }

  bool read_row(const std::vector<std::size_t>& columns, std::vector<double>& values) override {
    if (next_ == rows_) return false;
    if (next_ == block_first_ + block_rows_) read_block();
    const std::size_t row = next_++ - block_first_;
    for (const std::size_t column : columns) {
      values.push_back(block_[array_.column_major ? stored_column(column) * block_rows_ + row
                                                  : row * width + column]);
    }
    return true;
  }

  [[nodiscard]] std::string place() const override { return fmt::format("row {}", next_); }
  [[nodiscard]] double share_read() const override {
    return static_cast<double>(next_) / static_cast<double>(std::max<std::size_t>(rows_, 1));
  }

 private:
  [[nodiscard]] std::size_t stored_column(std::size_t column) const {
    return innermost == 0 ? column : column / innermost + column % innermost * array_.shape[1];
  }

  void read_block() {
    constexpr std::size_t block_values = std::size_t{1} << 20U;
    block_first_ = next_;
    block_rows_ = std::min(rows_ - next_, block_values / width);
    block_.resize(block_rows_ * width);
    if (!array_.column_major) return array_.read(next_ * width, block_);
    for (std::size_t column = 0; column < width; ++column) {
      array_.read(column * rows_ + next_,
                  std::span(block_).subspan(column * block_rows_, block_rows_));
    }
  }

  StoredArray array_;
  std::size_t rows_;
  std::size_t next_ = 0;
  std::size_t block_first_ = 0;
  std::size_t block_rows_ = 0;
  std::vector<double> block_;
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

std::unique_ptr<Table> make_array_table(StoredArray array, bool transpose) {
  if (array.shape.size() != 2 && array.shape.size() != 3) {
    throw InputError(fmt::format(
        "the array has {} dimension(s); channels are realizations × (1 + Eves) × LEDs, and a gain "
        "table is positions × LEDs",
        array.shape.size()));
  }
  if (transpose) {
    std::ranges::reverse(array.shape);
    array.column_major = !array.column_major;
  }
  return std::make_unique<ArrayTable>(std::move(array));
}

}  // namespace luxveil
