#include "host/model/luminaire.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "host/model/model.hpp"

namespace luxveil {
namespace {

using kernels::degree;

double angle_of(const std::vector<double>& degrees, std::size_t led) {
  return degrees.empty() ? 0 : degrees[degrees.size() > 1 ? led : 0] * degree;
}

bool rises(const std::vector<double>& angles) {
  return std::ranges::adjacent_find(angles, [](double a, double b) { return !(a < b); }) ==
         angles.end();
}

/// ∫ I sin θ dθ along one azimuth, exactly, for an intensity that is linear between its angles.
double flux_for_a_radian(const LedPattern& pattern, std::size_t azimuth) {
  const double* row = &pattern.intensity[azimuth * pattern.polar_deg.size()];
  double sum = 0;
  for (std::size_t i = 1; i < pattern.polar_deg.size(); ++i) {
    const double from = pattern.polar_deg[i - 1] * degree;
    const double to = pattern.polar_deg[i] * degree;
    const double mean_cosine = (std::sin(to) - std::sin(from)) / (to - from);
    sum += row[i - 1] * (std::cos(from) - mean_cosine) + row[i] * (mean_cosine - std::cos(to));
  }
  return sum;
}

void add_pattern(LedPattern pattern, Site& site) {
  const double flux = total_flux(pattern);
  if (pattern.azimuth_deg.size() == 1) {
    const std::vector<double> row = pattern.intensity;
    pattern.azimuth_deg = {0, 360};
    pattern.intensity.insert(pattern.intensity.end(), row.begin(), row.end());
  }
  site.layout.pattern = {static_cast<int>(pattern.polar_deg.size()),
                         static_cast<int>(pattern.azimuth_deg.size()), site.data.size()};
  for (const double angle : pattern.polar_deg) site.data.push_back(angle * degree);
  for (const double angle : pattern.azimuth_deg) site.data.push_back(angle * degree);
  for (const double intensity : pattern.intensity) site.data.push_back(intensity / flux);
}

}  // namespace

bool is_shaped(const Leds& leds) {
  return !leds.pattern.intensity.empty() ||
         std::ranges::any_of(leds.tilt_deg, [](double tilt) { return tilt != 0; });
}

double total_flux(const LedPattern& pattern) {
  const std::vector<double>& azimuths = pattern.azimuth_deg;
  if (azimuths.size() == 1) return 2 * kernels::pi * flux_for_a_radian(pattern, 0);
  double sum = 0;
  for (std::size_t i = 1; i < azimuths.size(); ++i) {
    sum += (flux_for_a_radian(pattern, i - 1) + flux_for_a_radian(pattern, i)) / 2 *
           (azimuths[i] - azimuths[i - 1]) * degree;
  }
  return sum;
}

void validate(const LedPattern& pattern) {
  const auto require = [](bool holds, const char* cause) {
    if (!holds) throw InputError(std::string("leds.pattern: ") + cause);
  };
  const auto& [polar, azimuths, intensity] = pattern;
  require(polar.size() > 1 && rises(polar) && polar.front() >= 0 && polar.back() <= 180,
          "the angles from the axis must be at least two, and rise within 0° to 180°");
  require(azimuths.size() == 1 ||
              (azimuths.size() > 1 && rises(azimuths) && std::abs(azimuths.front()) <= 180 &&
               std::abs(azimuths.back() - azimuths.front() - 360) < 1e-9),
          "the horizontal angles must be one, or rise over one whole turn from at most 180°");
  require(intensity.size() == polar.size() * azimuths.size(),
          "there must be one intensity for each pair of angles");
  require(std::ranges::all_of(intensity, [](double value) { return value >= 0 && value < 1e100; }),
          "an intensity is negative, or not finite");
  require(total_flux(pattern) > 1e-100, "it gives no light");
}

void add_luminaires(const Leds& leds, Site& site) {
  using Eigen::AngleAxisd;
  using Eigen::Vector3d;
  kernels::SiteLayout& layout = site.layout;
  layout.lambert_order = lambert_order(leds);
  layout.shaped = is_shaped(leds);
  layout.leds_at = site.data.size();
  for (const auto& led : leds.positions) site.data.insert(site.data.end(), led.begin(), led.end());
  layout.frames_at = site.data.size();
  for (std::size_t led = 0; led < leds.positions.size(); ++led) {
    const double azimuth = angle_of(leds.azimuth_deg, led);
    const Eigen::Matrix3d frame = (AngleAxisd(angle_of(leds.tilt_deg, led),
                                              Vector3d(std::sin(azimuth), -std::cos(azimuth), 0)) *
                                   AngleAxisd(angle_of(leds.turn_deg, led), Vector3d::UnitZ()))
                                      .toRotationMatrix() *
                                  Vector3d(1, 1, -1).asDiagonal();
    site.data.insert(site.data.end(), frame.data(), frame.data() + frame.size());
  }
  if (!leds.pattern.intensity.empty()) add_pattern(leds.pattern, site);
}

}  // namespace luxveil
