#include "host/formula/smooth_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/exact_form.hpp"
#include "host/formula/logarithms.hpp"
#include "host/formula/monotone.hpp"
#include "kernels/search/tuning.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

/// Keeps the derivatives of a root or a logarithm finite at 0.
constexpr double least_argument = 1e-18;

/// 1 if more AN raises the quantity, -1 if it lowers it, and 0 if it may do either.
int effect_of_noise(Quantity quantity) {
  if (quantity == Quantity::leak || quantity == Quantity::pooled_leak) return 0;
  return quantity == Quantity::rate || quantity == Quantity::sinr ? -1 : 1;
}

}  // namespace

SmoothForm::SmoothForm(const Presolved& problem, const Formulation& formulation, Powers& powers)
    : terms_(problem.terms), uncertain_(problem.uncertain), powers_(powers), key_(problem.key) {
  ExactForm exact(terms_, powers);
  roots_ = {conditioned_goal(terms_, formulation.goal)};
  in_logarithms = roots_[0] != formulation.goal;
  exact_objective = exact.of(roots_[0]);
  objective = smooth(roots_[0], 1);
  key_ = "subject_to";
  const auto add_constraints = [&](const std::vector<Term>& all, Row::Kind kind) {
    for (const Term row : all) {
      const auto [term, bound] = conditioned_row(terms_, row);
      roots_.push_back(term);
      add_row(kind, smooth(term, kind == Row::Kind::equality ? 0 : 1));
      rows.back().exact = exact.of(term);
      rows.back().bound = bound;
    }
  };
  add_constraints(formulation.rows.inequalities, Row::Kind::constraint);
  add_constraints(formulation.rows.equalities, Row::Kind::equality);
  for (const Number amplitude : powers.nulled_amplitudes()) add_row(Row::Kind::null, amplitude);
}

void SmoothForm::add_row(Row::Kind kind, Number value) {
  rows.push_back({kind, value, size_of(value), carry()});
}

Number SmoothForm::size_of(Number value) {
  Number sum;
  for (const auto& [variable, derivative] : derivatives.gradient(value))
    sum += magnitude(derivative) *
           (variable < first_epigraph ? powers_.all()[variable].size : sizes_.at(variable));
  return sum;
}

Number SmoothForm::exposure_of(Number value) {
  Number sum;
  for (const auto& [variable, derivative] : derivatives.gradient(value))
    sum += magnitude(derivative) *
           (variable < first_epigraph ? powers_.all()[variable].exposure : exposures_.at(variable));
  return sum;
}

Number SmoothForm::smooth(Term term, int sense) {
  if (const auto found = known_.find({term, sense}); found != known_.end()) return found->second;
  const Number value = smoothed(term, sense);
  return known_[{term, sense}] = value;
}

Number SmoothForm::smoothed(Term term, int sense) {
  const Terms::Node node = terms_[term];
  switch (node.kind) {
    case Terms::Kind::constant:
      if (std::abs(node.number) > largest_constant) {
        throw InputError(
            fmt::format("{}: the factor {:g} stays once the formula is simplified, and the search "
                        "takes up to {:g}",
                        key_, node.number, largest_constant));
      }
      return node.number;
    case Terms::Kind::leaf:
      note_effect_of_noise(node.leaf, sense);
      return powers_.of(node.leaf);
    case Terms::Kind::sum: {
      const Number first = smooth(node.parts[0], sense);
      return first + smooth(node.parts[1], sense);
    }
    case Terms::Kind::product: {
      const Number first = smooth(node.parts[0], sense * terms_.range(node.parts[1]).sign());
      return first * smooth(node.parts[1], sense * terms_.range(node.parts[0]).sign());
    }
    case Terms::Kind::atom:
      return smooth_atom(node.atom, node.parts[0], sense);
    default:
      return smooth_max(term, sense);
  }
}

void SmoothForm::note_effect_of_noise(const Leaf& leaf, int sense) {
  if (leaf.quantity == Quantity::signal || leaf.quantity == Quantity::presence) return;
  if (leaf.quantity != Quantity::uncertain) {
    noise_may_help = noise_may_help || effect_of_noise(leaf.quantity) * sense <= 0;
    return;
  }
  const Term argument = uncertain_[leaf.index].argument;
  for (const Term term : terms_.within(argument)) {
    if (terms_[term].kind == Terms::Kind::leaf)
      note_effect_of_noise(terms_[term].leaf, sense * monotonicity(terms_, argument, term));
  }
}

bool SmoothForm::may_be_negative(Term term) const {
  return terms_.range(term).low < 0 || is_clamped(terms_, term);
}

Number SmoothForm::smooth_atom(Atom atom, Term argument, int sense) {
  const int inner = sense * atom.monotonicity(terms_.range(argument));
  if (atom.function == Atom::log) return smooth_log(argument, inner);
  const bool is_singular = atom.needs_positive() || atom.has_pole();
  if (is_singular && may_be_negative(argument) &&
      (atom.needs_positive() || terms_.range(argument).low >= 0))
    return exponential(smooth_log(argument, inner) * atom.exponent);
  const bool meets_zero = is_singular && terms_.range(argument).low == 0;
  return atom.recorded(smooth(argument, inner) + (meets_zero ? least_argument : 0));
}

