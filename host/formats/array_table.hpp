// Stored arrays, with their dimensions in any order, as rows.
#pragma once

#include <span>

#include "host/formats/table.hpp"

namespace luxveil {

struct StoredArray {
  std::vector<std::size_t> shape;
  bool column_major = false;
  /// Fills `values` with the elements from `first` on, in the order they are stored.
  std::function<void(std::size_t first, std::span<double> values)> read;
  std::string name{};  // Empty if the file has no other
};

StoredArray array_in_memory(std::vector<std::size_t> shape, bool column_major,
                            std::vector<double> values);

/// The numbers of a table, without its columns of labels.
StoredArray array_of(Table& table);

/// With the last index changing fastest.
std::vector<double> in_row_order(const StoredArray& array);

/// Each row holds one realization: the users of the first array, then those of the next.
std::unique_ptr<Table> make_array_table(std::vector<StoredArray> arrays,
                                        const ReadOptions& options);

/// The product, which stops growing at the largest size_t.
std::size_t element_count(const std::vector<std::size_t>& shape);

void require_fit_in_memory(const std::string& name, const std::vector<std::size_t>& shape);

}  // namespace luxveil
