// The evenly spread numbers that samples of the truth are made from. Every realization and seed has
// the same, so the truth that scores a design is independent of them.
#pragma once

#include <memory>

#include "kernels/backend.hpp"
#include "kernels/program/program.hpp"

namespace luxveil {

/// For the resolutions of this program. In a zone, `crowd` says how many of the Eves are there.
std::shared_ptr<const TruthTables> truth_tables(const kernels::Model& model,
                                                const kernels::Program& program,
                                                const kernels::Crowd& crowd);

}  // namespace luxveil
