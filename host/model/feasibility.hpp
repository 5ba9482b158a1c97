// Judges designs that come from anywhere.
#pragma once

#include "kernels/rates/scores.hpp"

namespace luxveil {

/// All NaN if a gain is negative, or a gain or an amplitude is not finite.
Score score_any_design(const kernels::Model& model, kernels::Truth gains, const double* design,
                       BobRates* each = nullptr);

/// Relative to each constraint's own scale; 0 if feasible, and NaN where there is no score.
double largest_violation(const kernels::Model& model, const double* gains, const double* design);

bool can_be_scored(const kernels::Model& model, const double* gains, const double* design);

}  // namespace luxveil
