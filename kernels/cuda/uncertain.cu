// The stages of searches under uncertainty, which take as long to compile as all the others.
#include "kernels/cuda/executor.cuh"
#include "kernels/stages/pipeline.hpp"

#ifdef __CUDACC__
#include "kernels/cuda/load_unit.cuh"
#endif

namespace luxveil::kernels {

template Batch Pipeline<ThrustExecutor>::search<UncertainProblem>(const Job&, const Layout&);
template Batch Pipeline<ThrustExecutor>::search<Assessing>(const Job&, const Layout&);
#ifdef __CUDACC__
template cudaError_t load_unit<uncertain_unit>();
#endif

}  // namespace luxveil::kernels
