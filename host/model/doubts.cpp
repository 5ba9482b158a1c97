#include "host/model/doubts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "host/model/luminaire.hpp"
#include "kernels/channels/optics.hpp"

namespace luxveil {
namespace {

/// In any plane, as a share of the pattern's peak.
double brightness_at(const LedPattern& pattern, std::size_t angle) {
  double most = 0;
  for (std::size_t i = angle; i < pattern.intensity.size(); i += pattern.polar_deg.size())
    most = std::max(most, pattern.intensity[i]);
  return most / std::ranges::max(pattern.intensity);
}

void doubt_pattern(const LedPattern& pattern, std::vector<std::string>& doubts) {
  const std::vector<double>& angles = pattern.polar_deg;
  if (angles.front() > 0) {
    doubts.push_back(
        fmt::format("leds.pattern: it starts at {}°, so it is dark on its axis", angles.front()));
  } else if (brightness_at(pattern, 0) == 0) {
    doubts.emplace_back("leds.pattern: it is dark on its axis");
  }
  // A downlight's table ends at the horizontal, however bright it is there.
  const double last = brightness_at(pattern, angles.size() - 1);
  if (last > 0.02 && angles.back() != 90 && angles.back() != 180) {
    doubts.push_back(
        fmt::format("leds.pattern: it ends at {}° while still at {:.0f}% of its peak. It is taken "
                    "as dark beyond, which raises every gain",
                    angles.back(), 100 * last));
  }
}

/// An LED on the ceiling loses all that it does not send downwards.
bool lights_the_room(const Scenario& scenario) {
  const Leds& leds = scenario.leds;
  // Lists of the wrong length are refused later, with the geometry.
  for (const auto* angles : {&leds.tilt_deg, &leds.azimuth_deg, &leds.turn_deg}) {
    if (angles->size() > 1 && angles->size() != leds.positions.size()) return true;
  }
  Site site;
  add_luminaires(scenario.leds, site);
  constexpr int directions = 4096;
  for (int led = 0; led < std::ssize(scenario.leds.positions); ++led) {
    if (scenario.leds.positions[led][2] < scenario.room.size[2]) return true;
    for (int i = 0; i < directions; ++i) {
      const double down = 1 - static_cast<double>(i) / directions;
      const double across = std::sqrt(1 - down * down);
      const double turn = 2 * kernels::pi * std::numbers::phi * i;
      if (kernels::intensity_towards(site.layout, site.data.data(), led, across * std::cos(turn),
                                     across * std::sin(turn), -down) > 0)
        return true;
    }
  }
  return false;
}

}  // namespace

std::vector<std::string> doubts_about(const Scenario& scenario) {
  const Leds& leds = scenario.leds;
  std::vector<std::string> doubts;
  if (leds.conversion > leds.forward_voltage) {
    doubts.push_back(
        fmt::format("leds.conversion: {} W/A at a leds.forward_voltage of {} V gives more light "
                    "than it takes power",
                    leds.conversion, leds.forward_voltage));
  }
  const bool tabled = !leds.pattern.intensity.empty();
  if (tabled) doubt_pattern(leds.pattern, doubts);
  if (is_shaped(leds) && !lights_the_room(scenario)) {
    doubts.push_back(fmt::format(
        "{}: no light enters the room, since what an LED on the ceiling sends upwards is lost",
        tabled ? "leds.pattern" : "leds.tilt_deg"));
  }
  return doubts;
}

}  // namespace luxveil
