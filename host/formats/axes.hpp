// Which dimension of an array is which.
#pragma once

#include <array>

#include "host/formats/array_table.hpp"

namespace luxveil {

/// An array's extent and stride along the realizations, the users and the LEDs. An axis that it
/// lacks has the extent 1.
struct Axes {
  enum Role { realizations, users, leds };

  std::array<std::size_t, 3> extents{1, 1, 1};
  std::array<std::size_t, 3> strides{};
  bool has_users = false;
  std::string reading;  // For the user
};

/// `one_of_several` arrays may leave out the users, to hold just one.
Axes axes_of(const StoredArray& array, const ReadOptions& options, bool one_of_several);

/// The values of --axes that would give possible sizes, with what each gives.
std::string axes_advice(const StoredArray& array, const ReadOptions& options);

}  // namespace luxveil
