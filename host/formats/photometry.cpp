#include "host/formats/photometry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include <utility>
#include "host/formats/dialect.hpp"
#include "host/formats/eulumdat.hpp"
#include "host/formats/files.hpp"
#include "host/model/luminaire.hpp"
#include "host/model/words.hpp"

namespace luxveil {
namespace {

constexpr std::size_t largest_pattern_file = std::size_t{32} << 20U;
constexpr std::size_t most_intensities = std::size_t{1} << 21U;

/// Rows of intensity by horizontal angle.
using Planes = std::map<double, std::vector<double>>;

/// Fills a whole turn from the part that a symmetric pattern is given for.
LedPattern unfolded(std::vector<double> polar, Planes planes) {
  const auto mirror = [&](double about) {
    for (const auto& [angle, row] : Planes(planes)) planes.emplace(2 * about - angle, row);
  };
  const double first = planes.begin()->first;
  if (planes.size() > 1) {
    if (first == 0 && planes.rbegin()->first == 90) mirror(90);
    if (planes.rbegin()->first == first + 180) mirror(first + 180);
    // A whole turn may leave out its last plane, which is its first.
    const double last = planes.rbegin()->first;
    if (last - first < 180 || last - first > 360 ||
        (last - first < 360 &&
         first + 360 - last > 2 * (last - std::next(planes.rbegin())->first))) {
      throw InputError(fmt::format(
          "its horizontal angles run from {}° to {}°, which is no quarter, half or whole turn",
          first, last));
    }
    planes.emplace(first + 360, planes.begin()->second);
  }
  LedPattern pattern{std::move(polar), {}, {}};
  for (const auto& [angle, row] : planes) {
    pattern.azimuth_deg.push_back(angle);
    pattern.intensity.insert(pattern.intensity.end(), row.begin(), row.end());
  }
  return pattern;
}

/// The numbers after the TILT line, however they are separated and wrapped.
class IesNumbers {
 public:
  explicit IesNumbers(LineReader& lines) : lines_(lines) {}

  double next(const char* what) {
    const std::string word = next_word();
    if (word.empty())
      throw InputError(fmt::format("the file is truncated: it ends where {} should be", what));
    const std::optional<double> number = parse_number(word);
    if (!number || !std::isfinite(*number))
      throw refusal(fmt::format("{} stands where {} should be", shown(word), what));
    return *number;
  }

  std::size_t count(const char* what) {
    const double number = next(what);
    if (number < 1 || number > 10000 || number != std::floor(number))
      throw refusal(fmt::format("{} is {}, where 1 to 10000 are possible", what, number));
    return static_cast<std::size_t>(number);
  }

  std::vector<double> rising(std::size_t count, const char* what) {
    std::vector<double> angles;
    while (angles.size() < count) {
      angles.push_back(next(what));
      if (angles.size() > 1 && angles.back() <= angles.end()[-2])
        throw refusal(fmt::format("{} of {}° does not rise from the last", what, angles.back()));
    }
    return angles;
  }

  [[nodiscard]] InputError refusal(const std::string& cause) const {
    return InputError{fmt::format("line {}: {}", line_.number, cause)};
  }

  /// Empty at the end.
  std::string next_word() {
    constexpr const char* separators = " \t,;\x1A\xA0\xC2";
    while ((at_ = line_.text.find_first_not_of(separators, at_)) == std::string::npos) {
      at_ = 0;
      if (!lines_.next(line_)) return "";
    }
    const std::size_t first = std::exchange(at_, line_.text.find_first_of(separators, at_));
    return line_.text.substr(first, at_ - first);
  }

