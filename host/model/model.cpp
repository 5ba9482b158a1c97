#include "host/model/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/syntax.hpp"
#include "host/model/validate.hpp"
#include "kernels/channels/site_layout.hpp"

namespace luxveil {

using kernels::degree;
using kernels::pi;

namespace {

struct Noise {
  double floor;
  double per_gain;
};

Noise noise_of(const Receiver& receiver, double conversion, double bias) {
  constexpr double charge = 1.602176634e-19;
  const double normalise = 3 / std::pow(receiver.responsivity * conversion, 2);
  const double ambient = 4 * pi * charge * receiver.area * receiver.responsivity *
                         receiver.ambient_photocurrent *
                         (1 - std::cos(receiver.field_of_view_deg * degree));
  const double thermal = receiver.amplifier_noise * receiver.amplifier_noise;
  const double shot = 2 * receiver.responsivity * charge * conversion * bias;
  return {normalise * (ambient + thermal) * receiver.bandwidth,
          normalise * shot * receiver.bandwidth};
}

}  // namespace

int led_count(const Scenario& scenario) {
  return static_cast<int>(scenario.gain_table.empty() ? scenario.leds.positions.size()
                                                      : scenario.gain_table.front().size());
}

double receiver_gain(const Receiver& receiver) {
  const double concentration =
      receiver.refractive_index > 0
          ? std::pow(receiver.refractive_index / std::sin(receiver.field_of_view_deg * degree), 2)
          : 1;
  return receiver.area * receiver.filter_gain * concentration;
}

bool turns_at_random(const Receiver& receiver) {
  return receiver.posture != Posture::fixed || (receiver.tilt_deg != 0 && !receiver.azimuth_deg);
}

double lambert_order(const Leds& leds) {
  const double order = -std::numbers::ln2 / std::log(std::cos(leds.semi_angle_deg * degree));
  return std::abs(order - 1) < 1e-12 ? 1 : order;
}

kernels::Model make_model(const Scenario& scenario, const Problem& problem, int leds, int eves,
                          int bobs) {
  validate_hardware(scenario);
  validate(problem, leds, eves, bobs);
  const Leds& lamp = scenario.leds;
  const double bias = std::pow(10, problem.power_dbm / 10 - 3) / lamp.conversion;  // I_DC
  const double limit =
      std::min(bias - lamp.min_current, lamp.max_current.value_or(INFINITY) - bias);
  if (limit <= 0) {
    throw InputError(
        fmt::format("power_dbm: {} dBm needs a bias of {:.4g} A, which leaves no swing between "
                    "leds.min_current and leds.max_current",
                    problem.power_dbm, bias));
  }

  const Noise bob = noise_of(scenario.receiver, lamp.conversion, bias);
  const Noise eve =
      noise_of(scenario.eve_receiver.value_or(scenario.receiver), lamp.conversion, bias);
  const bool floored = problem.csi == Csi::unknown && problem.an != ArtificialNoise::none;
  const bool sees_eves = problem.csi == Csi::known || problem.csi == Csi::estimated;
  const bool untrusted = problem.other_bobs == OtherBobs::untrusted && bobs > 1;
  const bool has_words = formula::speaks_of_uncertainty(problem);
  int streams = sees_eves ? eves + (untrusted ? bobs - 1 : 0) : 1;
  // One stream has a line of nulls across any set of channels, and two still have points.
  if (has_words || (problem.csi == Csi::zone && bobs > 1))
    streams = std::max(streams, sees_eves ? 2 : 3);
  const Receiver& eves_own = scenario.eve_receiver ? *scenario.eve_receiver : scenario.receiver;
  return {.leds = leds,
          .eves = eves,
          .streams = problem.an != ArtificialNoise::none ? std::max(1, streams) : 1,
          .scheme = problem.scheme,
          .csi = problem.csi,
          .an = problem.an,
          .amplitude_limit = limit,
          .static_power = lamp.circuit_power + leds * lamp.forward_voltage * bias,
          .swing_resistance = lamp.swing_resistance,
          .noise_floor = bob.floor,
          .noise_per_gain = bob.per_gain,
          .rate_snr_factor = problem.rate_noise == RateNoise::physical ? 3.0 : 1.0,
          .sinr_floor =
              sees_eves || has_words || bobs > 1 ? 0 : std::pow(10, problem.sinr_floor_db / 10),
          .an_power_floor = floored ? (leds - 1) * std::pow(problem.rho * bias, 2) : 0,
          .eve_model = problem.eve_model,
          .bobs = bobs,
          .first_eve = bobs,
          .untrusted = untrusted,
          .eve_noise_floor = eve.floor,
          .eve_noise_per_gain = eve.per_gain,
          .errors = scenario.errors,
          .eves_come_and_go = scenario.eve_density.has_value(),
          .eves_vary_in_place = turns_at_random(eves_own) || scenario.blockers.count > 0};
}

}  // namespace luxveil
