#include "host/study/agenda.hpp"

#include <map>

#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"
#include "host/runtime/engine.hpp"
#include "host/runtime/support.hpp"
#include "host/settings/derived.hpp"
#include "host/settings/schema.hpp"

namespace luxveil {

namespace {

/// Points whose optics are the same share one site.
std::vector<std::shared_ptr<const Site>> make_sites(const Study& study) {
  int most_people = 0;
  for (std::size_t point = 0; point < study.point_count(); ++point)
    most_people = std::max(most_people, study.at(point).scenario.blockers.count);
  std::map<std::string, std::shared_ptr<const Site>> prepared;
  std::vector<std::shared_ptr<const Site>> sites;
  for (std::size_t point = 0; point < study.point_count(); ++point) {
    const Study& own = study.at(point);
    auto& shared = prepared[describe(own, &SettingInfo::shapes_site)];
    if (!shared) {
      Scenario crowded = study.scenario_at(point);
      crowded.blockers.count = most_people;
      shared = make_site(crowded, own.most_eves(), own.most_bobs());
    }
    sites.push_back(shared);
  }
  return sites;
}

}  // namespace

DrawRange draws_of(const Study& study, std::uint64_t skipped, std::size_t count) {
  return {study.seed,
          study.first_realization + skipped,
          count,
          study.most_eves(),
          study.most_bobs(),
          study.sampling,
          false,
          {},
          {{study.scenario.errors, study.scenario.blockers}}};
}

DrawRange scored_draws_of(const Study& study, std::uint64_t skipped, std::size_t count) {
  DrawRange range = draws_of(study, skipped, count);
  range.with_truth = has_errors(study.scenario.errors);
  return range;
}

Agenda::Agenda(const Study& study, int leds)
    : combinations(study.combinations()), groups(combinations.size() / study.design_count()) {
  study.naming_origins([&] {
    for (std::size_t point = 0; point < study.point_count() && leds == 0; ++point) {
      validate_geometry(study.at(point).scenario, study.most_eves(), study.most_bobs());
    }
    for (const Combination& one : combinations) {
      const Study& own = study.at(one.point);
      groups[jobs.size() % groups.size()].members.push_back(jobs.size());
      Job& job = jobs.emplace_back(make_job(own.scenario, one.problem, study.solver_for(one),
                                            leds > 0 ? leds : led_count(own.scenario), one.eves,
                                            one.bobs));
      job.keep_designs = study.exact_rates;
      job.each_bob = study.most_bobs() > 1;
      if (study.exact_rates) require_support(one.problem, job.model, true);
      if (study.exact_rates && !study.designers.empty())
        throw InputError("exact_rates: it does not go with a method of your own; use score");
    }
  });
  for (Group& group : groups) {
    group.first_pair = pairs.size();
    for (std::size_t a = 0; a < group.members.size(); ++a) {
      for (std::size_t b = a + 1; b < group.members.size(); ++b)
        pairs.push_back({group.members[a], group.members[b]});
    }
  }
}

void Agenda::furnish(const Study& study) {
  sites = make_sites(study);
  for (std::size_t point = 0; point < study.point_count() && study.scenario.gain_table.empty();
       ++point)
    lights.push_back(light_of(study.at(point)));
  std::map<std::pair<std::size_t, int>, std::shared_ptr<const Zone>> zones;
  for (std::size_t i = 0; i < jobs.size(); ++i) {
    if (jobs[i].model.csi != Csi::zone || !jobs[i].program) continue;
    const std::size_t point = combinations[i].point;
    auto& zone = zones[{point, jobs[i].program->uncertainty.check.points}];
    if (!zone) add_zone(jobs[i], study.scenario_at(point), sites[point]);
    jobs[i].zone = zone = zone ? zone : jobs[i].zone;
  }
}

double Agenda::work_each() const {
  double work = 0;
  for (const Job& job : jobs) work += work_of(job, 1);
  return work;
}

double Agenda::work_for_a_gpu(double realizations) const {
  double work = 0;
  for (const Job& job : jobs) work += luxveil::work_for_a_gpu(job, realizations);
  return work;
}

Totals Agenda::empty_totals() const {
  return {std::vector<Tally>(jobs.size()), std::vector<PairTally>(pairs.size())};
}

}  // namespace luxveil
