#include "host/intake/gains.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/intake/account.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

ReadOptions for_kind(ReadOptions options, GainFile kind) {
  options.kind = kind;
  return options;
}

}  // namespace

std::string odd_gain_words(double gain) {
  return fmt::format(
      "{} looks like dB, raw counts or a column that is no gain. DC gains are linear, and near "
      "1e-6; see --gain-unit, --scale and --columns",
      gain);
}

GainReader::GainReader(const std::filesystem::path& path, GainFile kind, const ReadOptions& options,
                       const Notify& notify)
    : GainReader(
          path.string(), [&](const ReadOptions& own) { return open_table(path, own); }, kind,
          options, notify) {}

GainReader::GainReader(std::string name, const Opener& open, GainFile kind,
                       const ReadOptions& options, Notify notify)
    : name_(std::move(name)),
      options_(for_kind(options, kind)),
      notify_(std::move(notify)),
      table_(naming_file(name_, [&] { return open(options_); })) {
  layout_ = naming_file(name_, [&] {
    return kind == GainFile::channels ? channel_columns(*table_, options)
                                      : gain_table_columns(*table_, options);
  });
  if (!table_->reading.empty()) {
    const bool doubted = !table_->doubt.empty();
    notify_(fmt::format("{}: {}: read {}{}{}", doubted ? "warning" : "note", name_, table_->reading,
                        doubted ? "; " : "", table_->doubt));
  }
  if (options.columns.empty()) note_unused_columns();
}

void GainReader::note_unused_columns() const {
  std::vector<std::string> unused;
  for (std::size_t column = 0; column < table_->width; ++column) {
    if (std::ranges::count(layout_.columns, column) > 0) continue;
    unused.push_back(table_->names.empty() ? std::to_string(column + 1)
                                           : shown(table_->names[column]));
  }
  if (unused.empty()) return;
  const std::size_t listed = std::min<std::size_t>(unused.size(), 24);
  notify_(fmt::format(
      "note: {}: not read as gains: column {}{} (--columns chooses otherwise)", name_,
      fmt::join(std::span(unused).first(listed), ", "),
      unused.size() > listed ? fmt::format(" and {} more", unused.size() - listed) : ""));
}

void GainReader::audit_first_rows() {
  if (options_.columns.empty())
    audit_columns(name_, *table_, layout_.columns, first_rows_, notify_);
  first_rows_.clear();
}

void GainReader::check_row(double* gains) {
  for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
    const double given = gains[i];
    const bool linear = options_.unit == GainUnit::linear;
    gains[i] = (linear ? given : std::pow(10, given / (options_.unit == GainUnit::db ? 10 : 20))) *
                   options_.scale +
               0.0;  // Adding 0 turns −0 into 0
    if (gains[i] >= 0 &&
        (gains[i] <= largest_ordinary_gain || (warned_ && std::isfinite(gains[i]))))
      continue;
    const std::string place = table_->place_of(layout_.columns[i]);
    if (!std::isfinite(gains[i]) && given != -HUGE_VAL)
      throw InputError(fmt::format("{}: the gain {} is not a finite number", place, given));
    if (gains[i] < 0) {
      throw InputError(fmt::format("{}: the gain {} is negative{}", place, given,
                                   given < -1 ? "; it looks like dB: pass --gain-unit db for 10 "
                                                "log10 of the gain, or db20 for 20 log10"
                                              : ""));
    }
    warned_ = true;
    notify_(fmt::format(
        "warning: {}: {}: {}", name_, place,
        linear ? odd_gain_words(gains[i])
               : fmt::format("{} dB is a gain of {:.3g}, and DC gains are near 1e-6; a path loss "
                             "needs its sign turned",
                             given, gains[i])));
  }
}

Channels GainReader::read(std::size_t most_rows) {
  return naming_file(name_, [&] {
    Channels channels{leds(), eves(), {}, bobs()};
    constexpr std::size_t audited_rows = 256;
    for (std::size_t row = 0; row < most_rows && !ended_; ++row) {
      ended_ = !table_->read_row(layout_.columns, channels.gains);
      if (ended_) {
        audit_first_rows();
        tell_omissions(name_, *table_, rows_, notify_);
        break;
      }
      double* gains = channels.gains.data() + row * layout_.columns.size();
      if (++rows_ <= audited_rows)
        first_rows_.insert(first_rows_.end(), gains, gains + layout_.columns.size());
      if (rows_ == audited_rows) audit_first_rows();
      check_row(gains);
    }
    return channels;
  });
}

std::vector<std::vector<double>> read_gain_table(GainReader reader) {
  constexpr std::size_t most_values = most_values_in_memory / 8;
  std::vector<std::vector<double>> rows;
  for (Channels row = reader.read(1); !row.gains.empty(); row = reader.read(1)) {
    rows.push_back(std::move(row.gains));
    if (rows.size() * reader.leds() > most_values) {
      throw InputError(
          fmt::format("{}: a gain table may hold at most {} gains", reader.name(), most_values));
    }
  }
  if (rows.empty()) throw InputError(fmt::format("{}: it holds no rows of numbers", reader.name()));
  return rows;
}

}  // namespace luxveil
