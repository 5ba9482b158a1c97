// The solver with its constants as variables, for fit.py to call through ctypes.
#include "bench/fit/tunable.hpp"

#include "host/formula/syntax.hpp"
#include "host/model/site.hpp"
#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/pack.hpp"
#include "kernels/stages/pipeline.hpp"
#include "tests/support/scenarios.hpp"

namespace {

using namespace luxveil;

/// A random scenario, or without a seed for one the paper's room.
struct Case {
  int scenario, eves, effort, seed, rows;
  double power_dbm;
};

RandomScenario scenario_of(const Case& one) {
  using Kind = RandomScenario::Kind;
  RandomScenario drawn(one.scenario, one.scenario % 4 == 0 ? Kind::formula : Kind::any);
  // The one truth that a row is scored on would add more noise than there is to gain.
  if (kernels::is_uncertain(drawn.problem.csi)) drawn.problem.maximize = "see";
  if (one.scenario > 0) return drawn;
  drawn.seed = one.seed;
  drawn.scenario = {};
  drawn.problem = {Scheme::miso, Csi::known, ArtificialNoise::general, one.power_dbm};
  drawn.bobs = 1;
  drawn.eves = one.eves;
  return drawn;
}

/// One in four of the scenarios that the paper's own method can solve goes to it.
Method method_for(const Case& one, const RandomScenario& drawn) {
  const Problem& problem = drawn.problem;
  const bool as_published = drawn.bobs == 1 && problem.eve_model == EveModel::separate &&
                            (problem.csi == Csi::known || problem.csi == Csi::unknown) &&
                            !formula::is_stated(problem);
  return as_published && one.scenario % 4 == 1 ? Method::paper : Method::fast;
}

using Kernels = kernels::AllKernels;
using Arch = xsimd::default_arch;

double arithmetic = 0;

std::optional<std::size_t> launch(const kernels::PackLaunch& call) {
  const auto needed = kernels::launch_packs<Arch, kernels::Part<kernels::Fixed::none>>(call);
  const kernels::Launch& done = call.launch;
  Kernels::any([&]<kernels::Kernel K>() {
    if (Kernels::index_of<K>() != call.kernel || needed > call.scratch_bytes) return false;
    const bool coarse =
        done.opens && done.first < kernels::first_resumed && call.problem.uncertainty.clouds > 0;
    const double steps = done.steps * double{coarse ? kernels::tuning::coarse_share : 1} + 2;
    arithmetic += steps * done.count * call.count * K::step_work(call.problem);
    return true;
  });
  return needed;
}

/// What is to be high, and 0 for a row without a design.
double gain_of(const Job& job, const Solved& solved, std::size_t row) {
  if (!kernels::has_design(solved.status[row])) return 0;
  if (!job.has_objective)
    return job.model.csi == Csi::unknown ? solved.scores[row].ee : solved.scores[row].see;
  const double objective = solved.objectives[row];
  return objective > 0 ? (job.program->maximizes ? objective : 1 / objective) : 0;
}

}  // namespace

extern "C" void set_constant(const char* name, float value) { *fit::constants().at(name) = value; }

/// Fills in each row's objective and status. Returns roughly the arithmetic for a row.
extern "C" double solve_case(const Case* one, double* objectives, int* statuses) {
  kernels::Pipeline<kernels::CpuExecutor<Kernels>, kernels::AllProblems> backend(
      kernels::CpuDevice{launch, xsimd::batch<float, Arch>::size});
  const RandomScenario drawn = scenario_of(*one);
  static std::map<int, std::shared_ptr<const Site>> sites;
  auto& site = sites[one->scenario];
  if (!site) site = make_site(drawn.scenario, drawn.eves, drawn.bobs);
  Job job = drawn.job(site, one->effort, method_for(*one, drawn));
  job.keep_designs = false;
  const std::size_t chunk = backend.chunk_size(job);
  const auto rows = static_cast<std::size_t>(one->rows);
  Solved solved;
  arithmetic = 0;
  for (std::size_t first = 0; first < rows; first += chunk) {
    backend.draw(site, drawn.draws(rows).part(first, std::min(chunk, rows - first)));
    backend.solve(job, solved);
    for (std::size_t i = 0; i < solved.scores.size(); ++i) {
      objectives[first + i] = gain_of(job, solved, i);
      statuses[first + i] = static_cast<int>(solved.status[i]);
    }
  }
  return arithmetic / static_cast<double>(rows);
}
