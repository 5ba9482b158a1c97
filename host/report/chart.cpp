#include "host/report/chart.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/formats/files.hpp"

namespace luxveil {
namespace {

constexpr std::array colours{"#0072B2", "#D55E00", "#000000", "#009E73",
                             "#CC79A7", "#E69F00", "#56B4E9", "#7F7F7F"};
constexpr std::array open_markers{6, 4, 8, 12, 10, 14};  // The next number is the filled one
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

/// Breaks lines at spaces.
std::string wrapped(std::string text, std::size_t letters) {
  std::size_t line = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const std::size_t space = text.rfind(' ', at);
    if (text[at] == '\n') line = at + 1;
    if (at < line + letters || space == std::string::npos || space < line) continue;
    text[space] = '\n';
    line = space + 1;
  }
  return text;
}

/// In points. The axes keep their shape, and the page grows with the title and the key.
struct Page {
  Page(const Chart& chart, const Look& look) : line(1.5 * look.text_size()) {
    // An SVG's text is spaced more widely than a PDF's, and one script draws both.
    const double letter = 0.72 * look.text_size();
    const double width = look.points_wide();
    std::size_t longest = 0;
    for (const Series& series : chart.series)
      longest = std::max(longest, in_plain_words(series.label).size());
    const double columns =
        std::clamp(std::floor(width / (static_cast<double>(longest + 8) * letter)), 1.0, 3.0);
    key_rows = std::ceil(static_cast<double>(chart.series.size()) / columns);
    if (look.has_title)
      title = wrapped(in_plain_words(chart.title), static_cast<std::size_t>(0.95 * width / letter));
    const double title_lines =
        look.has_title ? 1.5 + static_cast<double>(std::ranges::count(title, '\n')) : 0;
    below = line * (key_rows + 3.5);
    height = below + 0.58 * width + line * (title_lines + 0.5);
  }

  double line;
  std::string title;
  double key_rows;
  double below;
  double height;
};

std::string axis_commands(const Chart& chart, const Page& page) {
  const double room = chart.x.size() == 1 ? 1 : 0;
  const double first = std::ranges::min(chart.x) - room;
  const double last = std::ranges::max(chart.x) + room;
  const bool counts = last - first <= 12 &&
                      std::ranges::all_of(chart.x, [](double x) { return x == std::floor(x); });
  std::string commands = fmt::format(
      "set title {} offset 0,-0.5\nset xlabel {} offset 0,0.4\nset ylabel {} offset 1,0\nset "
      "xrange [{}:{}]\n{}"
      "set grid linecolor '#cccccc' dashtype solid linewidth 0.5\n"
      "set bmargin at screen {:.3f}\n"
      "set key at screen 0.5, screen 0.01 bottom center vertical maxrows {} Left reverse samplen "
      "3\n"
      "set style fill transparent solid 0.18 noborder\nset datafile missing NaN\n",
      gnuplot_text(page.title), gnuplot_text(chart.x_label), gnuplot_text(chart.y_label), first,
      last, counts ? "set xtics 1\n" : "", page.below / page.height, page.key_rows);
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

std::string in_plain_words(std::string label) {
  for (const auto& [terse, plain] :
       {std::pair<std::string_view, const char*>{", ZF", ", AN nulled at Bob"},
        {", 1 Eve(s)", ", 1 Eve"},
        {", 1 Bob(s)", ", 1 Bob"},
        {"Eve(s)", "Eves"},
        {"Bob(s)", "Bobs"}}) {
    if (const std::size_t at = label.find(terse); at != std::string::npos)
      label.replace(at, terse.size(), plain);
  }
  return label;
}

Drawing to_drawing(const Chart& chart, const Look& look) {
  const Page page(chart, look);
  const double marker = look.inches > 0 && look.inches < 5 ? 0.7 : 1;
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
        "pointtype {} pointsize {:.2f} pointinterval {} title {}",
        column, colour, dashes.at(style.variant % dashes.size()),
        open_markers.at((style.family + style.variant / 3) % open_markers.size()) +
            (style.variant % 3 == 0 ? 1 : 0),
        marker * (style.variant % 3 == 1 ? 1.0 : 0.65), chart.x.size() / 32 + 1,
        gnuplot_text(in_plain_words(label))));
  }
  const std::string commands =
      axis_commands(chart, page) + fmt::format("data = '{}.csv'\nplot \\\n  {}, \\\n  {}\n",
                                               chart.name, fmt::join(bands, ", \\\n  "),
                                               fmt::join(lines, ", \\\n  "));
  return {chart.name, chart.title, chart_csv(chart),
          gnuplot_script(chart.name, commands, page.height / look.points_wide(), look)};
}

}  // namespace luxveil
