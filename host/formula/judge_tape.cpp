#include "host/formula/judge_tape.hpp"

#include <cmath>
#include <set>

#include "host/formula/algebra.hpp"
#include "host/formula/exact_form.hpp"
#include "host/formula/tape_writer.hpp"

namespace luxveil::formula {
namespace {

/// A miss is a share of its bound. Where that is 0, it is a share of what is compared, and for
/// quantities that are compared with nothing it is in their own unit.
Number scale_of(const Terms& terms, ExactForm& exact, Term term, double bound) {
  const Linear linear = linear_form(terms, term);
  std::set<int> signs;
  for (const auto& [part, coefficient] : linear.parts)
    signs.insert(terms.range(part).sign() * (coefficient > 0 ? 1 : -1));
  const bool one_sided = signs.size() == 1 && !signs.contains(0);
  if (linear.parts.size() < 2 || one_sided) return bound == 0 ? 1 : std::abs(bound);
  Number sides = 1e-300;
  for (const auto& [part, coefficient] : linear.parts)
    sides += magnitude(exact.of(part) * (coefficient / 2));
  return bound == 0 ? sides : larger(std::abs(bound), sides * kernels::rounding);
}

Number violation_of(const Terms& terms, ExactForm& exact, const Limit& limit) {
  if (limit.bounds.low == HUGE_VAL || limit.bounds.high == -HUGE_VAL) return HUGE_VAL;
  const Number value = exact.of(limit.term);
  Number miss = smaller(magnitude(value), 0);  // NaN where the constraint is undefined
  for (const auto& [bound, sign] : {std::pair{limit.bounds.low, -1}, {limit.bounds.high, 1}}) {
    if (std::isfinite(bound))
      miss = larger(miss, (value - bound) * sign / scale_of(terms, exact, limit.term, bound));
  }
  return miss;
}

/// Where several branches of an equality's maximum are tied, all of them must be met.
std::vector<Term> smooth_branches(Terms& terms, Term equality) {
  const std::vector<Term> branches = branches_of(terms, equality);
  return branches.size() > 1 ? branches : branches_of(terms, terms.scaled(equality, -1));
}

}  // namespace

kernels::JudgeTape write_judge_tape(const Presolved& problem, Setup setup,
                                    std::vector<kernels::Instruction>& code) {
  const Graph graph;
  setup.nulls = {};
  setup.has_derivatives = false;
  Powers powers(problem.audience, setup);
  Terms terms = problem.terms;
  ExactForm exact(terms, powers);
  Number violation;
  Number of_the_uncertain;
  for (const Limit& limit : problem.limits) {
    Number& own = problem.is_uncertain(limit.term) ? of_the_uncertain : violation;
    own = larger(own, violation_of(terms, exact, limit));
  }
  PassPlan plan{{{kernels::Ports::objective, exact.of(problem.objective)},
                 {kernels::Ports::violation, violation},
                 {kernels::Ports::uncertain_violation, of_the_uncertain}}};
  powers.for_each_certain([&](kernels::FunctionPorts model, int i, Number value) {
    plan.outputs.push_back({model.argument(i), value});
  });
  int equalities = 0;
  for (const Term equality : problem.formulations[0].rows.equalities) {
    for (const Term branch : smooth_branches(terms, equality))
      plan.outputs.push_back({powers.ports.carried(equalities++), exact.of(branch)});
  }
  const WrittenTape tape =
      write_tape({plan}, powers.ports.carried(equalities), Precision::twice, code);
  return {.ports = powers.ports,
          .pass = {tape.constants.begin, tape.passes[0].end},
          .registers = tape.registers,
          .equalities = equalities,
          .may_diverge = terms.has_a_pole(problem.objective),
          .names_eves = problem.names_eves,
          .stand_ins = problem.needs_stand_ins,
          .nulls = nulls_of(problem.audience, problem.formulations.back().nulls)};
}

}  // namespace luxveil::formula
