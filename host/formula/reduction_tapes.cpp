#include "host/formula/reduction_tapes.hpp"

#include <algorithm>
#include <cmath>

#include "host/formula/derivatives.hpp"
#include "host/formula/exact_form.hpp"
#include "host/formula/logarithms.hpp"
#include "host/formula/tape_writer.hpp"
#include "kernels/search/plan.hpp"
#include "kernels/search/tuning.hpp"

namespace luxveil::formula {
namespace {

/// A function with each corner rounded over the change that its arguments' widths cause.
class RoundedForm {
 public:
  RoundedForm(Terms& terms, std::map<Term, Number> leaves, kernels::FunctionPorts ports)
      : terms_(terms), known_(std::move(leaves)), ports_(ports) {}

  Number of(Term term) {
    if (const auto found = known_.find(term); found != known_.end()) return found->second;
    const Terms::Node node = terms_[term];
    if (node.parts.empty()) return node.number;
    if (node.kind == Terms::Kind::atom) return known_[term] = of_atom(node.atom, node.parts[0]);
    Number value = of(node.parts[0]);
    for (std::size_t i = 1; i < node.parts.size(); ++i) {
      const Number next = of(node.parts[i]);
      if (node.kind == Terms::Kind::sum) value += next;
      if (node.kind == Terms::Kind::product) value = value * next;
      if (node.kind == Terms::Kind::max) value += ramp(next - value);
    }
    return known_[term] = value;
  }

  /// 1 / (1 + e^−x), for the step at 0.
  Number step(Number x) {
    const Number is_positive = is_above_zero(x);
    const Number sign = is_positive * 2 - 1;
    const Number tail = exponential(x * (-sign * inverse(width_of(x))));
    return is_positive - sign * tail * inverse(tail + 1);
  }

  Derivatives derivatives;

 private:
  Number of_atom(Atom atom, Term argument) {
    const bool meets_zero =
        (atom.needs_positive() || atom.has_pole()) && terms_.range(argument).low == 0;
    if (atom.function == Atom::log && !meets_zero)
      return precise_logarithm(terms_, argument, [&](Term part) { return of(part); });
    return atom.recorded(of(argument) + (meets_zero ? 1e-18 : 0));
  }

  Number width_of(Number x) {
    Number width = 1e-18;
    for (const auto& [argument, derivative] : derivatives.gradient(x))
      width += magnitude(derivative) * kernels::tuning::ramp_width *
               Number::input(ports_.width(argument));
    return frozen(width);
  }

  /// ln(1 + e^x), for max(0, x). It has a gradient even where no truth has reached the corner.
  Number ramp(Number x) {
    const Number width = width_of(x);
    const Number is_positive = is_above_zero(x);
    return is_positive * x +
           width * log_one_plus(exponential(x * ((1 - is_positive * 2) * inverse(width))));
  }

