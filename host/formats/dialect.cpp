#include "host/formats/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "host/formats/headers.hpp"
#include "host/formats/table.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

constexpr auto none = std::string_view::npos;

bool is_numeric(std::string_view cell) { return parse_number(cell) || parse_number(cell, true); }
bool has(std::string_view text, char letter) { return text.find(letter) != none; }

/// A number, or what stands in place of one. Spreadsheets begin their errors with # in any
/// language.
bool is_value(std::string_view cell) {
  if (is_numeric(cell)) return true;
  const std::string lower = lower_case(cell);
  return lower == "n/a" || lower == "na" || lower == "null" ||
         (cell.size() > 2 && cell[0] == '#' && cell.find_first_of("#0123456789 ", 1) != 1);
}

std::size_t numeric_count(const Cells& cells) { return std::ranges::count_if(cells, is_value); }

/// Comment lines come out with no cells.
std::vector<Cells> split_sample(const std::vector<Line>& sample, char delimiter) {
  std::vector<Cells> rows(sample.size());
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!is_comment(sample[i].text)) split_cells(sample[i].text, delimiter, rows[i]);
  }
  return rows;
}

/// Whether this is a header of channels or of designs.
bool names_bob(const Cells& cells) {
  return std::ranges::count_if(cells, [](std::string_view cell) {
           return parse_gain_name(cell) || cell == "v_1" || cell == "v_2";
         }) >= 2;
}

/// The delimiter that makes the most text into numbers, or into a channel header.
char choose_delimiter(const std::vector<Line>& sample) {
  char best = ',';
  std::size_t most = 0;
  for (const char delimiter : {'\t', ';', ',', '|', ' '}) {
    std::size_t understood = 0;
    for (const Cells& cells : split_sample(sample, delimiter)) {
      if (names_bob(cells)) understood += 1'000'000'000;
      if (numeric_count(cells) < 2) continue;
      // In `0, 1` the comma is no decimal mark.
      for (const std::string_view cell : cells)
        understood += is_numeric(cell) && !cell.ends_with(',') ? cell.size() + 1 : 0;
    }
    // Spaces also split whatever tabs do, and labels besides, so they must win clearly.
    const std::size_t needed = delimiter == ' ' && best == '\t' ? most + most / 2 : most;
    if (understood > needed) std::tie(best, most) = std::pair(delimiter, understood);
  }
  return best;
}

/// 0, 1, 2, … or 1, 2, 3, …: what pandas writes for labels that it was not given.
bool counts_up(const Cells& cells) {
  if (cells.size() < 2) return false;
  const std::size_t first = cells[0] == "1" ? 1 : 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(first + i)) return false;
  }
  return true;
}

bool is_numbered_header(Cells cells) {
  cells.resize(filled_width(cells));
  if (!cells.empty() && cells[0].empty()) cells.erase(cells.begin());
  return counts_up(cells);
}

bool is_unit(std::string_view cell) {
  constexpr std::array<std::string_view, 20> units{"",    "-",  "m",   "cm", "mm",  "s",   "ns",
                                                   "deg", "°",  "w",   "mw", "uw",  "µw",  "w/w",
                                                   "a/w", "db", "dbm", "lx", "lux", "a.u."};
  const bool in_brackets = cell.starts_with('[') || cell.starts_with('(');
  return in_brackets || std::ranges::count(units, lower_case(std::string(cell))) > 0;
}

/// A row of units must not take the place of the names above it.
bool gives_units_of(const Cells& cells, const Cells& header) {
  return filled_width(header) >= cells.size() && std::ranges::all_of(cells, is_unit);
}

struct Typical {
  std::size_t cells = 0;
  std::size_t numbers = 0;
  const Cells* example = nullptr;
};

Typical typical_row(const std::vector<Cells>& rows) {
  std::map<std::pair<std::size_t, std::size_t>, int> votes;
  Typical typical;
  int most = 0;
  for (const Cells& cells : rows) {
    const std::size_t numbers = numeric_count(cells);
    if (numbers == 0) continue;
    const int count = ++votes[{cells.size(), numbers}];
    if (count >= most)
      std::tie(typical, most) = std::pair(Typical{cells.size(), numbers, &cells}, count);
  }
  return typical;
}

