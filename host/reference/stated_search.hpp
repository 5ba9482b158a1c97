// The best design that many starts find for a user's formulas.
#pragma once

#include "host/reference/instance.hpp"

namespace luxveil::reference {

Answer design_as_stated(const Instance& instance, int effort);

}  // namespace luxveil::reference
