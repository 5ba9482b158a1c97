#include "host/formats/writers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdint>

#include <cmath>
#include "host/formats/files.hpp"
#include "host/model/words.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

void add_numbered(Field& field, const std::string& stem, int leds) {
  for (int led = 1; led <= leds; ++led) field.columns.push_back(fmt::format("{}_{}", stem, led));
}

std::vector<std::string> user_names(int bobs, int eves) {
  std::vector<std::string> names{"bob"};
  for (int bob = 2; bob <= bobs; ++bob) names.push_back(fmt::format("bob{}", bob));
  for (int eve = 1; eve <= eves; ++eve) names.push_back(fmt::format("eve{}", eve));
  return names;
}

class CsvWriter final : public RowWriter {
 public:
  CsvWriter(const std::filesystem::path& path, const RowLayout& layout)
      : output_(path), width_(layout.width()) {
    output_.file().write(csv_header(layout) + "\n");
  }

  void add(std::span<const RowLabel> labels, std::span<const double> values) override {
    text_.clear();
    for (std::size_t row = 0; row < values.size() / width_; ++row) {
      if (!labels.empty())
        text_.append(std::to_string(labels[row].realization))
            .append(",")
            .append(labels[row].status)
            .append(",");
      for (const double value : values.subspan(row * width_, width_)) {
        append_number(text_, value);
        text_ += ',';
      }
      text_.back() = '\n';
    }
    output_.file().write(text_);
  }

  void finish() override { output_.commit(); }

 private:
  AtomicFile output_;
  std::size_t width_;
  std::string text_;
};

/// Designs are a structured array with the CSV's columns; channels are a plain array.
class NpyWriter final : public RowWriter {
 public:
  NpyWriter(const std::filesystem::path& path, RowLayout layout)
      : output_(path), layout_(std::move(layout)) {
    output_.file().write(header());
  }

  void add(std::span<const RowLabel> labels, std::span<const double> values) override {
    const std::size_t width = layout_.width();
    std::string bytes;
    for (std::size_t row = 0; row < values.size() / width; ++row, ++rows_) {
      if (layout_.statuses) {
        const std::string_view word = labels[row].status;
        std::u32string wide(word.begin(), word.end());
        wide.resize(longest_status);
        bytes.append(reinterpret_cast<const char*>(&labels[row].realization), sizeof rows_);
        bytes.append(reinterpret_cast<const char*>(wide.data()), longest_status * sizeof(char32_t));
      }
      bytes.append(reinterpret_cast<const char*>(values.data() + row * width),
                   width * sizeof(double));
    }
    output_.file().write(bytes);
  }

  void finish() override {
    output_.file().seek(0);
    output_.file().write(header());
    output_.commit();
  }

 private:
  /// Its length does not depend on the number of rows, so it can be written again at the end.
  [[nodiscard]] std::string header() const {
    std::string type = "'<f8'";
    std::string shape = fmt::to_string(fmt::join(layout_.fields[0].shape, ", "));
    if (layout_.statuses) {
      type = fmt::format("[('realization', '<i8'), ('status', '<U{}')", longest_status);
      for (const Field& field : layout_.fields) {
        type += fmt::format(", ('{}', '<f8'", field.name);
        type += field.shape.empty() ? ")" : fmt::format(", ({},))", fmt::join(field.shape, ", "));
      }
      type += "]";
    }
    std::string text = fmt::format("{{'descr': {}, 'fortran_order': False, 'shape': ({:20}, {})}}",
                                   type, rows_, shape);
    text.resize((text.size() + 10) / 64 * 64 + 64 - 11, ' ');
    text += '\n';
    return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(text.size() % 256) +
           static_cast<char>(text.size() / 256) + text;
  }

  AtomicFile output_;
  RowLayout layout_;
  std::uint64_t rows_ = 0;
};

}  // namespace

std::size_t RowLayout::width() const {
  std::size_t total = 0;
  for (const Field& field : fields) total += field.columns.size();
  return total;
}

