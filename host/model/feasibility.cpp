#include "host/model/feasibility.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace luxveil {

using kernels::dot;

bool can_be_scored(const kernels::Model& model, const double* gains, const double* design) {
  const auto leds = static_cast<std::size_t>(model.leds);
  return std::ranges::all_of(std::span(gains, leds * (1 + model.eves)),
                             [](double gain) { return gain >= 0 && std::isfinite(gain); }) &&
         std::ranges::all_of(std::span(design, leds * (1 + model.streams)),
                             [](double amplitude) { return std::isfinite(amplitude); });
}

Score score_any_design(const kernels::Model& model, const double* gains, const double* design) {
  return can_be_scored(model, gains, design) ? kernels::score_design(model, gains, design)
                                             : kernels::no_score();
}

double largest_violation(const kernels::Model& model, const double* gains, const double* design) {
  if (!can_be_scored(model, gains, design)) return NAN;
  const double limit = model.amplitude_limit;
  const int signal = kernels::signal_led(model, gains);
  double worst = 0;
  for (int n = 0; n < model.leds; ++n) {
    double noise = 0;
    for (int m = 1; m <= model.streams; ++m) noise += std::abs(design[m * model.leds + n]);
    worst = std::max(worst, (std::abs(design[n]) + noise) / limit - 1);
    if (model.siso()) worst = std::max(worst, (n == signal ? noise : std::abs(design[n])) / limit);
    if (model.an == ArtificialNoise::none) worst = std::max(worst, noise / limit);
  }
  const kernels::Reception bob = kernels::receive(model, gains, design);
  if (model.an == ArtificialNoise::zf && bob.jamming > 0) {
    const double reach = dot(gains, gains, model.leds) / kernels::noise_variance(model, gains);
    worst = std::max(worst, std::sqrt(bob.jamming / reach) / limit);
  }
  if (model.sinr_floor > 0) worst = std::max(worst, 1 - bob.sinr() / model.sinr_floor);
  if (model.an_power_floor > 0) {
    const double* noise = design + model.leds;
    worst =
        std::max(worst, 1 - dot(noise, noise, model.leds * model.streams) / model.an_power_floor);
  }
  return worst;
}

}  // namespace luxveil
