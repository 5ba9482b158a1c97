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

#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/sobol.hpp"
#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/pack.hpp"
#include "kernels/stages/pipeline.hpp"

namespace {

using namespace luxveil;

struct Case {
  int scheme, csi, an, eve_model, method, across, along, bobs, eves, effort, seed, rows;
  double power_dbm, rho, gain_scale, spacing, height, semi_angle_deg, field_of_view_deg,
      swing_resistance, crowd;
  ChannelErrors errors;
};

/// Without a grid, the LEDs are the paper's.
Scenario room_of(const Case& one) {
  Scenario room;
  room.errors = one.errors;
  room.receiver.filter_gain = one.gain_scale;
  room.receiver.field_of_view_deg = one.field_of_view_deg;
  room.leds.semi_angle_deg = one.semi_angle_deg;
  room.leds.swing_resistance = one.swing_resistance;
  if (one.crowd > 0)
    room.bob.region = room.eves.region = {{0.3, 0.3 + one.crowd, 0.1, 0.1 + one.crowd}};
  if (one.across == 0) return room;
  room.room.size = {one.spacing * one.across, one.spacing * one.along, one.height};
  room.leds.positions.clear();
  for (int i = 0; i < one.across * one.along; ++i) {
    const auto place = [&](int index, int count) {
      return one.spacing * (index - (count - 1) / 2.0);
    };
    room.leds.positions.push_back(
        {place(i % one.across, one.across), place(i / one.across, one.along), one.height});
  }
  return room;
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
    const double steps = std::is_same_v<K, kernels::OnEstimates>
                             ? done.steps / (done.opens ? 4.0 : 1) + 0.4
                             : done.steps + 3;
    arithmetic += steps * done.count * call.count * K::step_work(call.problem);
    return true;
  });
  return needed;
}

}  // namespace

extern "C" void set_constant(const char* name, float value) { *constants().at(name) = value; }

/// Fills in each row's objective and status. Returns roughly the arithmetic for a row.
extern "C" double solve_case(const Case* one, double* objectives, int* statuses) {
  kernels::Pipeline<kernels::CpuExecutor<Kernels>, Problems> backend(
      kernels::CpuDevice{launch, xsimd::batch<float, Arch>::size});
  const Scenario room = room_of(*one);
  Problem problem{Scheme(one->scheme), Csi(one->csi), ArtificialNoise(one->an), one->power_dbm,
                  one->rho};
  problem.eve_model = EveModel(one->eve_model);
  Job job;
  job.model = make_model(room, problem, led_count(room), one->eves, one->bobs);
  job.method = Method(one->method);
  job.effort = one->effort;
  job.errors = room.errors;
  job.keep_designs = false;
  job.zone_eves = one->eves;
  const auto site = make_site(room, one->eves, backend);
  if (problem.csi == Csi::zone) job.zone = sample_zone(room, *site, one->eves);
  if (problem.csi == Csi::estimated) job.deviates = even_deviates(1 + one->eves, job.model.leds);
  const std::size_t chunk = backend.chunk_size(job);
  const auto rows = static_cast<std::size_t>(one->rows);
  Solved solved;
  arithmetic = 0;
  for (std::size_t first = 0; first < rows; first += chunk) {
    backend.draw(site, {static_cast<std::uint64_t>(one->seed), first, std::min(chunk, rows - first),
                        one->eves, one->bobs, Sampling::random,
                        room.errors.eve_gain + room.errors.eve_position > 0});
    backend.solve(job, solved);
    for (std::size_t i = 0; i < solved.scores.size(); ++i) {
      objectives[first + i] = kernels::or_zero(problem.csi == Csi::unknown ? solved.scores[i].ee
                                                                           : solved.scores[i].see);
      // The one truth that a row is scored on would add more noise than there is to gain.
      if ((job.deviates || job.zone) && kernels::has_design(solved.status[i]))
        objectives[first + i] = std::max(best_scores[i], 0.0F);
      statuses[first + i] = static_cast<int>(solved.status[i]);
    }
  }
  return arithmetic / static_cast<double>(rows);
}
