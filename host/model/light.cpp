#include "host/model/light.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/model/site.hpp"

namespace luxveil {
namespace {

/// A bare photodiode that faces up and sees the whole ceiling measures irradiance.
Scenario with_a_meter(const Scenario& scenario) {
  Scenario room;
  room.room = scenario.room;
  room.leds = scenario.leds;
  room.receiver.height = scenario.receiver.height;
  room.receiver.field_of_view_deg = 90;
  room.receiver.refractive_index = 0;
  return room;
}

}  // namespace

LuxMeter::LuxMeter(const Scenario& scenario)
    : room_(with_a_meter(scenario)), site_(make_site(room_, 0)) {}

double LuxMeter::lux_at(double x, double y) const {
  const std::vector<double> gains = gains_at(*site_, {x, y, 0, 0});
  return std::reduce(gains.begin(), gains.end()) / room_.receiver.area *
         room_.leds.luminous_efficacy;
}

Light LuxMeter::over_the_floor() const {
  // The midpoint rule is nearly exact once a cell is under half the radius of an LED's spot.
  const Leds& leds = room_.leds;
  const double drop =
      std::ranges::min(leds.positions, {}, [](const auto& led) { return led[2]; })[2] -
      room_.receiver.height;
  const double beam = leds.pattern.intensity.empty() ? std::min(leds.semi_angle_deg, 30.0) : 4;
  const double cell = drop * std::tan(beam * kernels::degree) / 2;
  const auto cells_along = [&](double length) {
    return static_cast<int>(std::clamp(length / cell, 96.0, 1024.0));
  };
  const auto& size = room_.room.size;
  const int columns = cells_along(size[0]);
  const int rows = cells_along(size[1]);
  double sum = 0;
  double least = INFINITY;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const double lux =
          lux_at(size[0] * ((column + 0.5) / columns - 0.5), size[1] * ((row + 0.5) / rows - 0.5));
      sum += lux;
      least = std::min(least, lux);
    }
  }
  const double mean = sum / (rows * columns);
  return {mean, mean > 0 ? least / mean : NAN};
}

double watts_of(double power_dbm) { return std::pow(10, power_dbm / 10 - 3); }

double dbm_for(const Light& light, double lux) {
  return 10 * std::log10(lux / light.mean_lux) + 30;
}

}  // namespace luxveil
