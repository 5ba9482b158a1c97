// The best designs that many starts find on the exact problems.
#pragma once

#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// P8, with one AN stream and with two.
Answer design_for_known_eves(const Instance& instance, int effort);

/// P2.
Answer design_for_unknown_eves(const Instance& instance, int effort);

/// The highest mean SEE over the samples: of a zone, or of the truth.
Answer design_for_samples(const Instance& instance, const std::vector<Sample>& samples, int effort);

/// Against separate Eves.
double mean_see(const Instance& instance, const std::vector<Sample>& samples,
                const MatrixXd& design);

/// The local optimum of P8 that lies uphill of this design, which serves the same Bobs.
MatrixXd polish(const Instance& instance, const MatrixXd& design);

}  // namespace luxveil::reference
