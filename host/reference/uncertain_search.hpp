// The best design that a few starts find for formulas whose channels are uncertain.
#pragma once

#include "host/reference/doubt.hpp"

namespace luxveil::reference {

Answer design_under_doubt(Doubt& doubt, int effort);

}  // namespace luxveil::reference