// Where the argument a may be negative, asinh(a / 2e) + ln e takes the logarithm's place. It is the
// same for a ≫ e, and still rises below 0, so that a start there finds its way in.
Number SmoothForm::smooth_log(Term argument, int sense) {
  if (const std::vector<Term> exponents = exponents_of(terms_, argument); !exponents.empty()) {
    if (sense > 0) return above_all(exponents, true);
    Number highest = smooth(exponents[0], sense);
    for (const Term exponent : exponents)
      highest = frozen(larger(highest, smooth(exponent, sense)));
    Number sum;
    for (const Term exponent : exponents) sum += exponential(smooth(exponent, sense) - highest);
    return logarithm(sum) + highest;
  }
  const bool may_cross = may_be_negative(argument);
  if (!may_cross && terms_.range(argument).low > 0)
    return precise_logarithm(terms_, argument, [&](Term part) { return smooth(part, sense); });
  const Number a = smooth(argument, sense) + least_argument;
  if (!may_cross) return logarithm(a);
  const Number edge = frozen((size_of(a) + magnitude(a)) * kernels::tuning::log_edge);
  const Number sign = frozen(a / magnitude(a));
  const Number ratio = a * (sign * inverse(edge) * 0.5);
  return sign * logarithm(ratio + root(ratio * ratio + 1)) + logarithm(edge);
}

/// The least of positive quantities is found among their logarithms.
Number SmoothForm::smooth_max(Term term, int sense) {
  if (sense <= 0) return chosen(term, sense);
  const Term least = terms_.scaled(term, -1);
  if (may_be_negative(least)) return above_all(branches_of(terms_, term), false);
  return -exponential(smooth(expanded_logarithm(terms_, least), -1));
}

// Softly, t is ln Σ exp(a), which is the largest a − ln w when the weights w are in proportion to
// exp(a). The multipliers' shares stand for those weights, so a sharp one is as easy as a maximum.
//
// t takes its size from the branches that are nearest to it. A far one may be larger by decades.
Number SmoothForm::above_all(const std::vector<Term>& branches, bool softly) {
  std::vector<Number> values;
  std::vector<Number> multipliers;
  Number all;
  for (const Term branch : branches) {
    values.push_back(smooth(branch, 1));
    all += multipliers.emplace_back(carry()) + least_argument;
  }
  for (std::size_t i = 0; i < values.size() && softly; ++i)
    values[i] = values[i] - logarithm((multipliers[i] + least_argument) / all);
  Number highest = values[0];
  for (const Number value : values) highest = larger(highest, value);
  const int number = first_epigraph + static_cast<int>(epigraphs.size());
  Number size = largest_constant;
  Number exposure;
  for (const Number value : values) {
    if (!derivatives.gradient(value).empty())
      size = smaller(size, size_of(value) + (highest - value));
    exposure = larger(exposure, exposure_of(value));
  }
  sizes_[number] = size;
  exposures_[number] = exposure;
  const Number unknown = variable(highest, number);
  epigraphs.push_back({number, rows.size(), rows.size() + values.size()});
  for (std::size_t i = 0; i < values.size(); ++i)
    rows.push_back({.kind = Row::Kind::epigraph,
                    .value = values[i] - unknown,
                    .size = size,
                    .multiplier = multipliers[i],
                    .is_soft = softly});
  return unknown;
}

Number SmoothForm::chosen(Term term, int sense) {
  const std::vector<Term> parts = terms_[term].parts;
  // A branch that is not chosen keeps a faint weight, so that its own multipliers stay above 0.
  const auto [place, is_new] = choices_.try_emplace(term, cases, std::vector<Number>(), 0);
  Choice& choice = place->second;
  if (sense != 0) choice.faint = kernels::tuning::faint_branch;
  for (std::size_t i = 0; i < parts.size() && is_new; ++i) choice.weights.push_back(carry());
  if (is_new) cases *= static_cast<int>(parts.size());
  if (cases > most_cases) {
    throw InputError(fmt::format(
        "{}: a maximum that helps or is in an equality, or such a minimum that hurts, is "
        "a choice between problems, and these choices make more than {} cases",
        key_, most_cases));
  }
  Number mixed;
  for (std::size_t i = 0; i < parts.size(); ++i)
    mixed += choice.weights[i] * smooth(parts[i], sense);
  for (std::size_t i = 0; i < parts.size() && sense == 0; ++i) {
    // The chosen branch's own row has room to spare.
    const Number room =
        choice.weights[i] * frozen(size_of(mixed) + magnitude(mixed) + least_argument);
    add_row(Row::Kind::order, smooth(parts[i], 0) - mixed - room);
  }
  return mixed;
}

std::vector<std::pair<Number, double>> SmoothForm::weights_in(int chosen_case) const {
  std::vector<std::pair<Number, double>> weights;
  for (const auto& [term, choice] : choices_) {
    const auto count = static_cast<int>(choice.weights.size());
    for (int i = 0; i < count; ++i) {
      const bool is_chosen = i == chosen_case / choice.stride % count;
      weights.emplace_back(choice.weights[i],
                           is_chosen ? 1 - choice.faint * (count - 1) : choice.faint);
    }
  }
  return weights;
}

unsigned SmoothForm::messages_in(int chosen_case) const {
  std::map<Term, unsigned> known;
  unsigned messages = 0;
  for (const Term root : roots_) messages |= messages_of(root, chosen_case, known);
  return messages;
}

unsigned SmoothForm::messages_of(Term term, int chosen_case,
                                 std::map<Term, unsigned>& known) const {
  if (const auto found = known.find(term); found != known.end()) return found->second;
  const Terms::Node& node = terms_[term];
  unsigned messages = node.leaf.message < 0 ? 0 : 1U << static_cast<unsigned>(node.leaf.message);
  if (node.leaf.quantity == Quantity::uncertain)
    messages = messages_of(uncertain_[node.leaf.index].argument, chosen_case, known);
  const auto choice = choices_.find(term);
  for (int i = 0; i < std::ssize(node.parts); ++i) {
    if (choice == choices_.end() ||
        i == chosen_case / choice->second.stride % std::ssize(node.parts))
      messages |= messages_of(node.parts[i], chosen_case, known);
  }
  return known[term] = messages;
}

}  // namespace luxveil::formula
