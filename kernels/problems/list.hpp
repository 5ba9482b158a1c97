// Every problem. A job goes to the first that poses it.
#pragma once

#include "kernels/problems/baselines.hpp"
#include "kernels/problems/blind/problem.hpp"
#include "kernels/problems/known/problem.hpp"
#include "kernels/problems/published/problem.hpp"
#include "kernels/problems/stated/problem.hpp"
#include "kernels/problems/uncertain/problem.hpp"

namespace luxveil::kernels {

using AllProblems = TypeList<Baseline, UncertainProblem, StatedProblem, KnownAsPublished,
                             UnknownAsPublished, KnownEves, UnknownEves>;

template <ProblemType... Problems>
constexpr auto kernels_of(TypeList<Problems...> /*problems*/) {
  return (typename Problems::Kernels{} + ...);
}

using AllKernels = decltype(kernels_of(AllProblems{}));

/// Calls `call<P>()` with the job's problem.
template <class Problems = AllProblems, class Call>
void with_problem(const Job& job, Call call) {
  const bool posed = Problems::any([&]<ProblemType P>() {
    if (P::poses(job)) call.template operator()<P>();
    return P::poses(job);
  });
  if (!posed) throw std::logic_error("no problem poses this job");
}

}  // namespace luxveil::kernels
