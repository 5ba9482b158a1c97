// The floors on the Bobs' signals in a problem that asks for the least power.
#pragma once

#include <array>

namespace luxveil::kernels {

/// S ≥ ratio (J + noise), in the units of the scaled gains. Both numbers are positive.
struct Floor {
  int bob;
  double ratio, noise;
};

/// At most one for each Bob.
struct Floors {
  int count = 0;
  std::array<Floor, 8> each{};
  bool are_all = false;  // The problem has no other constraint
};

}  // namespace luxveil::kernels
