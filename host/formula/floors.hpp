// Finds the part of a problem that has an exact solution.
#pragma once

#include "host/formula/presolve.hpp"
#include "kernels/program/floors.hpp"

namespace luxveil::formula {

/// None, unless the objective is the least swing power. `unit` is a Bob's noise, in the units of
/// the scaled gains.
kernels::Floors floors_of(const Presolved& problem, double unit);

}  // namespace luxveil::formula