 private:
  LineReader& lines_;
  Line line_;
  std::size_t at_ = 0;
};

LedPattern parse_ies(LineReader& lines, bool has_tilt_table) {
  IesNumbers numbers(lines);
  // The table says how output changes with tilt, which scaling to the LED's power undoes.
  if (has_tilt_table) {
    numbers.next("the lamp's geometry");
    for (std::size_t left = 2 * numbers.count("the number of tilt angles"); left > 0; --left)
      numbers.next("the tilt table");
  }
  numbers.next("the number of lamps");
  numbers.next("the lumens of a lamp");
  const double multiplier = numbers.next("the multiplier");
  if (multiplier <= 0)
    throw numbers.refusal(fmt::format("the multiplier is {}, and must be above 0", multiplier));
  const std::size_t vertical = numbers.count("the number of vertical angles");
  const std::size_t horizontal = numbers.count("the number of horizontal angles");
  if (vertical * horizontal > most_intensities)
    throw numbers.refusal(
        fmt::format("it claims more intensities than the limit of {}", most_intensities));
  const double type = numbers.next("the photometric type");
  if (type != 1) {
    throw numbers.refusal(fmt::format("its photometric type is {}, and only type C is read",
                                      type == 2 ? "B" : (type == 3 ? "A" : fmt::to_string(type))));
  }
  for (int i = 0; i < 7; ++i) numbers.next("the luminaire's size, ballast and watts");
  std::vector<double> polar = numbers.rising(vertical, "a vertical angle");
  Planes planes;
  for (const double angle : numbers.rising(horizontal, "a horizontal angle")) {
    for (std::size_t i = 0; i < vertical; ++i) {
      planes[angle].push_back(numbers.next("an intensity") * multiplier);
      if (planes[angle].back() < 0) throw numbers.refusal("an intensity is negative");
    }
  }
  if (parse_number(numbers.next_word()))
    throw numbers.refusal("there are more intensities than its angles call for");
  return unfolded(std::move(polar), std::move(planes));
}

/// The number in a heading such as `90`, `C90` or `90°`.
double plane_of(std::string_view heading, bool decimal_comma) {
  const std::size_t first = heading.find_first_of("0123456789");
  const std::optional<double> angle =
      first == std::string_view::npos
          ? std::nullopt
          : parse_number(heading.substr(first, heading.find_last_of("0123456789") + 1 - first),
                         decimal_comma);
  if (!angle)
    throw InputError(
        fmt::format("header: {} names no horizontal angle; give two columns, or one for each "
                    "plane, such as C0 and C90",
                    shown(heading)));
  return *angle;
}

/// A data sheet's curve runs from -90° to 90°. Its two sides are averaged.
LedPattern folded(const std::map<double, double>& curve) {
  const auto at = [&](double angle) {
    const auto upper = curve.lower_bound(angle);
    if (upper == curve.end() || (upper == curve.begin() && upper->first != angle))
      return double{NAN};
    if (upper->first == angle) return upper->second;
    const auto lower = std::prev(upper);
    return std::lerp(lower->second, upper->second,
                     (angle - lower->first) / (upper->first - lower->first));
  };
  std::map<double, double> half{{0, at(0)}};
  for (const auto& [angle, value] : curve)
    half[std::abs(angle)] = std::isnan(at(-angle)) ? value : (value + at(-angle)) / 2;
  LedPattern pattern{{}, {0}, {}};
  for (const auto& [angle, value] : half) {
    pattern.polar_deg.push_back(angle);
    pattern.intensity.push_back(value);
  }
  return pattern;
}

bool names_an_angle(std::string_view heading) {
  const std::string name = lower_case(std::string(heading));
  return std::ranges::any_of(
      std::array{"angle", "deg", "°", "theta", "gamma"},
      [&](const char* word) { return name.find(word) != std::string::npos; });
}

/// Puts the angle first where the header has it second.
Cells angle_first(Cells cells, const Cells& header) {
  if (header.size() == 2 && names_an_angle(header[1]) && !names_an_angle(header[0]))
    std::ranges::reverse(cells);
  return cells;
}

std::vector<double> angle_and_intensities(const Cells& cells, const Line& line,
                                          const Dialect& dialect) {
  std::vector<double> row;
  for (const std::string_view cell : cells) {
    row.push_back(parse_number(cell, dialect.decimal_comma).value_or(NAN));
    if (!std::isfinite(row.back()) || (row.size() > 1 && row.back() < 0)) {
      throw InputError(fmt::format("line {}: {} is not {}", line.number, shown(cell),
                                   row.size() > 1 ? "an intensity of 0 or more" : "an angle"));
    }
  }
  return row;
}

/// A comment has no cells, and a column of text counts as empty.
Cells without_remarks(const Line& line, const Dialect& dialect) {
  Cells cells;
  split_cells(line.text, dialect.delimiter, cells);
  if (is_comment(line.text) && !dialect.is_marked_row(cells)) return {};
  for (std::size_t column = 1; column < std::min(cells.size(), dialect.width); ++column) {
    if (dialect.holds_labels[column]) cells[column] = {};
  }
  cells.resize(filled_width(cells));
  return cells;
}

void note_remarks(const Dialect& dialect, const Notify& notify) {
  for (std::size_t column = 1; column < dialect.width; ++column) {
    if (dialect.holds_labels[column])
      notify(fmt::format("column {} holds text, and is left out", column + 1));
  }
}

LedPattern parse_intensity_table(const std::string& bytes, const Notify& notify) {
  LineReader reader(std::make_unique<std::istringstream>(bytes));
  std::vector<Line> lines;
  for (Line line; reader.next(line);) {
    if (!trimmed(line.text).empty()) lines.push_back(line);
    if (lines.size() > 20000) throw InputError("it has more rows than the limit of 20000");
  }
  const Dialect dialect = detect_dialect(
      {lines.end() - std::min<std::ptrdiff_t>(std::ssize(lines), 400), lines.end()}, "");
  if (notify) note_remarks(dialect, notify);
  Cells header;
  Planes rows;  // By the angle from the axis
  for (const Line& line : lines) {
    const Cells cells = without_remarks(line, dialect);
    if (rows.empty() && !cells.empty() && !parse_number(cells[0], dialect.decimal_comma) &&
        (cells.size() != 2 || !parse_number(cells[1], dialect.decimal_comma))) {
      if (cells.size() >= header.size()) header = cells;
      continue;
    }
    const std::vector<double> row =
        angle_and_intensities(angle_first(cells, header), line, dialect);
    if (row.empty()) continue;
    if (row.size() < 2 || (!rows.empty() && row.size() != rows.begin()->second.size() + 1) ||
        !rows.emplace(row[0], std::vector(row.begin() + 1, row.end())).second) {
      throw InputError(fmt::format(
          "line {}: each row needs an angle of its own, and the same number of intensities",
          line.number));
    }
  }
  if (rows.empty()) throw InputError("it holds no rows of numbers");
  if (rows.rbegin()->first < 3.2)
    throw InputError("its angles look like radians; give them in degrees");
  const std::size_t count = rows.begin()->second.size();
  if (count > 1 && header.size() != count + 1)
    throw InputError(
        "it has several columns of intensity, so a header must give their horizontal angles");
  std::vector<double> polar;
  std::map<double, double> curve;
  Planes planes;
  for (const auto& [angle, row] : rows) {
    polar.push_back(angle);
    curve[angle] = row[0];
    for (std::size_t i = 0; i < count; ++i)
      planes[count > 1 ? plane_of(header[i + 1], dialect.decimal_comma) : 0].push_back(row[i]);
  }
  if (planes.size() != count) throw InputError("header: a horizontal angle appears twice");
  return count == 1 && polar[0] < 0 && polar.back() > 0
             ? folded(curve)
             : unfolded(std::move(polar), std::move(planes));
}

}  // namespace

LedPattern parse_led_pattern(const std::string& bytes, bool named_ies, const Notify& notify) {
  LineReader lines(std::make_unique<std::istringstream>(bytes));
  std::string tilt;
  for (Line line; tilt.empty() && lines.next(line);) {
    std::string word = lower_case(line.text);
    std::erase_if(word, [](char letter) { return letter == ' ' || letter == '\t'; });
    named_ies = named_ies || word.starts_with("iesna") || word.starts_with("ies:");
    if (word.starts_with("tilt=")) tilt = word;
  }
  if (tilt.empty() && named_ies)
    throw InputError("it has no TILT= line, so it is truncated, or no IES LM-63 file");
  std::optional<LedPattern> read =
      tilt.empty() ? parse_eulumdat(bytes) : parse_ies(lines, tilt == "tilt=include");
  LedPattern pattern = read ? *std::move(read) : parse_intensity_table(bytes, notify);
  validate(pattern);
  return pattern;
}

LedPattern read_led_pattern(const std::filesystem::path& path, const Notify& notify) {
  const std::string bytes = read_file(path, largest_pattern_file);
  LedPattern pattern = naming_file(path.string(), [&] {
    return parse_led_pattern(
        bytes, lower_case(path.extension().string()) == ".ies",
        [&](const std::string& note) { notify(fmt::format("note: {}: {}", path.string(), note)); });
  });
  notify(fmt::format(
      "note: {}: a flux of {:.6g} (lm, if it is in cd), scaled to each LED's optical power",
      path.string(), total_flux(pattern)));
  return pattern;
}

}  // namespace luxveil