  Terms& terms_;
  std::map<Term, Number> known_;
  kernels::FunctionPorts ports_;
};

/// Returns the registers that it takes.
int write_reduction(const Items& items, int index, kernels::Reduction& reduction,
                    std::vector<kernels::Instruction>& code) {
  const Graph graph;
  Terms terms = items.problem.terms;
  const Uncertain& entry = items.problem.uncertain[items.entries[index]];
  const kernels::FunctionPorts ports = reduction.ports();
  std::map<Term, Number> leaves;
  for (int i = 0; i < ports.arguments; ++i) {
    const Term leaf = items.arguments[index][i];
    const Number argument = variable(Number::input(ports.argument(i)), i);
    leaves[leaf] =
        i < reduction.levels ? quantity_at(terms[leaf].leaf.quantity, argument) : argument;
  }
  Number exact = ExactForm(terms, [&](Term leaf) { return leaves.at(leaf); }).of(entry.argument);
  RoundedForm rounded(terms, leaves, ports);
  Number value;
  if (entry.kind == Uncertain::probability) {
    exact = 1 - is_above_zero(-exact);
    value =
        rounded.step(-rounded.of(conditioned_row(terms, terms.scaled(entry.argument, -1)).term));
  } else {
    value = rounded.of(entry.argument);
  }
  Vector gradient = rounded.derivatives.gradient(value);
  Matrix hessian;
  for (const auto& [factor, left, right] : rounded.derivatives.hessian({{1, value}}))
    add_outer(hessian, factor, *left, *right);
  // What never changes is written once.
  PassPlan fixed;
  PassPlan changing;
  const auto add = [&](int port, Number number) {
    (number.node().op == Graph::Op::constant ? fixed : changing).outputs.push_back({port, number});
  };
  for (int i = 0; i < ports.arguments; ++i) {
    add(ports.gradient(i), gradient[i]);
    for (int j = 0; j <= i; ++j) add(ports.hessian(i, j), hessian[{i, j}]);
  }
  const WrittenTape tape =
      write_tape({fixed, {{{ports.value(), exact}}, true}, {{{ports.value(), value}}}, changing},
                 ports.end(), Precision::single, code);
  reduction.constants = {tape.constants.begin, tape.passes[0].end};
  reduction.exact = tape.passes[1];
  reduction.value = tape.passes[2];
  reduction.derivatives = tape.passes[3];
  return tape.registers;
}

int power_of_two(double count, int most) {
  return std::clamp(1 << std::lround(std::log2(std::max(count, 1.0))), 8, most);
}

/// Constraints are calibrated on one sample for all realizations, so none climbs above it. A step
/// costs the square of the LEDs at each point, and a round on a fifth rung must fit in one launch.
int count_rungs(const kernels::Program& program, double points, int leds) {
  if (program.uncertainty.clouds == 0) return 2;
  if (program.has_uncertain_constraints) return 3;
  const double on_the_fifth = points * std::pow(kernels::tuning::rung_factor, 3);
  const double work = on_the_fifth * leds * leds * kernels::tuning::newton_round_steps;
  return on_the_fifth <= kernels::most_planned_points && work <= kernels::most_thread_work ? 5 : 4;
}

/// A tail needs truths in proportion to its rarity. Errors in each of many gains need more points,
/// or the search would fit their noise.
void size_samples(const Items& items, const kernels::Model& model, bool is_judged,
                  kernels::Program& program) {
  namespace tuning = kernels::tuning;
  kernels::Uncertainty& doubt = program.uncertainty;
  constexpr double usual_tail = 0.05;
  double rarity = 0;
  bool must_hold = false;
  for (std::size_t i = 0; i < items.reductions.size(); ++i) {
    const Uncertain& entry = items.problem.uncertain[items.entries[i]];
    if (entry.kind == Uncertain::probability) rarity = std::max(rarity, 1.0);
    if (entry.kind == Uncertain::quantile)
      rarity = std::max({rarity, 1.0, usual_tail / std::min(entry.share, 1 - entry.share)});
    must_hold = must_hold || items.reductions[i].hurts != 0;
  }
  const Doubts& doubts = items.problem.doubts;
  const Audience& audience = items.problem.audience;
  const bool is_alone = (doubts.bobs ? audience.bobs : 0) + (doubts.eves ? audience.eves : 0) <= 1;
  const bool has_gain_errors =
      model.errors.bob_gain > 0 || (model.errors.eve_gain > 0 && !doubts.zone);
  const double leds =
      has_gain_errors ? std::sqrt(std::max(1.0, model.leds / double{tuning::few_leds})) : 1;
  const auto sized = [&](double points, double truths, int most_points) {
    if (doubt.clouds == 0) return kernels::Resolution{8, 8, 0, 0, 0, 0};
    const int own = power_of_two(is_alone || doubts.zone ? truths : points, most_points);
    return kernels::Resolution{
        own, is_alone ? own : std::max(own, power_of_two(truths, 1 << 18)), 0, 0, 0, 0};
  };
  const double points = leds * tuning::sample_points * std::sqrt(std::max(rarity, 1.0));
  const double truths = leds * (rarity > 0 ? tuning::tail_truths * rarity : tuning::mean_truths);
  const int rungs = count_rungs(program, points, model.leds);
  for (int rung = 0; rung < rungs; ++rung) {
    const double factor =
        rung == 0 ? tuning::coarse_share : std::pow(tuning::rung_factor, rung - 1);
    program.ladder.push_back(sized(points * factor, truths * factor, kernels::most_planned_points));
  }
  // The standard error of an outage is then 3% of it.
  if (is_judged && rarity > 0)
    doubt.check = sized(4096 * rarity, 16384 * rarity, kernels::most_checked_points);
  if (is_judged && rarity == 0)
    doubt.check =
        sized(must_hold ? 2048 : 512, must_hold ? 8192 : 2048, kernels::most_checked_points);
  int points_before = 0;
  int truths_before = 0;
  const auto place = [&](kernels::Resolution& one) {
    one.first_stored = points_before;
    one.deviates_at = points_before * (model.leds + 2);
    one.order_at = truths_before * doubt.receivers;
    points_before += one.points;
    truths_before += one.truths;
  };
  std::ranges::for_each(program.ladder, place);
  place(doubt.check);
  doubt.coarse = program.ladder[rungs - 2];
  doubt.fine = program.ladder[rungs - 1];
  doubt.check.zone_at = kernels::most_planned_points * model.leds;
}

}  // namespace

void add_uncertainty(const Items& items, const kernels::Model& model, bool is_judged,
                     kernels::Program& program) {
  program.levels = items.levels;
  program.reductions = items.reductions;
  kernels::Uncertainty& doubt = program.uncertainty;
  doubt.extremes = items.extremes;
  doubt.level_count = static_cast<int>(items.levels.size());
  doubt.reduction_count = static_cast<int>(items.reductions.size());
  doubt.receivers = items.problem.audience.every_eve();
  for (int index = 0; index < doubt.reduction_count; ++index) {
    kernels::Reduction& reduction = program.reductions[index];
    doubt.inner_registers =
        std::max(doubt.inner_registers, write_reduction(items, index, reduction, program.code));
    doubt.certain_count += reduction.certain;
    int clouds = 0;
    for (int i = reduction.first_level; i < reduction.first_level + reduction.levels; ++i) {
      clouds += items.levels[i].clouds;
      doubt.members += items.levels[i].users;
    }
    doubt.clouds += clouds;
    doubt.most_clouds = std::max(doubt.most_clouds, clouds);
  }
  size_samples(items, model, is_judged, program);
}

}  // namespace luxveil::formula
