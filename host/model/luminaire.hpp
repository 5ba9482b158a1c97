// The LEDs' intensity pattern and aim.
#pragma once

#include "kernels/backend.hpp"

namespace luxveil {

/// Whether the LEDs are anything but Lambertian and facing down.
bool is_shaped(const Leds& leds);

/// The intensity, integrated over the sphere: lumens, if it is in candelas.
double total_flux(const LedPattern& pattern);

void validate(const LedPattern& pattern);

/// Gives the site each LED's position and frame, and the pattern for one watt.
void add_luminaires(const Leds& leds, Site& site);

}  // namespace luxveil
