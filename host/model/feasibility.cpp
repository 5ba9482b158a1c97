#include "host/model/feasibility.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace luxveil {

using kernels::dot;

namespace {

bool carries_a_signal(const kernels::Model& model, const double* gains, int led) {
  for (int bob = 0; bob < model.bobs; ++bob) {
    if (kernels::signal_led(model, gains, bob) == led) return true;
  }
  return false;
}

/// Of one LED's limit and role, in units of Δ.
double violation_at_led(const kernels::Model& model, const double* gains, const double* design,
                        int led) {
  double signals = 0;
  double misplaced = 0;
  double noise = 0;
  for (int c = 0; c < model.columns(); ++c) {
    const double size = std::abs(design[c * model.leds + led]) / model.amplitude_limit;
    (c < model.bobs ? signals : noise) += size;
    if (c < model.bobs && model.siso() && kernels::signal_led(model, gains, c) != led)
      misplaced += size;
  }
  const bool quiet =
      model.an == ArtificialNoise::none || (model.siso() && carries_a_signal(model, gains, led));
  return std::max({signals + noise - 1, misplaced, quiet ? noise : 0});
}

}  // namespace

bool can_be_scored(const kernels::Model& model, const double* gains, const double* design) {
  return std::ranges::all_of(std::span(gains, static_cast<std::size_t>(model.leds) *
                                                  (model.first_eve + model.eves)),
                             [](double gain) { return gain >= 0 && std::isfinite(gain); }) &&
         std::ranges::all_of(std::span(design, model.design_size()),
                             [](double amplitude) { return std::isfinite(amplitude); });
}

Score score_any_design(const kernels::Model& model, kernels::Truth gains, const double* design,
                       BobRates* each) {
  constexpr int most_listeners = max_eves + max_bobs - 1;
  std::array<double, kernels::triangle(most_listeners) + most_listeners> spare;
  if (can_be_scored(model, gains.estimates, design))
    return kernels::score_design(model, gains, design, spare.data(), each);
  if (each != nullptr) std::fill_n(each, model.bobs, BobRates{NAN, NAN});
  return kernels::no_score();
}

double largest_violation(const kernels::Model& model, const double* gains, const double* design) {
  if (!can_be_scored(model, gains, design)) return NAN;
  const std::ptrdiff_t leds = model.leds;
  const double* noise = design + model.bobs * leds;
  double worst = 0;
  for (int n = 0; n < leds; ++n) worst = std::max(worst, violation_at_led(model, gains, design, n));
  for (int bob = 0; bob < model.bobs && model.an == ArtificialNoise::zf; ++bob) {
    const double* own = model.user(gains, bob);
    double heard = 0;
    for (int m = 0; m < model.streams; ++m)
      heard += std::pow(dot(own, noise + m * leds, model.leds), 2);
    if (heard > 0)
      worst = std::max(worst, std::sqrt(heard / dot(own, own, model.leds)) / model.amplitude_limit);
  }
  if (model.sinr_floor > 0) {
    worst = std::max(worst, 1 - kernels::receive(model, gains, design).sinr() / model.sinr_floor);
  }
  if (model.an_power_floor > 0) {
    worst =
        std::max(worst, 1 - dot(noise, noise, model.leds * model.streams) / model.an_power_floor);
  }
  return worst;
}

}  // namespace luxveil
