#include "host/formula/judge.hpp"

#include <vector>

#include "host/formula/compile.hpp"
#include "host/model/feasibility.hpp"

namespace luxveil::formula {

Judge::Judge(const Problem& problem, const kernels::Model& model)
    : model_(model), program_(compile_for_scoring(problem, model)) {}

kernels::Verdict Judge::operator()(const double* gains, const double* design) const {
  const double violation = largest_violation(model_, gains, design);
  if (!program_ || std::isnan(violation)) return {NAN, violation};
  std::vector<double> registers(program_->judge.registers);
  const kernels::Verdict stated = kernels::judge(program_->code.data(), program_->judge, model_,
                                                 gains, design, registers.data());
  // A constraint that is undefined does not hold.
  return {stated.objective + 0.0,
          std::isnan(stated.violation) ? INFINITY : std::max(violation, stated.violation)};
}

}  // namespace luxveil::formula
