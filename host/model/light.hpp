// Illuminance: the light on a level surface at the receivers' height, with nobody in the way.
#pragma once

#include <memory>

#include "kernels/backend.hpp"

namespace luxveil {

/// For one optical watt from each LED.
struct Light {
  double mean_lux;
  double uniformity;  // The least over the mean
};

class LuxMeter {
 public:
  explicit LuxMeter(const Scenario& scenario);

  /// For one optical watt from each LED.
  [[nodiscard]] double lux_at(double x, double y) const;
  [[nodiscard]] Light over_the_floor() const;

 private:
  Scenario room_;
  std::shared_ptr<const Site> site_;
};

double watts_of(double power_dbm);

/// The power for each LED that gives this mean illuminance.
double dbm_for(const Light& light, double lux);

}  // namespace luxveil
