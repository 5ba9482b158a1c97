// MATLAB's .mat format, v5 to v7.3.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>
#include <utility>

#include "host/formats/array_table.hpp"
#include "host/formats/matio.hpp"
#include "host/formats/words.hpp"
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

MatVariable find_variable(mat_t* file, const std::string& wanted) {
  std::vector<MatVariable> found;
  std::vector<std::string> listing;
  while (MatVariable variable{Mat_VarReadNextInfo(file), Mat_VarFree}) {
    if (variable->name == nullptr) continue;
    const std::vector<std::size_t> shape = shape_of(*variable);
    listing.push_back(fmt::format("{} ({}{})", shown(variable->name), fmt::join(shape, " × "),
                                  is_numeric(*variable) ? "" : ", not a full real array"));
    const bool candidate = is_numeric(*variable) && element_count(shape) > 1;
    if (wanted.empty() ? candidate : wanted == variable->name) found.push_back(std::move(variable));
  }
  if (found.size() == 1 && is_numeric(*found[0])) return std::move(found[0]);
  require_no_complaint();
  std::string cause =
      found.empty() ? "it holds no array of real numbers" : "it holds several arrays";
  if (!wanted.empty()) cause = fmt::format("it holds no real array {}", shown(wanted));
  throw InputError(
      fmt::format("{}; choose one with --variable. Its variables: {}", cause,
                  listing.empty() ? "none" : fmt::to_string(fmt::join(listing, ", "))));
}

template <class Stored>
void widen(const matvar_t& variable, std::size_t first, std::span<double> values) {
  std::transform(static_cast<const Stored*>(variable.data) + first,
                 static_cast<const Stored*>(variable.data) + first + values.size(), values.begin(),
                 [](Stored value) { return static_cast<double>(value); });
}

}  // namespace

std::string take_matio_complaint() {
  static std::once_flag listening;
  std::call_once(listening, [] { Mat_LogInitFunc("luxveil", note_complaint); });
  return std::exchange(last_complaint, {});
}

std::unique_ptr<Table> open_mat(const std::filesystem::path& path, const ReadOptions& options) {
  take_matio_complaint();
  const MatFile file(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close);
  if (!file) {
    throw InputError("this is not a MATLAB file, or it is truncated; from Octave, use save -v7");
  }
  if (Mat_GetVersion(file.get()) == MAT_FT_MAT5) require_consistent_mat5(path);
  const MatVariable info = find_variable(file.get(), options.variable);
  const std::vector<std::size_t> shape = shape_of(*info);
  const std::size_t count = element_count(shape);
  if (count > most_values_in_memory) {
    throw InputError(
        fmt::format("{} claims {} values, and the limit for .mat is {}; .npy and text have none",
                    shown(info->name), fmt::join(shape, " × "), most_values_in_memory));
  }
  take_matio_complaint();
  const std::shared_ptr<matvar_t> variable(Mat_VarRead(file.get(), info->name), Mat_VarFree);
  require_no_complaint();
  if (!variable || (count > 0 && variable->data == nullptr) || !is_numeric(*variable) ||
      variable->nbytes != count * Mat_SizeOfClass(variable->class_type)) {
    throw InputError(fmt::format("the file is damaged: {} cannot be read", shown(info->name)));
  }
  // In the order of matio's classes, from MAT_C_DOUBLE on.
  static constexpr std::array wideners{
      widen<double>,       widen<float>,         widen<std::int8_t>,  widen<std::uint8_t>,
      widen<std::int16_t>, widen<std::uint16_t>, widen<std::int32_t>, widen<std::uint32_t>,
      widen<std::int64_t>, widen<std::uint64_t>};
  const auto read = [variable](std::size_t first, std::span<double> values) {
    wideners.at(variable->class_type - MAT_C_DOUBLE)(*variable, first, values);
  };
  return make_array_table({shape, true, read}, options.transpose);
}

}  // namespace luxveil
