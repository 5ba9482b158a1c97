// Recognises problems in which every local optimum is global.
//
// A column's sign changes no power, so each Bob's amplitude y may be taken as positive. A floor on
// his signal, SINR or rate is then the cone y ≥ √(a convex quadratic), and a cap on a sum of powers
// is convex as it stands. An objective is quasi-convex if bounding it gives only such rows.
#pragma once

#include "host/formula/presolve.hpp"

namespace luxveil::formula {

bool is_known_to_be_convex(Presolved& problem, int columns);

}  // namespace luxveil::formula
