// The paper's convex subproblems and Algorithms 1 to 3, with its misprints corrected.
#pragma once

#include "host/reference/barrier.hpp"

namespace luxveil::reference {

/// P5(λ) at this anchor: the surrogate of C_B − λ P, under the floors.
Program blind_subproblem(const Instance& instance, const MatrixXd& anchor, double level);

/// P12(t) at this anchor: the surrogates of C_B − C_E,k − t P. It is feasible if they can reach 0.
Program known_subproblem(const Instance& instance, const MatrixXd& anchor, double level);

struct Iterations {
  std::vector<double> outer_errors;
  std::vector<double> ccp_errors;  // In the second outer iteration
  int subproblems = 0;
};

Answer solve_as_published(const Instance& instance, Iterations& iterations);

}  // namespace luxveil::reference
