// A log-barrier method with Newton steps. It solves a convex program, and finds a local optimum of
// any other.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "host/reference/instance.hpp"

namespace luxveil::reference {

using Functions = std::function<std::vector<Smooth>(const Point&)>;

/// Maximise the least of the goals, keeping every limit positive and each LED's swing within 1.
/// Goals and limits should be of order 1.
struct Program {
  MatrixXd allowed;
  Functions goals;
  Functions limits = [](const Point& /*at*/) { return std::vector<Smooth>(); };
  std::ptrdiff_t groups = 1;  // Cuts the goals into equal groups, and sums the least of each
  double scale = 1;           // Of the design's entries
  int stages = 7;             // In each, the barrier's weight falls tenfold
};

struct Optimum {
  MatrixXd design;
  double value;
};

enum class Start { anywhere, near_an_optimum };

/// Nothing if no point within the limits is found from this start.
std::optional<Optimum> maximise(const Program& program, const MatrixXd& start,
                                Start kind = Start::anywhere);

/// For limits that leave no room inside them, such as an equality or a cap of 0. It comes from
/// outside, by the method of multipliers, and may end short of them.
MatrixXd maximise_from_outside(const Program& program, MatrixXd design);

double value_at(const Program& program, const MatrixXd& design);

}  // namespace luxveil::reference
