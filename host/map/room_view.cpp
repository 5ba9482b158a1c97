#include "host/map/room_view.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "host/model/luminaire.hpp"

namespace luxveil {
namespace {

/// Rows of a kind, a place, a step and a label, and how each kind is plotted.
class Sketch {
 public:
  void add(const std::string& kind, std::array<double, 4> place, const std::string& label = "") {
    csv_ += fmt::format("{},{:.6g},{}\n", kind, fmt::join(place, ","), label);
    used_[kind] = true;
  }

  void outline(const std::string& kind, std::array<double, 4> region) {
    const auto [x_min, x_max, y_min, y_max] = region;
    add(kind, {x_min, y_min, x_max - x_min, 0});
    add(kind, {x_max, y_min, 0, y_max - y_min});
    add(kind, {x_max, y_max, x_min - x_max, 0});
    add(kind, {x_min, y_max, 0, y_min - y_max});
  }

  void plot(const std::string& kind, const std::string& columns_and_style) {
    if (used_[kind])
      plots_.push_back(
          fmt::format("'room.csv' skip 1 using (only('{}')){}", kind, columns_and_style));
  }

  [[nodiscard]] const std::string& csv() const { return csv_; }
  [[nodiscard]] std::string plots() const {
    return fmt::format("plot {}\n", fmt::join(plots_, ", \\\n  "));
  }

 private:
  std::string csv_ = "kind,x,y,dx,dy,label\n";
  std::map<std::string, bool> used_;
  std::vector<std::string> plots_;
};

void add_walls(const Room& room, double band, Sketch& sketch) {
  for (int face = 0; face < 4; ++face) {
    const bool along_y = face < 2;
    const double out = (room.size.at(face / 2) + band) * (face % 2 == 0 ? -0.5 : 0.5);
    sketch.add(along_y ? "x_wall" : "y_wall",
               along_y ? std::array{out, 0.0, band / 2, room.size[1] / 2}
                       : std::array{0.0, out, room.size[0] / 2, band / 2},
               fmt::format("reflectance {}", room.reflectance.at(face)));
  }
  const char* wall =
      ":3:4:5 with boxxyerror fillstyle solid border linecolor 'black' fillcolor '#e6e6e6' notitle";
  sketch.plot("x_wall", wall);
  sketch.plot("y_wall", wall);
  sketch.plot("x_wall", ":3:6 with labels rotate by 90 font ',11' notitle");
  sketch.plot("y_wall", ":3:6 with labels font ',11' notitle");
}

void add_leds(const Scenario& scenario, double band, Sketch& sketch) {
  Site site;
  add_luminaires(scenario.leds, site);
  for (std::size_t led = 0; led < scenario.leds.positions.size(); ++led) {
    const auto [x, y, z] = scenario.leds.positions[led];
    const double* frame = &site.data[site.layout.frames_at + 9 * led];
    sketch.add("led", {x, y, 0, 0},
               z < scenario.room.size[2] ? fmt::format("{} at {:.3g} m", led + 1, z)
                                         : std::to_string(led + 1));
    // The arrow ends where the LED's axis meets the receivers' plane or a wall.
    double reach = frame[8] < 0 ? (scenario.receiver.height - z) / frame[8] : INFINITY;
    for (int axis = 0; axis < 2; ++axis) {
      const double along = frame[6 + axis];
      if (std::abs(along) > 1e-9)
        reach = std::min(
            reach,
            (std::copysign(scenario.room.size.at(axis) / 2, along) - (axis == 0 ? x : y)) / along);
    }
    if (std::hypot(frame[6], frame[7]) > 1e-6)
      sketch.add("aim", {x, y, frame[6] * reach, frame[7] * reach});
    if (scenario.leds.pattern.azimuth_deg.size() > 1)
      sketch.add("zero_plane", {x, y, frame[0] * band, frame[1] * band});
  }
  sketch.plot("aim",
              ":3:4:5 with vectors head filled size screen 0.015,20 fixed linecolor '#E69F00' "
              "linewidth 1.5 title 'Aim'");
  sketch.plot("zero_plane",
              ":3:4:5 with vectors nohead linecolor 'black' linewidth 2 title '0° plane'");
  sketch.plot("led", ":3 with points pointtype 7 pointsize 1.1 linecolor '#E69F00' title 'LED'");
  sketch.plot("led", ":3:6 with labels offset 0,0.8 font ',10' notitle");
}

void add_placement(const std::string& who, const Placement& placement, const std::string& style,
                   int marker, Sketch& sketch) {
  if (placement.region) sketch.outline(who + "_region", *placement.region);
  if (placement.outside) sketch.outline(who + "_region", *placement.outside);
  for (const auto& [x, y] : placement.points) sketch.add(who, {x, y, 0, 0});
  sketch.plot(who + "_region",
              fmt::format(":3:4:5 with vectors nohead linewidth 2 {} title '{}'", style, who));
  sketch.plot(who, fmt::format(":3 with points pointtype {} {} title '{}'", marker, style, who));
}

}  // namespace

Drawing room_view(const Scenario& scenario, const std::vector<double>& people) {
  const Room& room = scenario.room;
  const double band = 0.07 * std::max(room.size[0], room.size[1]);
  Sketch sketch;
  add_walls(room, band, sketch);
  for (std::size_t i = 0; i < people.size(); i += 2)
    sketch.add("person", {people[i], people[i + 1], scenario.blockers.radius, 0});
  sketch.plot(
      "person",
      ":3:4 with circles fillstyle solid 0.6 fillcolor '#555555' title 'People (one draw)'");
  add_placement("Bob",
                scenario.bob_seats.empty() ? scenario.bob : Placement{{}, scenario.bob_seats},
                "linecolor '#0072B2'", 9, sketch);
  add_placement("Eves", scenario.eves, "linecolor '#D55E00' dashtype (8,4)", 5, sketch);
  add_placement("Zone", scenario.zone, "linecolor '#009E73' dashtype (2,3)", 6, sketch);
  add_leds(scenario, band, sketch);
  const std::string title = fmt::format(
      "{} m; floor {}, ceiling {}; bounces: {}", fmt::join(room.size, " × "), room.reflectance[4],
      room.reflectance[5], room.bounces == all_bounces ? "all" : std::to_string(room.bounces));
  const std::string commands = fmt::format(
      "set title {0}\nset xlabel 'x (m)'\nset bmargin 5.5\nset ylabel 'y (m)'\nset size ratio "
      "-1\nunset border\nset "
      "tics out nomirror\n"
      "set xrange [-{1}:{1}]\nset yrange [-{2}:{2}]\nset key at screen 0.5, screen 0.01 bottom "
      "center vertical maxrows 1 Left reverse samplen 2 font "
      "',11'\n"
      "only(kind) = strcol(1) eq kind ? column(2) : NaN\n",
      gnuplot_text(title), room.size[0] / 2 + 1.02 * band, room.size[1] / 2 + 1.02 * band);
  return {"room", title, sketch.csv(),
          gnuplot_script("room", commands + sketch.plots(),
                         0.24 + 0.72 * std::clamp(room.size[1] / room.size[0], 0.5, 1.2))};
}

}  // namespace luxveil
