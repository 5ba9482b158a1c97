#include "host/intake/account.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/model/words.hpp"

namespace luxveil {
namespace {

/// 1, 2, 3, 1, 2, 3 and so on, or the same from 0.
bool counts_in_cycles(const std::vector<double>& values) {
  const double first = values[0];
  const auto period =
      static_cast<std::size_t>(std::find(values.begin() + 1, values.end(), first) - values.begin());
  if ((first != 0 && first != 1) || period < 2 || 2 * period > values.size()) return false;
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (values[row] != first + static_cast<double>(row % period)) return false;
  }
  return true;
}

/// A gain may rise along a walk too, but not in equal steps, nor far above all the others.
bool keeps_time(const std::vector<double>& values, double largest_other) {
  if (!std::ranges::is_sorted(values) || !(values.front() < values.back())) return false;
  const double step = values[1] - values[0];
  const auto uneven = [&](double a, double b) { return std::abs(b - a - step) > 1e-6 * step; };
  return values.back() > 30 * largest_other ||
         std::ranges::adjacent_find(values, uneven) == values.end();
}

}  // namespace

void tell_omissions(const std::string& file, const Table& table, std::size_t rows,
                    const Notify& notify) {
  std::vector<std::string> harmless;
  for (const auto& [kind, entry] : table.omissions.by_kind) {
    const std::string words = fmt::format("{} {} ({})", entry.count, kind, entry.first);
    if (entry.may_be_data) {
      notify(fmt::format("warning: {}: left out {}; later rows move up", file, words));
    } else {
      harmless.push_back(words);
    }
  }
  if (!harmless.empty())
    notify(fmt::format("note: {}: read {} row(s), and left out {}", file, rows,
                       fmt::join(harmless, "; ")));
}

void audit_columns(const std::string& file, const Table& table,
                   const std::vector<std::size_t>& columns, std::span<const double> first_rows,
                   const Notify& notify) {
  constexpr std::size_t fewest_rows = 6;
  if (first_rows.size() < fewest_rows * columns.size()) return;
  std::vector<std::vector<double>> values(columns.size());
  for (std::size_t i = 0; i < first_rows.size(); ++i)
    values[i % columns.size()].push_back(first_rows[i]);
  std::vector<double> peaks(values.size());
  std::ranges::transform(values, peaks.begin(),
                         [](const auto& own) { return std::ranges::max(own); });
  std::ranges::sort(peaks);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string column =
        fmt::format("column {}{}", columns[i] + 1,
                    table.names.empty() ? "" : " " + shown(table.names[columns[i]]));
    if (counts_in_cycles(values[i])) {
      throw InputError(column +
                       " counts like an index, as in a table with a row for each place and LED. "
                       "Give each LED a column, or choose the gains with --columns");
    }
    if (keeps_time(values[i], peaks[peaks.size() - 2])) {
      notify(
          fmt::format("warning: {}: {} rises like a time or an index, and is read as gains; "
                      "--columns chooses otherwise",
                      file, column));
    }
  }
}

}  // namespace luxveil
