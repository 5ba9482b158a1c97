// The exchange of light between the patches of a room's six surfaces.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "kernels/backend.hpp"

namespace luxveil {

struct Patch {
  Eigen::Vector3f centre;
  Eigen::Vector3f normal;
  Eigen::Vector3f side_a;
  Eigen::Vector3f side_b;
  float area;
  float size;
  int face;                 // In the order of Room::reflectance
  std::array<int, 3> cell;  // Its place along each axis; 0 along its normal

  /// `which` is from 0 to 3.
  [[nodiscard]] Patch quarter(int which) const;
};

/// Patches of the surfaces that `faces` marks.
std::vector<Patch> cut_into_patches(const Room& room, const std::array<bool, 6>& faces);

/// The patch in pieces, each evenly lit, by quartering it at most `depth` times.
std::vector<Patch> refined_near_leds(const Scenario& scenario, const Site& site, const Patch& patch,
                                     int depth = 7);

/// Patches × LEDs: the watts that fall on each patch straight from one watt of each LED.
Eigen::MatrixXf direct_flux(const Scenario& scenario, const Site& site,
                            const std::vector<Patch>& patches);

/// Patches × LEDs: the watts that each patch returns, summed over the room's bounces.
Eigen::MatrixXf returned_flux(const Room& room, const std::vector<Patch>& patches,
                              const Eigen::MatrixXf& direct);

}  // namespace luxveil
