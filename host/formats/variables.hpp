// The named arrays of a container, and which of them the user means.
#pragma once

#include "host/formats/array_table.hpp"

namespace luxveil {

inline constexpr int deepest_nesting = 32;
inline constexpr std::size_t most_variables = std::size_t{1} << 20U;
/// Of a compressed part, once it is expanded.
inline constexpr std::size_t most_expanded_bytes = std::size_t{1} << 29U;

struct Variable {
  std::string name;  // Such as H, ch.H or C{2}
  std::vector<std::size_t> shape;
  std::string kind;  // Empty for real numbers, and else what it holds
  std::function<StoredArray()> load{};
  bool is_part = false;  // Of a cell or struct array that is also listed whole
};

using Variables = std::vector<Variable>;

/// The `kind` of a MATLAB object.
std::string object_advice(const std::string& matlab_class);

Variables mat_variables(const std::filesystem::path& path);
bool is_hdf5(const std::filesystem::path& path);
Variables hdf5_variables(const std::filesystem::path& path);
Variables npz_variables(const std::filesystem::path& path);
/// The fields of a structured .npy array.
Variables record_variables(std::unique_ptr<std::istream> bytes);

/// Lists the elements of a cell or struct array, each given as the variables in it. A variable that
/// all of them have in one shape is also listed whole, with the elements as its first dimension.
void add_elements(const std::string& name, std::vector<Variables> elements, bool cell,
                  Variables& variables);

/// The arrays that `options` names, or the only one that can be meant.
std::vector<StoredArray> choose_arrays(const Variables& variables, const ReadOptions& options);

}  // namespace luxveil
