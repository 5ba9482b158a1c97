// MATLAB's .mat format up to v7, through matio.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>
#include <utility>

#include "host/formats/matio.hpp"
#include "host/formats/variables.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

thread_local std::string last_complaint;

/// The text became const in matio 1.5.27.
template <class Text>
void note_complaint(int level, Text message) {
  if (level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL) last_complaint = message;
}

void require_no_complaint() {
  const std::string said = take_matio_complaint();
  if (!said.empty()) throw InputError(fmt::format("the file is damaged: {}", shown(said)));
}

std::vector<std::size_t> shape_of(const matvar_t& variable) {
  if (variable.dims == nullptr) return {};
  return {variable.dims, variable.dims + variable.rank};
}

bool is_numeric(const matvar_t& variable) {
  return variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64 &&
         variable.isComplex == 0 && variable.isLogical == 0;
}

template <class Stored>
void widen(const matvar_t& variable, std::size_t first, std::span<double> values) {
  std::transform(static_cast<const Stored*>(variable.data) + first,
                 static_cast<const Stored*>(variable.data) + first + values.size(), values.begin(),
                 [](Stored value) { return static_cast<double>(value); });
}

using Owner = std::shared_ptr<matvar_t>;

StoredArray array_in(const Owner& owner, const matvar_t* variable,
                     const std::vector<std::size_t>& shape) {
  const std::size_t count = element_count(shape);
  if (variable == nullptr || (count > 0 && variable->data == nullptr) || !is_numeric(*variable) ||
      variable->nbytes != count * Mat_SizeOfClass(variable->class_type)) {
    throw InputError("the file is damaged: an array cannot be read");
  }
  // In the order of matio's classes, from MAT_C_DOUBLE on.
  static constexpr std::array wideners{
      widen<double>,       widen<float>,         widen<std::int8_t>,  widen<std::uint8_t>,
      widen<std::int16_t>, widen<std::uint16_t>, widen<std::int32_t>, widen<std::uint32_t>,
      widen<std::int64_t>, widen<std::uint64_t>};
  return {shape, true, [owner, variable](std::size_t first, std::span<double> values) {
            wideners.at(variable->class_type - MAT_C_DOUBLE)(*variable, first, values);
          }};
}

std::string kind_of(const matvar_t& variable) {
  if (is_numeric(variable)) return "";
  if (variable.isComplex != 0) return "complex";
  if (variable.isLogical != 0) return "logical";
  if (variable.class_type == MAT_C_SPARSE) return "sparse; save it with full()";
  return variable.class_type == MAT_C_CHAR ? "text" : "an object; save its numbers as an array";
}

/// A struct's fields, element after element, or a cell array's elements. Null where there is none.
const matvar_t* member(const matvar_t* holder, std::size_t index) {
  if (holder == nullptr || holder->data == nullptr || index >= holder->nbytes / sizeof(matvar_t*))
    return nullptr;
  const bool holds = holder->class_type == MAT_C_CELL || holder->class_type == MAT_C_STRUCT;
  return holds ? static_cast<matvar_t* const*>(holder->data)[index] : nullptr;
}

/// One of the file's own variables. Its data is read when some is first asked for.
struct Root {
  std::shared_ptr<mat_t> file;
  std::string name;
  Owner data{};

  StoredArray load(const std::vector<std::size_t>& route, const std::vector<std::size_t>& shape) {
    take_matio_complaint();
    if (!data) data = Owner(Mat_VarRead(file.get(), name.c_str()), Mat_VarFree);
    const matvar_t* variable = data.get();
    if (route.empty() || variable == nullptr) require_no_complaint();
    for (const std::size_t index : route) variable = member(variable, index);
    return array_in(data, variable, shape);
  }
};

void list_inside(const std::shared_ptr<Root>& root, const matvar_t* variable,
                 const std::string& name, std::vector<std::size_t> route, Variables& variables) {
  if (variable == nullptr) return;
  const std::vector<std::size_t> shape = shape_of(*variable);
  const bool cell = variable->class_type == MAT_C_CELL;
  if (!cell && variable->class_type != MAT_C_STRUCT) {
    variables.push_back(
        {name, shape, kind_of(*variable), [=] { return root->load(route, shape); }});
    return;
  }
  const std::size_t fields = cell ? 1 : Mat_VarGetNumberOfFields(const_cast<matvar_t*>(variable));
  char* const* names = cell ? nullptr : Mat_VarGetStructFieldnames(variable);
  std::vector<Variables> elements(
      std::min(element_count(shape), variable->nbytes / sizeof(matvar_t*)));
  route.push_back(0);
  for (Variables& element : elements) {
    for (std::size_t field = 0; field < fields; ++field, ++route.back()) {
      const bool named = names != nullptr && names[field] != nullptr;
      list_inside(root, member(variable, route.back()),
                  named ? "." + std::string(names[field]) : "", route, element);
    }
  }
  add_elements(name, std::move(elements), cell, variables);
}

}  // namespace

std::string take_matio_complaint() {
  static std::once_flag listening;
  std::call_once(listening, [] { Mat_LogInitFunc("luxveil", note_complaint); });
  return std::exchange(last_complaint, {});
}

Variables mat_variables(const std::filesystem::path& path) {
  if (is_hdf5(path)) return hdf5_variables(path);
  take_matio_complaint();
  MatFile opened(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!opened)
    throw InputError("this is not a MATLAB file, or it is truncated; from Octave, use save -v7");
  const std::shared_ptr<mat_t> file = std::move(opened);
  Variables variables;
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) variables = require_consistent_mat5(path);
  while (const MatVariable variable{Mat_VarReadNextInfo(file.get()), Mat_VarFree}) {
    if (variable->name == nullptr || *variable->name == 0 || variable->class_type == MAT_C_OPAQUE)
      continue;
    list_inside(std::make_shared<Root>(Root{file, variable->name}), variable.get(), variable->name,
                {}, variables);
  }
  if (variables.empty()) require_no_complaint();
  return variables;
}

}  // namespace luxveil
