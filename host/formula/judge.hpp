// Judges designs that come from anywhere, by a problem's constraints and its formulas.
#pragma once

#include <memory>

#include "kernels/program/judge.hpp"
#include "kernels/program/program.hpp"

namespace luxveil::formula {

class Judge {
 public:
  /// The model has the designs' own number of streams.
  Judge(const Problem& problem, const kernels::Model& model);

  /// The violation covers the scheme and the LEDs' limits too. The objective is NaN without
  /// formulas, and both are where there is no score.
  [[nodiscard]] kernels::Verdict operator()(const double* gains, const double* design) const;

  [[nodiscard]] const kernels::Model& model() const { return model_; }

 private:
  kernels::Model model_;
  std::shared_ptr<const kernels::Program> program_;
};

}  // namespace luxveil::formula
