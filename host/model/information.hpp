// The mutual information that the paper's rates only bound.
#pragma once

#include "kernels/rates/scores.hpp"

namespace luxveil {

/// I(s; a s + b z + n) in bits, for s and z uniform on [−1, 1] and n standard normal.
double mutual_information(double signal_amplitude, double noise_amplitude);

/// NaN for a design with more than one AN stream in use; the secrecy rate also without Eves.
ExactRates exact_rates_of(const kernels::Model& model, const double* gains, const double* design);

}  // namespace luxveil
