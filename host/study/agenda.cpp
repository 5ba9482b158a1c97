#include "host/study/agenda.hpp"

#include <map>

#include "host/model/model.hpp"
#include "host/model/site.hpp"
#include "host/model/validate.hpp"

namespace luxveil {

Agenda::Agenda(const Study& study)
    : combinations(study.combinations()),
      groups(study.powers_dbm.size() * study.rhos.size() * study.eves.size()) {
  study.naming_origins([&] {
    validate_geometry(study.scenario, study.most_eves());
    for (const Combination& one : combinations) {
      groups[jobs.size() % groups.size()].members.push_back(jobs.size());
      jobs.push_back(
          make_job(study.scenario, one.problem, study.solver, led_count(study.scenario), one.eves));
      jobs.back().keep_designs = study.exact_rates;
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

void Agenda::furnish(const Study& study, Backend& backend) {
  site = make_site(study.scenario, study.most_eves(), backend);
  std::map<int, std::shared_ptr<const std::vector<double>>> zones;
  for (Job& job : jobs) {
    if (job.model.csi != Csi::zone) continue;
    auto& zone = zones[job.zone_eves];
    if (!zone) zone = sample_zone(study.scenario, *site, job.zone_eves);
    job.zone = zone;
  }
}

double Agenda::work_each() const {
  double work = 0;
  for (const Job& job : jobs) work += work_of(job, 1);
  return work;
}

Totals Agenda::empty_totals() const {
  return {std::vector<Tally>(jobs.size()), std::vector<PairTally>(pairs.size())};
}

}  // namespace luxveil
