// One variable for each field, with a realization in each row.
#include <fmt/format.h>

#include "host/formats/files.hpp"
#include "host/formats/matio.hpp"
#include "host/formats/table.hpp"
#include "host/formats/writers.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

class MatWriter final : public RowWriter {
 public:
  MatWriter(const std::filesystem::path& path, RowLayout layout)
      : name_(path.string()), output_(path), layout_(std::move(layout)) {}

  void add(std::span<const RowLabel> labels, std::span<const double> values) override {
    if (values_.size() + values.size() > most_values_in_memory) {
      throw InputError(
          fmt::format("{}: a .mat file takes at most {} values; .npy and .csv have no limit", name_,
                      most_values_in_memory));
    }
    labels_.insert(labels_.end(), labels.begin(), labels.end());
    values_.insert(values_.end(), values.begin(), values.end());
  }

  void finish() override {
    const std::string header = fmt::format("MATLAB 5.0 MAT-file, written by luxveil {}", version());
    MatFile file(Mat_CreateVer(output_.draft().c_str(), header.c_str(), MAT_FT_MAT5), Mat_Close);
    require(file != nullptr);
    const std::size_t rows = values_.size() / layout_.width();
    if (layout_.statuses) write_labels(file.get());
    std::size_t first_column = 0;
    for (const Field& field : layout_.fields) {
      std::vector<std::size_t> shape{rows};
      shape.insert(shape.end(), field.shape.begin(), field.shape.end());
      if (field.shape.empty()) shape.push_back(1);
      write(file.get(), field.name, MAT_C_DOUBLE, MAT_T_DOUBLE, shape,
            column_major(field, first_column).data());
      first_column += field.columns.size();
    }
    double format_version = 1;
    write(file.get(), "format_version", MAT_C_DOUBLE, MAT_T_DOUBLE, {1, 1}, &format_version);
    require(Mat_Close(file.release()) == 0);
    // matio does not notice a full disk, so the last variable is read back.
    file.reset(Mat_Open(output_.draft().c_str(), MAT_ACC_RDONLY));
    require(file != nullptr);
    const MatVariable last(Mat_VarRead(file.get(), "format_version"), Mat_VarFree);
    require(last && last->data != nullptr &&
            *static_cast<const double*>(last->data) == format_version);
    output_.commit();
  }

 private:
  void require(bool succeeded) const {
    const std::string complaint = take_matio_complaint();
    if (!succeeded)
      throw std::runtime_error(
          fmt::format("{}: cannot write it; is the disk full? {}", name_, complaint));
  }

  void write(mat_t* file, const std::string& name, matio_classes kind, matio_types type,
             std::vector<std::size_t> shape, void* data) const {
    const MatVariable variable(
        Mat_VarCreate(name.c_str(), kind, type, static_cast<int>(shape.size()), shape.data(), data,
                      MAT_F_DONT_COPY_DATA),
        Mat_VarFree);
    require(variable && Mat_VarWrite(file, variable.get(), MAT_COMPRESSION_NONE) == 0);
  }

  void write_labels(mat_t* file) const {
    const std::size_t rows = labels_.size();
    std::vector<double> numbers(rows);
    std::string letters(rows * longest_status, ' ');
    for (std::size_t row = 0; row < rows; ++row) {
      numbers[row] = static_cast<double>(labels_[row].realization);
      const std::string_view word = labels_[row].status;
      for (std::size_t i = 0; i < word.size(); ++i) letters[i * rows + row] = word[i];
    }
    write(file, "realization", MAT_C_DOUBLE, MAT_T_DOUBLE, {rows, 1}, numbers.data());
    write(file, "status", MAT_C_CHAR, MAT_T_UINT8, {rows, longest_status}, letters.data());
  }

  [[nodiscard]] std::vector<double> column_major(const Field& field,
                                                 std::size_t first_column) const {
    const std::size_t width = layout_.width();
    const std::size_t inner = field.shape.empty() ? 1 : field.shape.back();
    std::vector<double> stored;
    stored.reserve(values_.size() / width * field.columns.size());
    for (std::size_t led = 0; led < inner; ++led) {
      for (std::size_t column = led; column < field.columns.size(); column += inner) {
        for (std::size_t at = first_column + column; at < values_.size(); at += width)
          stored.push_back(values_[at]);
      }
    }
    return stored;
  }

  std::string name_;
  AtomicFile output_;
  RowLayout layout_;
  std::vector<RowLabel> labels_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<RowWriter> open_mat_writer(const std::filesystem::path& path,
                                           const RowLayout& layout) {
  return std::make_unique<MatWriter>(path, layout);
}

}  // namespace luxveil
