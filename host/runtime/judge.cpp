#include "host/runtime/judge.hpp"

#include "host/model/feasibility.hpp"
#include "host/model/site.hpp"

namespace luxveil {

Judge::Judge(const Scenario& scenario, const Problem& problem, const ChannelView& shape,
             int streams, std::shared_ptr<const Zone> zone)
    : job_(make_judging_job(scenario, problem, shape.leds, shape.eves, shape.bobs, streams)) {
  job_.zone = std::move(zone);
  if (!job_.zone && job_.model.csi == Csi::zone && job_.program)
    add_zone(job_, scenario, make_site(scenario, 0));
}

std::vector<kernels::Verdict> Judge::operator()(const ChannelView& estimates, const double* designs,
                                                const Fill& fill) const {
  const kernels::Model& model = job_.model;
  const kernels::Program* program = job_.program.get();
  std::vector<kernels::Verdict> verdicts(estimates.count(), {NAN, 0});
  if (is_uncertain()) {
    if (!fill && model.csi != Csi::known) require_no_positions(model.errors);
    const std::unique_ptr<Backend> backend = make_cpu_backend(chosen_instruction_set().name);
    const std::size_t chunk = backend->chunk_size(job_);
    std::vector<kernels::Verdict> part;
    for (std::size_t first = 0; first < verdicts.size(); first += chunk) {
      const std::size_t count = std::min(chunk, verdicts.size() - first);
      if (fill) fill(*backend, first, count);
      if (!fill) backend->load(estimates.at(first), count, model.leds, model.eves, model.bobs);
      backend->assess(job_, designs + first * model.design_size(), part);
      std::ranges::copy(part, verdicts.data() + first);
    }
  }
  std::vector<double> registers(program != nullptr ? program->judge.registers : 0);
  for (std::size_t row = 0; row < verdicts.size(); ++row) {
    const double* design = designs + row * model.design_size();
    const double violation = largest_violation(model, estimates.at(row), design);
    kernels::Verdict& stated = verdicts[row];
    if (program != nullptr && !is_uncertain() && !std::isnan(violation))
      stated = kernels::judge(program->code.data(), program->judge, model, estimates.at(row),
                              design, registers.data());
    // A constraint that is undefined does not hold.
    stated = std::isnan(violation) ? kernels::Verdict{NAN, NAN}
                                   : kernels::Verdict{stated.objective + 0.0,
                                                      std::isnan(stated.violation)
                                                          ? INFINITY
                                                          : std::max(violation, stated.violation)};
  }
  return verdicts;
}

double Judge::objective_on(const double* truth, const double* estimate,
                           const double* design) const {
  const kernels::Program& program = *job_.program;
  std::vector<double> registers(program.judge.registers);
  return kernels::judge(program.code.data(), program.judge, job_.model, {truth, estimate}, design,
                        registers.data())
             .objective +
         0.0;
}

}  // namespace luxveil
