// The solver with its fitted constants as variables, for fit.py to call through ctypes.
#include <map>
#include <string>

namespace {

std::map<std::string, float*>& constants() {
  static std::map<std::string, float*> by_name;
  return by_name;
}

float enlist(const char* name, float* variable, float value) noexcept {
  constants()[name] = variable;
  return value;
}

}  // namespace

// NOLINTNEXTLINE(bugprone-macro-parentheses): `name` is declared here
#define LUXVEIL_FITTED(name, value) static float name = enlist(#name, &(name), value)

LUXVEIL_FITTED(trial_recipe, -1);  // Where starts.py sets it, every recipe is this one
#define LUXVEIL_TRIAL_RECIPE trial_recipe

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
  RandomScenario drawn(one.scenario);
  if (one.scenario > 0) return drawn;
  drawn.seed = one.seed;
  drawn.scenario = {};
  drawn.problem = {Scheme::miso, Csi::known, ArtificialNoise::general, one.power_dbm};
  drawn.bobs = 1;
  drawn.eves = one.eves;
  return drawn;
}

using Problems = kernels::TypeList<kernels::KnownEves, kernels::EstimatedEves, kernels::ZoneOfEves,
                                   kernels::UnknownEves>;
using Kernels = decltype(kernels_of(Problems{}));
using Arch = xsimd::default_arch;

const float* best_scores = nullptr;
double arithmetic = 0;

std::size_t launch(const kernels::PackLaunch& call) {
  best_scores = call.work.row(kernels::Workspace::best_score);
  const std::size_t needed = kernels::launch_packs<Arch, false, Kernels>(call);
  const kernels::Launch& done = call.launch;
  Kernels::any([&]<kernels::Kernel K>() {
    if (Kernels::index_of<K>() != call.kernel || needed > call.scratch_bytes) return false;
    const bool coarse = done.opens && call.problem.users == 1 && call.problem.samples > 0;
    const double steps = done.steps * double{coarse ? kernels::fitted::coarse_share : 1} + 2;
    arithmetic += steps * done.count * call.count * K::step_work(call.problem);
    return true;
  });
  return needed;
}

}  // namespace

extern "C" void set_constant(const char* name, float value) { *constants().at(name) = value; }

/// Fills in each row's objective and status. Returns roughly the arithmetic for a row, or 0 for
/// formulas, whose constants are not fitted.
extern "C" double solve_case(const Case* one, double* objectives, int* statuses) {
  kernels::Pipeline<kernels::CpuExecutor<Kernels>, Problems> backend(
      kernels::CpuDevice{launch, xsimd::batch<float, Arch>::size});
  const RandomScenario drawn = scenario_of(*one);
  if (drawn.problem.maximize) return 0;
  static std::map<int, std::shared_ptr<const Site>> sites;
  auto& site = sites[one->scenario];
  if (!site) site = make_site(drawn.scenario, drawn.eves, drawn.bobs);
  Job job = drawn.job(*site, one->effort);
  job.keep_designs = false;
  const std::size_t chunk = backend.chunk_size(job);
  const auto rows = static_cast<std::size_t>(one->rows);
  Solved solved;
  arithmetic = 0;
  for (std::size_t first = 0; first < rows; first += chunk) {
    backend.draw(site, drawn.draws(rows).part(first, std::min(chunk, rows - first)));
    backend.solve(job, solved);
    for (std::size_t i = 0; i < solved.scores.size(); ++i) {
      objectives[first + i] = kernels::or_zero(
          job.model.csi == Csi::unknown ? solved.scores[i].ee : solved.scores[i].see);
      // The one truth that a row is scored on would add more noise than there is to gain.
      if ((job.deviates || job.zone) && kernels::has_design(solved.status[i]))
        objectives[first + i] = std::max(best_scores[i], 0.0F);
      statuses[first + i] = static_cast<int>(solved.status[i]);
    }
  }
  return arithmetic / static_cast<double>(rows);
}