/// A damaged first row must be reported, not passed over as a title.
bool looks_like_data(const Cells& cells, Typical typical) {
  const std::size_t numbers = numeric_count(cells);
  if (numbers == 0) return false;
  if (cells.size() == typical.cells) return 2 * numbers >= typical.numbers;
  return is_numeric(cells[0]) && 2 * numbers > filled_width(cells) && filled_width(cells) > 1;
}

/// Such as `x,y,1500,2000`: names above columns of numbers, and then whole numbers for names.
bool names_by_numbers(const Cells& cells, Typical typical) {
  const auto numbers = std::ranges::find_if(cells, is_value);
  if (cells.size() != typical.cells || numbers == cells.begin()) return false;
  const auto is_whole = [](std::string_view cell) {
    return cell.find_first_not_of("0123456789") == none;
  };
  const auto last_name = static_cast<std::size_t>(numbers - cells.begin() - 1);
  return !cells[last_name].empty() && is_numeric((*typical.example)[last_name]) &&
         std::all_of(numbers, cells.end(), last_name > 0 ? is_numeric : +is_whole);
}

bool holds_labels(const std::vector<Cells>& rows, std::size_t first_row, std::size_t column) {
  Cells cells;
  for (std::size_t i = first_row; i < rows.size(); ++i) {
    if (column < rows[i].size() && filled_width(rows[i]) > 0) cells.push_back(rows[i][column]);
  }
  return (cells.size() > 1 && numeric_count(cells) == 0) || (column == 0 && counts_up(cells));
}

void adopt_header(Cells header, const std::vector<Cells>& rows, Dialect& dialect) {
  header.resize(filled_width(header));
  // R, and pandas with spaces, leave out the name of the row labels.
  if (header.size() + 1 == dialect.width && holds_labels(rows, dialect.first_row, 0)) {
    header.insert(header.begin(), "");
  }
  if (header.size() < dialect.width && !names_bob(header)) return;  // Only a title
  dialect.names.assign(header.begin(), header.end());
  dialect.width = header.size();
}

void find_rows_and_header(const std::vector<Line>& sample, const std::vector<Cells>& rows,
                          Dialect& dialect) {
  const Typical typical = typical_row(rows);
  dialect.usual_cells = typical.cells;
  dialect.has_text_labels = typical.example != nullptr && !is_value(typical.example->front());
  Cells header;
  std::size_t at = 0;
  for (; at < rows.size(); ++at) {
    Cells cells = rows[at];
    if (is_comment(sample[at].text)) {
      const std::string_view text = sample[at].text;
      split_cells(text, dialect.delimiter, cells);
      if (dialect.is_marked_row(cells) && !names_by_numbers(cells, typical)) break;
      // numpy.savetxt writes its header as a comment.
      split_cells(text.substr(std::min(text.size(), text.find_first_not_of("#%/ \t"))),
                  dialect.delimiter, cells);
      if (names_bob(cells) && (cells.size() == typical.cells || !names_bob(header))) header = cells;
    } else if (names_bob(cells) ||
               (header.empty() && is_numbered_header(cells) && at + 1 < rows.size())) {
      header = cells;
    } else if (filled_width(cells) > 0) {
      const bool under_header =
          names_bob(header) && (numeric_count(cells) > 0 || filled_width(cells) > 1);
      if (under_header || (looks_like_data(cells, typical) && !names_by_numbers(cells, typical)))
        break;
      const bool fits = cells.size() <= typical.cells && cells.size() + 1 >= typical.cells &&
                        filled_width(cells) > 1;
      if (fits && !names_bob(header) && !gives_units_of(cells, header)) header = cells;
    }
  }
  dialect.first_row = at;
  for (std::size_t i = at; i < rows.size(); ++i) {
    if (rows[i].size() == typical.cells)
      dialect.width = std::max(dialect.width, filled_width(rows[i]));
  }
  adopt_header(header, rows, dialect);
}

bool could_be_thousands(std::string_view cell) {
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.size() == comma + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789,") == none;
}

