#include "host/report/chart.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/formats/files.hpp"

namespace luxveil {
namespace {

constexpr std::array colours{"#0072B2", "#D55E00", "#000000", "#009E73", "#CC79A7"};
constexpr std::array open_markers{6, 4, 8, 12, 10};  // The next number is the filled one
constexpr std::array dashes{"solid", "(8,4)", "(2,3)"};

std::string chart_csv(const Chart& chart) {
  std::string text = fmt::format("\"{}\"", chart.x_label);
  for (const Series& series : chart.series)
    text += fmt::format(R"(,"{0}","{0} ci95")", series.label);
  for (std::size_t i = 0; i < chart.x.size(); ++i) {
    append_number(text += '\n', chart.x[i]);
    for (const Series& series : chart.series) {
      append_number(text += ',', series.points[i].mean);
      append_number(text += ',', series.points[i].half_width);
    }
  }
  return text + "\n";
}

std::string axis_commands(const Chart& chart) {
  const double room = chart.x.size() == 1 ? 1 : 0;
  const double first = std::ranges::min(chart.x) - room;
  const double last = std::ranges::max(chart.x) + room;
  const bool counts = last - first <= 12 &&
                      std::ranges::all_of(chart.x, [](double x) { return x == std::floor(x); });
  std::size_t longest = 0;
  for (const Series& series : chart.series) longest = std::max(longest, series.label.size());
  const std::size_t key_columns = longest <= 22 && chart.series.size() != 4 ? 3 : 2;
  const std::size_t key_rows = (chart.series.size() + key_columns - 1) / key_columns;
  std::string commands = fmt::format(
      "set title {}\nset xlabel {}\nset ylabel {}\nset xrange [{}:{}]\n{}"
      "set grid linecolor '#cccccc' dashtype solid linewidth 0.5\n"
      "set bmargin at screen {:.3f}\n"
      "set key at screen 0.53, screen 0.015 bottom center vertical maxrows {} Left reverse samplen "
      "4 font ',11'\n"
      "set style fill transparent solid 0.18 noborder\nset datafile missing NaN\n",
      gnuplot_text(chart.title), gnuplot_text(chart.x_label), gnuplot_text(chart.y_label), first,
      last, counts ? "set xtics 1\n" : "", 0.16 + 0.037 * static_cast<double>(key_rows), key_rows);
  if (chart.log_y) return commands + "set logscale y\nset format y '%.0e'\n";
  double lowest = 0;
  double highest = 0;
  for (const Series& series : chart.series) {
    for (const Estimate& point : series.points) {
      lowest = std::fmin(lowest, point.mean);
      highest = std::fmax(highest, point.mean);
    }
  }
  return commands + fmt::format("set yrange [{:.3g}:{:.3g}]\n", lowest * 1.08,
                                highest > 0 || lowest < 0 ? highest * 1.08 : 1);
}

}  // namespace

std::string scheme_label(Scheme scheme) {
  return std::array{"Selective SISO", "Fixed SISO", "MISO"}.at(static_cast<std::size_t>(scheme));
}

std::string design_label(Scheme scheme, ArtificialNoise an) {
  return scheme_label(scheme) + std::array{"", ", ZF", ", no AN"}.at(static_cast<std::size_t>(an));
}

Drawing to_drawing(const Chart& chart) {
  std::vector<std::string> bands;
  std::vector<std::string> lines;
  for (const auto& [label, style, points] : chart.series) {
    const std::size_t column = 2 + 2 * lines.size();
    const char* colour = colours.at(style.family % colours.size());
    bands.push_back(
        chart.x.size() == 1
            ? fmt::format(
                  "data skip 1 using 1:{}:{} with yerrorbars pointtype 0 linecolor '{}' notitle",
                  column, column + 1, colour)
            : fmt::format("data skip 1 using 1:(${0}-${1}):(${0}+${1}) with filledcurves linecolor "
                          "'{2}' notitle",
                          column, column + 1, colour));
    // An open marker is larger, so that it shows around a filled one in the same place.
    lines.push_back(fmt::format(
        "data skip 1 using 1:{} with linespoints linecolor '{}' linewidth 1.5 dashtype {} "
        "pointtype {} pointsize {} pointinterval {} title {}",
        column, colour, dashes.at(style.variant % dashes.size()),
        open_markers.at(style.family % open_markers.size()) + (style.variant == 0 ? 1 : 0),
        style.variant == 1 ? 1.0 : 0.65, chart.x.size() / 32 + 1, gnuplot_text(label)));
  }
  const std::string commands =
      axis_commands(chart) + fmt::format("data = '{}.csv'\nplot \\\n  {}, \\\n  {}\n", chart.name,
                                         fmt::join(bands, ", \\\n  "),
                                         fmt::join(lines, ", \\\n  "));
  return {chart.name, chart.title, chart_csv(chart), gnuplot_script(chart.name, commands, 0.75)};
}

}  // namespace luxveil