RowLayout channel_layout(int leds, int eves, int bobs) {
  Field gains{
      "channels", {static_cast<std::size_t>(bobs + eves), static_cast<std::size_t>(leds)}, {}};
  for (const std::string& user : user_names(bobs, eves)) add_numbered(gains, user, leds);
  return {false, {gains}};
}

RowLayout position_layout(int bobs, int eves, int blockers) {
  std::vector<std::string> names = user_names(bobs, eves);
  for (int blocker = 1; blocker <= blockers; ++blocker)
    names.push_back(fmt::format("blocker{}", blocker));
  Field positions{"positions", {names.size(), 2}, {}};
  for (const std::string& name : names)
    positions.columns.insert(positions.columns.end(), {name + "_x", name + "_y"});
  return {false, {positions}};
}

RowLayout DesignColumns::layout() const {
  RowLayout layout{true, {}};
  const auto add_single = [&](const std::string& name) {
    layout.fields.push_back({name, {}, {name}});
  };
  const auto add_signal = [&](const std::string& name) {
    add_numbered(layout.fields.emplace_back(Field{name, {static_cast<std::size_t>(leds)}, {}}),
                 name, leds);
  };
  for (const char* name : {"ee", "see", "secrecy_rate", "rate_bob", "power_w"}) add_single(name);
  add_signal("v");
  Field& noise = layout.fields.emplace_back(
      Field{"w", {static_cast<std::size_t>(streams), static_cast<std::size_t>(leds)}, {}});
  for (int stream = 1; stream <= streams; ++stream)
    add_numbered(noise, fmt::format("w{}", stream), leds);
  if (exact_rates) {
    add_single("exact_rate_bob");
    add_single("exact_secrecy_rate");
  }
  for (int bob = 2; bob <= bobs; ++bob) add_signal(fmt::format("v{}", bob));
  for (int bob = 1; bob <= bobs && bobs > 1; ++bob) {
    add_single(fmt::format("rate_bob{}", bob));
    add_single(fmt::format("secrecy_rate_bob{}", bob));
  }
  for (const std::string& name : further) add_single(name);
  return layout;
}

void DesignColumns::append(const Designs& designs, std::size_t row, const ExactRates& exact,
                           std::vector<double>& values) const {
  const Precoders& precoders = designs.precoders;
  const Score& score = designs.scores[row];
  const double* design =
      precoders.amperes.data() + row * leds * (precoders.bobs + precoders.streams);
  const auto add_columns = [&](std::ptrdiff_t first, std::ptrdiff_t held, std::ptrdiff_t wanted) {
    values.insert(values.end(), design + first * leds, design + (first + held) * leds);
    values.resize(values.size() + (wanted - held) * leds, std::isnan(design[0]) ? NAN : 0);
  };
  values.insert(values.end(),
                {score.ee, score.see, score.secrecy_rate, score.rate_bob, score.power_w});
  add_columns(0, 1, 1);
  add_columns(precoders.bobs, precoders.streams, streams);
  if (exact_rates) values.insert(values.end(), {exact.rate_bob, exact.secrecy_rate});
  add_columns(1, precoders.bobs - 1, bobs - 1);
  for (int bob = 0; bob < bobs && bobs > 1; ++bob) {
    const BobRates rates =
        bob < precoders.bobs ? designs.bob_rates[row * precoders.bobs + bob] : BobRates{NAN, NAN};
    values.insert(values.end(), {rates.rate, rates.secrecy_rate});
  }
}

std::string csv_header(const RowLayout& layout) {
  std::vector<std::string> names;
  if (layout.statuses) names = {"realization", "status"};
  for (const Field& field : layout.fields)
    names.insert(names.end(), field.columns.begin(), field.columns.end());
  return fmt::to_string(fmt::join(names, ","));
}

std::unique_ptr<RowWriter> open_writer(const std::filesystem::path& path, const RowLayout& layout) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".npy") return std::make_unique<NpyWriter>(path, layout);
  if (extension == ".mat") return open_mat_writer(path, layout);
  if (extension == ".csv" || extension == ".txt" || extension.empty())
    return std::make_unique<CsvWriter>(path, layout);
  throw InputError(fmt::format("{}: results are written as .csv, .npy or .mat", path.string()));
}

}  // namespace luxveil
