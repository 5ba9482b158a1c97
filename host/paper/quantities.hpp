// What the lab measures of one solved realization.
#pragma once

#include "host/paper/lab.hpp"

namespace luxveil::paper {

inline constexpr int eves_per_design = 64;

/// The paper's room, and the variations on it that some quantities need.
struct Rooms {
  Rooms();

  std::shared_ptr<const Site> plain;
  std::shared_ptr<const Site> reflecting;
  std::shared_ptr<const Zone> whole_zone;
  std::shared_ptr<const Zone> east_zone;
};

struct Chunk {
  const kernels::Model& model;
  const Rooms& rooms;
  DrawRange range;
  std::vector<double> gains;
  Solved solved;
};

/// 0 for a realization without a design.
double measure(Quantity quantity, const Chunk& chunk, std::size_t item);

}  // namespace luxveil::paper
