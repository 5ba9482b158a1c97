// A stored array of two or three dimensions, in either order, as rows.
#pragma once

#include <span>

#include "host/formats/table.hpp"

namespace luxveil {

struct StoredArray {
  std::vector<std::size_t> shape;
  bool column_major = false;
  /// Fills `values` with the elements from `first` on, in the order they are stored.
  std::function<void(std::size_t first, std::span<double> values)> read;
};

/// Transposing reverses the order of the dimensions.
std::unique_ptr<Table> make_array_table(StoredArray array, bool transpose);

/// The product, which stops growing at the largest size_t.
std::size_t element_count(const std::vector<std::size_t>& shape);

}  // namespace luxveil
