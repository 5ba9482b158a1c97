// The first draws are solved again with each constraint lifted in turn.
#include "host/study/infeasibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/model/model.hpp"
#include "host/model/words.hpp"
#include "host/runtime/batch.hpp"
#include "host/settings/names.hpp"

namespace luxveil {
namespace {

struct Relaxation {
  std::string lifted;
  Problem problem;
};

std::vector<Relaxation> relaxations_of(const Problem& problem, const kernels::Model& model) {
  std::vector<Relaxation> all;
  if (model.sinr_floor > 0) {
    all.push_back({"Bob's SINR floor (sinr_floor_db)", problem});
    all.back().problem.sinr_floor_db = -100;
  }
  if (model.an_power_floor > 0) {
    all.push_back({"the floor on AN power (rho)", problem});
    all.back().problem.rho = 0;
  }
  for (std::size_t i = 0; i < problem.subject_to.size(); ++i) {
    all.push_back({shown(problem.subject_to[i]), problem});
    all.back().problem.subject_to[i] = "power >= 0";
  }
  return all;
}

constexpr std::array unmet{Status::infeasible, Status::no_feasible_point};

std::uint64_t without_a_design(const Sums& sums) {
  std::uint64_t count = 0;
  for (const Status status : unmet) count += sums.statuses.at(static_cast<std::size_t>(status));
  return count;
}

}  // namespace

std::string explain_infeasibility(const Study& study, const Agenda& agenda, const Totals& totals) {
  const auto lacking = [](const Tally& tally) { return tally.count(without_a_design); };
  const auto worst = std::ranges::max_element(totals.tallies, {}, lacking);
  if (2 * lacking(*worst) <= worst->realizations()) return "";
  const std::size_t index = worst - totals.tallies.begin();
  const Combination& one = agenda.combinations[index];
  if (study.designers.contains(one.method)) return "";
  const Study& own = study.at(one.point);

  ThreadPool pool(choose_engine({.backend = BackendKind::cpu, .threads = 1}, 0));
  const DrawRange range = draws_of(own, 0, std::min<std::uint64_t>(64, worst->realizations()));
  std::string cause = "No one constraint is the cause";
  auto most = static_cast<std::ptrdiff_t>(range.count / 2);
  for (const auto& [lifted, problem] : relaxations_of(one.problem, agenda.jobs[index].model)) {
    Job job = make_job(own.scenario, problem, {}, led_count(own.scenario), one.eves, one.bobs);
    job.zone = agenda.jobs[index].zone;
    const std::ptrdiff_t feasible =
        std::ranges::count_if(solve_drawn(pool, job, agenda.sites[one.point], range).status,
                              [](Status status) { return std::ranges::count(unmet, status) == 0; });
    if (feasible <= most) continue;
    most = feasible;
    cause = fmt::format("The cause is {}: without it, {} of the first {} have one", lifted,
                        feasible, range.count);
  }
  return fmt::format("note: for {}, {} of {} realizations have no feasible design. {}",
                     combination_cells(one) + later_cells(study, one), lacking(*worst),
                     worst->realizations(), cause);
}

}  // namespace luxveil
