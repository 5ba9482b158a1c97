#include "host/formats/eulumdat.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "host/formats/lines.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

class LdtLines {
 public:
  explicit LdtLines(const std::string& bytes) {
    LineReader reader(std::make_unique<std::istringstream>(bytes));
    for (Line line; reader.next(line);) {
      const std::string_view text = trimmed(line.text);
      values_.push_back(parse_number(text, text.find(',') != std::string_view::npos).value_or(NAN));
    }
  }

  /// The type, the symmetry and the number of planes are whole numbers on lines of their own.
  [[nodiscard]] bool look_right() const {
    return values_.size() > 7 && is_count(2, 0, 9) && is_count(3, 0, 9) && is_count(4, 0, 1e6) &&
           values_[5] >= 0;
  }

  /// Lines count from 1.
  [[nodiscard]] double number(std::size_t line, const char* what) const {
    if (line > values_.size())
      throw InputError(fmt::format(
          "the file is truncated: it ends before line {}, where {} should be", line, what));
    if (!std::isfinite(values_[line - 1]))
      throw InputError(fmt::format("line {}: {} should be a number", line, what));
    return values_[line - 1];
  }

  [[nodiscard]] std::size_t count(std::size_t line, const char* what, double least,
                                  double most) const {
    const double value = number(line, what);
    if (!is_count(line, least, most))
      throw InputError(fmt::format("line {}: {} should be from {} to {}, not {}", line, what, least,
                                   most, value));
    return static_cast<std::size_t>(value);
  }

 private:
  [[nodiscard]] bool is_count(std::size_t line, double least, double most) const {
    const double value = values_[line - 1];
    return value >= least && value <= most && value == std::floor(value);
  }

  std::vector<double> values_;
};

/// Which of the stored planes holds this one of `all`, by the file's symmetry.
std::size_t stored_plane(std::size_t symmetry, std::size_t plane, std::size_t all) {
  const auto folded = [](std::size_t at, std::size_t period) {
    return std::min(at % period, period - at % period);
  };
  switch (symmetry) {
    case 0:
      return plane % all;
    case 2:
      return folded(plane, all);
    case 3:
      return folded(plane + all / 4, all);  // They begin at 270°
    case 4:
      return folded(plane, all / 2);
    default:
      return 0;
  }
}

}  // namespace

std::optional<LedPattern> parse_eulumdat(const std::string& bytes) {
  const LdtLines lines(bytes);
  if (!lines.look_right()) return std::nullopt;
  const std::size_t symmetry = lines.count(3, "the symmetry", 0, 4);
  const std::size_t planes = lines.count(4, "the number of C planes", 1, 1440);
  const std::size_t angles = lines.count(6, "the number of angles in a plane", 2, 1441);
  if (symmetry > 1 && planes % (symmetry == 2 ? 2 : 4) != 0)
    throw InputError(fmt::format("line 4: {} planes cannot have symmetry {}", planes, symmetry));
  const std::size_t planes_at = 27 + 6 * lines.count(26, "the number of lamp sets", 0, 100) + 10;
  const std::size_t intensities_at = planes_at + planes + angles;
  LedPattern pattern;
  for (std::size_t i = 0; i < angles; ++i)
    pattern.polar_deg.push_back(lines.number(planes_at + planes + i, "an angle"));
  const bool round = symmetry == 1 || planes == 1;
  for (std::size_t plane = 0; plane <= (round ? 0 : planes); ++plane) {
    pattern.azimuth_deg.push_back(lines.number(planes_at + plane % planes, "the angle of a plane") +
                                  (plane == planes ? 360 : 0));
    const std::size_t first = intensities_at + stored_plane(symmetry, plane, planes) * angles;
    for (std::size_t i = 0; i < angles; ++i)
      pattern.intensity.push_back(lines.number(first + i, "an intensity"));
  }
  return pattern;
}

}  // namespace luxveil
