#include "host/map/heat_maps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/map/room_view.hpp"
#include "host/model/crowd.hpp"
#include "host/report/chart.hpp"
#include "host/settings/names.hpp"

namespace luxveil {
namespace {

struct Marks {
  std::string label;
  int open_marker;
  std::vector<FloorPoint> points;
};

struct Layer {
  std::string name;
  std::string column;
  std::string title;
  std::string scale_label;
  const std::vector<double>& values;
  std::vector<Marks> marks;
  bool from_zero = true;
  std::vector<std::array<double, 4>> zone{};  // Rectangles, of which the outlines are drawn
};

/// A dark line on a light one, so that it shows on every colour.
std::string outline_plot(const std::vector<std::array<double, 4>>& rectangles,
                         std::string& commands) {
  if (rectangles.empty()) return "";
  commands += "$Outline << END\n";
  for (const auto& [left, right, bottom, top] : rectangles)
    commands +=
        fmt::format("{0},{2}\n{1},{2}\n{1},{3}\n{0},{3}\n{0},{2}\n\n", left, right, bottom, top);
  commands += "END\n";
  return ", \\\n  $Outline with lines linewidth 3.5 linecolor 'white' notitle"
         ", \\\n  $Outline with lines linewidth 1.5 dashtype (4,3) linecolor 'black' title 'Zone'";
}

std::vector<std::array<double, 4>> outlines_of(const Placement& zone, const Room& room) {
  if (!zone.points.empty()) return {};
  std::vector all{region_of(zone, room)};
  if (zone.outside) all.push_back(*zone.outside);
  return all;
}

Drawing heat_map(const Study& study, const std::vector<FloorPoint>& cells, const Layer& layer) {
  std::string csv = fmt::format("x,y,{}\n", layer.column);
  for (std::size_t i = 0; i < cells.size(); ++i)
    csv += fmt::format("{},{},{}\n", cells[i][0], cells[i][1], number_cell(layer.values[i]));
  const auto& size = study.scenario.room.size;
  double lowest = layer.from_zero ? 0 : NAN;
  double highest = NAN;
  for (const double value : layer.values)
    std::tie(lowest, highest) = std::pair(std::fmin(lowest, value), std::fmax(highest, value));
  if (std::isnan(lowest)) lowest = 0;
  // The palette grows lighter all the way, so it also reads in greyscale.
  std::string commands = fmt::format(
      "set title {0}\nset xlabel 'x (m)'\nset ylabel 'y (m)'\nset cblabel {1} offset 1,0\nset size "
      "ratio -1\n"
      "set xrange [-{2}:{2}]\nset yrange [-{3}:{3}]\nset cbrange [{4}:{5}]\nset tics out nomirror\n"
      "set lmargin at screen 0.11\nset rmargin at screen 0.8\nset bmargin 6\n"
      "set key at screen 0.46, screen 0.02 bottom center vertical maxrows 1 Left reverse samplen 1 "
      "width 2\n"
      "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n",
      gnuplot_text(layer.title), gnuplot_text(layer.scale_label), size[0] / 2, size[1] / 2, lowest,
      highest > lowest ? highest : lowest + 1);
  std::string plot = fmt::format(
      "plot '{}.csv' skip 1 using 1:2:(valid(3) ? $3 : NaN) with image notitle", layer.name);
  plot += outline_plot(layer.zone, commands);
  for (const Marks& marks : layer.marks) {
    if (marks.points.empty()) continue;
    commands += fmt::format("${} << END\n", marks.label);
    for (const auto& [x, y] : marks.points) commands += fmt::format("{},{}\n", x, y);
    commands += "END\n";
    plot += fmt::format(
        ", \\\n  ${0} with points pointtype {2} pointsize 1.2 linecolor 'white' notitle"
        ", \\\n  ${0} with points pointtype {1} pointsize 1.2 linewidth 1.5 linecolor 'black' "
        "title '{0}'",
        marks.label, marks.open_marker, marks.open_marker + 1);
  }
  return {layer.name, layer.title, csv,
          gnuplot_script(layer.name, commands + plot + "\n",
                         0.24 + 0.69 * std::clamp(size[1] / size[0], 0.6, 1.2))};
}

}  // namespace

std::vector<Drawing> heat_maps(const Study& study, const MapRequest& request,
                               const FloorMaps& maps) {
  const Problem problem = study.single().problem;
  const std::string design = fmt::format("{}, CSI {}, {:.4g} dBm",
                                         in_plain_words(design_label(problem.scheme, problem.an)),
                                         word_for(problem.csi), problem.power_dbm);
  Marks leds{"LED", 6, {}};
  for (const auto& position : study.scenario.leds.positions)
    leds.points.push_back({position[0], position[1]});
  const Marks bob{"Bob", 8, maps.bobs};
  const bool has_a_zone = problem.csi == Csi::zone;
  const Marks places{"Zone", 10,
                     has_a_zone ? study.scenario.zone.points : std::vector<FloorPoint>()};
  const auto zone = has_a_zone ? outlines_of(study.scenario.zone, study.scenario.room)
                               : std::vector<std::array<double, 4>>();
  const std::string secrecy =
      maps.bobs.size() > 1 ? "Bob 1's secrecy rate (bit/s/Hz)" : "Secrecy rate (bit/s/Hz)";
  const Marks eves{"Eve", 4, maps.known_eves};
  Marks people{"Person", 12, {}};
  for (std::size_t i = 0; i < maps.people.size(); i += 2)
    people.points.push_back({maps.people[i], maps.people[i + 1]});
  const std::string light = fmt::format(
      "{} at {:.4g} dBm", request.led > 0 ? fmt::format("LED {}", request.led) : "all LEDs",
      problem.power_dbm);
  const std::vector<Layer> layers{
      {"illuminance",
       "lux",
       fmt::format("Illuminance at {:.4g} dBm", problem.power_dbm),
       "Illuminance (lx)",
       maps.lux,
       {leds}},
      {"received_power",
       "received_dbm",
       "Received optical power: " + light,
       "Power (dBm)",
       maps.received_dbm,
       {leds},
       false},
      {"snr", "snr_db", "SNR at full swing: " + light, "SNR (dB)", maps.snr_db, {leds}, false},
      {"secrecy_by_eve_position",
       "secrecy_rate",
       "By Eve's position: " + design,
       secrecy,
       maps.secrecy_by_eve,
       {leds, bob, eves, people, places},
       true,
       zone},
      {"least_secrecy_by_eve_position",
       "least_secrecy_rate",
       "The least in each cell: " + design,
       secrecy,
       maps.least_secrecy_by_eve,
       {leds, bob, eves, places},
       true,
       zone},
      {"see_by_bob_position",
       "see_mean",
       "By Bob's position: " + design,
       std::string("Mean ") + see_label,
       maps.see_by_bob,
       {leds, bob, places},
       true,
       zone},
      {"outage_by_bob_position",
       "outage",
       "By Bob's position: " + design,
       fmt::format("Probability of secrecy below {} bit/s/Hz", study.outage_rates[0]),
       maps.outage_by_bob,
       {leds, bob, places},
       true,
       zone}};
  std::vector<Drawing> drawings{room_view(study.scenario, maps.people)};
  for (const Layer& layer : layers) {
    if (!layer.values.empty()) drawings.push_back(heat_map(study, maps.cells, layer));
  }
  return drawings;
}

}  // namespace luxveil