bool detect_decimal_comma(const std::vector<Cells>& rows, const Dialect& dialect) {
  std::size_t points = 0;
  std::size_t commas = 0;
  std::size_t thousands = 0;
  bool could_be_halves = dialect.delimiter == ',' && dialect.width % 2 == 0 && dialect.width >= 4;
  for (std::size_t i = dialect.first_row; i < rows.size(); ++i) {
    for (std::size_t column = 0; column < filled_width(rows[i]); ++column) {
      const std::string_view cell = rows[i][column];
      if (column % 2 == 0 && cell.size() != 1) could_be_halves = false;
      if (!is_numeric(cell)) continue;
      points += has(cell, '.') ? 1 : 0;
      commas += has(cell, ',') ? 1 : 0;
      thousands += could_be_thousands(cell) ? 1 : 0;
    }
  }
  if (could_be_halves && points == 0 && dialect.names.empty()) {
    throw InputError(
        "commas may be both the separator and the decimal mark here; if so, save the file with "
        "semicolons, and if not, pass --decimal point");
  }
  if (commas > 0 && commas == thousands) {
    throw InputError(
        "its commas could mark decimals or thousands; pass --decimal comma for decimals, or save "
        "the file without thousands separators");
  }
  return commas > points;
}

/// The end of the cell that begins at `first`, passing over what is in quotes.
std::size_t cell_end(std::string_view line, std::size_t first, char delimiter) {
  std::size_t from = line.find_first_not_of(' ', first);
  from = from != none && line[from] == '"' ? line.find('"', from + 1) : none;
  while (from != none && from + 1 < line.size() && line[from + 1] == '"')
    from = line.find('"', from + 2);
  if (from == none) from = first;
  return delimiter == ' ' ? line.find_first_of(" \t", from) : line.find(delimiter, from);
}

}  // namespace

bool is_comment(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("\"#") || line.starts_with("```");
}

bool Dialect::is_marked_row(const Cells& cells) const {
  if (cells.size() != usual_cells || cells.size() < 2) return false;
  const std::string_view bare =
      cells[0].substr(std::min(cells[0].size(), cells[0].find_first_not_of("#%/ ")));
  const bool commented_out = bare.empty() || (is_numeric(bare) && !has_text_labels);
  return !commented_out && 2 * numeric_count({cells.begin() + 1, cells.end()}) >= cells.size();
}

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  for (std::size_t first = 0;;) {
    if (delimiter == ' ') {
      first = line.find_first_not_of(" \t", first);
      if (first == none || (!cells.empty() && is_comment(line.substr(first)) &&
                            !line.substr(first).starts_with("#N/A")))
        return;
    }
    const std::size_t end = cell_end(line, first, delimiter);
    std::string_view cell = line.substr(first, end - first);
    if (end == none && !has(cell, '"')) cell = cell.substr(0, cell.find(" #"));
    cell = trimmed(cell);
    if (cell.size() > 1 && (cell[0] == '"' || cell[0] == '\'') && cell.ends_with(cell[0])) {
      cell = trimmed(cell.substr(1, cell.size() - 2));
    }
    cells.push_back(cell);
    if (cells.size() > most_columns) {
      throw InputError(fmt::format("a line has more than {} cells", most_columns));
    }
    if (end == none) return;
    first = end + 1;
  }
}

std::size_t filled_width(const Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

Dialect detect_dialect(const std::vector<Line>& sample, const std::string& decimal) {
  Dialect dialect;
  dialect.delimiter = choose_delimiter(sample);
  const std::vector<Cells> rows = split_sample(sample, dialect.delimiter);
  find_rows_and_header(sample, rows, dialect);
  if (dialect.width == 0) throw InputError("it holds no rows of numbers");
  dialect.decimal_comma =
      decimal.empty() ? detect_decimal_comma(rows, dialect) : decimal == "comma";
  for (std::size_t column = 0; column < dialect.width; ++column) {
    dialect.holds_labels.push_back(holds_labels(rows, dialect.first_row, column));
  }
  return dialect;
}

}  // namespace luxveil
