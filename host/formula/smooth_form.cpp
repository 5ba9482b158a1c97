#include "host/formula/smooth_form.hpp"

#include <fmt/format.h>

#include <cmath>

#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

using Kind = Terms::Kind;

/// The weight of a branch that is not chosen, which keeps its multipliers above 0, and the share of
/// its own size below which the argument of a logarithm is rounded off.
constexpr double faint = 1e-4;
/// Keeps a root's curvature finite at 0.
constexpr double least_argument = 1e-20;

bool is_whole(double exponent) { return exponent == std::floor(exponent); }

Number raised(Number base, double exponent) {
  if (exponent < 0) return raised(inverse(base), -exponent);
  if (exponent == 0.5 || exponent == 1) return exponent == 1 ? base : root(base);
  if (!is_whole(exponent)) return exponential(logarithm(base) * exponent);
  const Number even = raised(base * base, std::floor(exponent / 2));
  return is_whole(exponent / 2) ? even : even * base;
}

/// ln(c + x) = ln c + ln(1 + x / c) keeps the digits of a small x.
template <class ValueOf>
Number log_of(const Terms& terms, Term term, ValueOf value_of) {
  const Terms::Node& node = terms[term];
  if (node.kind != Kind::sum || terms[node.parts[0]].kind != Kind::constant ||
      terms[node.parts[0]].number <= 0 || terms.range(term).low <= 0)
    return logarithm(value_of(term));
  const double offset = terms[node.parts[0]].number;
  return log_one_plus(value_of(node.parts[1]) * (1 / offset)) + std::log(offset);
}

/// 1 if more AN raises the quantity, -1 if it lowers it, and 0 if it may do either.
int effect_of_noise(Quantity quantity) {
  if (quantity == Quantity::leak || quantity == Quantity::pooled_leak) return 0;
  return quantity == Quantity::rate ? -1 : 1;
}

}  // namespace

Number ExactForm::of(Term term) {
  if (const auto found = known_.find(term); found != known_.end()) return found->second;
  const Terms::Node node = terms_[term];
  Number value = node.number;
  if (node.kind == Kind::leaf) value = powers_.of(node.leaf);
  if (node.kind == Kind::log)
    value = log_of(terms_, node.parts[0], [&](Term part) { return of(part); });
  if (node.kind == Kind::exp) value = exponential(of(node.parts[0]));
  if (node.kind == Kind::power) value = raised(of(node.parts[0]), node.number);
  if (node.kind == Kind::sum || node.kind == Kind::product || node.kind == Kind::max) {
    value = of(node.parts[0]);
    for (std::size_t i = 1; i < node.parts.size(); ++i) {
      const Number next = of(node.parts[i]);
      value = node.kind == Kind::sum
                  ? value + next
                  : (node.kind == Kind::product ? value * next : larger(value, next));
    }
  }
  return known_[term] = value;
}

SmoothForm::SmoothForm(const Statement& statement, Powers& powers, int first_choice)
    : terms_(statement.terms), powers_(powers), first_choice_(first_choice), key_(statement.key) {
  ExactForm exact(terms_, powers);
  roots_ = {terms_.scaled(statement.objective, statement.maximizes ? -1 : 1)};
  exact_objective = exact.of(roots_[0]);
  objective = smooth(roots_[0], 1);
  key_ = "subject_to";
  for (const Constraint& constraint : statement.constraints) {
    roots_.push_back(constraint.excess);
    for (const Term branch : terms_.branches(constraint.excess)) {
      const Number value = smooth(branch, 1);
      rows.push_back({Row::Kind::constraint, value, exact.of(branch), exact.of(constraint.bound)});
    }
  }
}

Number SmoothForm::size_of(Number value) {
  Number sum;
  for (const auto& [variable, slope] : derivatives.gradient(value))
    sum += magnitude(slope) *
           (variable < first_epigraph ? powers_.all()[variable].size : sizes_.at(variable));
  return sum;
}

Number SmoothForm::exposure_of(Number value) {
  const kernels::Ports& ports = powers_.ports;
  Number sum;
  for (const auto& [variable, slope] : derivatives.gradient(value)) {
    if (variable >= first_epigraph) {
      sum += magnitude(slope) * exposures_.at(variable);
      continue;
    }
    Number own;
    for (const auto& [i, entry] : powers_.all()[variable].gradient) {
      const auto [column, user] = std::div(i, ports.users + 1);
      const Number norm = Number::input(kernels::Ports::value(ports.variable(ports.users, column)));
      own += user == ports.users
                 ? 2 * norm
                 : magnitude(entry) * Number::input(ports.gain_norm(user)) * root(norm);
    }
    sum += magnitude(slope) * own;
  }
  return sum;
}

Number SmoothForm::smooth(Term term, int harm) {
  if (const auto found = known_.find({term, harm}); found != known_.end()) return found->second;
  const Number value = smoothed(term, harm);
  return known_[{term, harm}] = value;
}

Number SmoothForm::smoothed(Term term, int harm) {
  const Terms::Node node = terms_[term];
  switch (node.kind) {
    case Kind::constant:
      return node.number;
    case Kind::leaf:
      if (node.leaf.quantity != Quantity::signal && node.leaf.quantity != Quantity::static_power)
        noise_may_help = noise_may_help || effect_of_noise(node.leaf.quantity) * harm <= 0;
      return powers_.of(node.leaf);
    case Kind::sum: {
      const Number first = smooth(node.parts[0], harm);
      return first + smooth(node.parts[1], harm);
    }
    case Kind::product: {
      const Number first = smooth(node.parts[0], harm * terms_.range(node.parts[1]).sign());
      return first * smooth(node.parts[1], harm * terms_.range(node.parts[0]).sign());
    }
    case Kind::power:
      return smooth_power(node, harm);
    case Kind::log:
      return smooth_log(node.parts[0], harm);
    case Kind::exp:
      return exponential(smooth(node.parts[0], harm));
    default:
      return harm > 0 ? above_all(term) : chosen(term, harm);
  }
}

Number SmoothForm::smooth_power(const Terms::Node& node, int harm) {
  const Term base = node.parts[0];
  const Range range = terms_.range(base);
  const double exponent = node.number;
  const int inner = harm * (exponent > 0 ? 1 : -1) * (is_whole(exponent / 2) ? range.sign() : 1);
  if (is_whole(exponent)) return raised(smooth(base, inner), exponent);
  if (range.low < 0) return exponential(smooth_log(base, inner) * exponent);
  return raised(smooth(base, inner) + least_argument, exponent);
}

// Where the argument a may be negative, asinh(a / 2e) + ln e takes the logarithm's place. It is the
// same for a ≫ e, and still rises below 0, so that a start there finds its way in.
Number SmoothForm::smooth_log(Term term, int harm) {
  if (terms_.range(term).low > 0)
    return log_of(terms_, term, [&](Term part) { return smooth(part, harm); });
  const Number a = smooth(term, harm) + least_argument;
  if (terms_.range(term).low == 0) return logarithm(a);
  const Number edge = frozen((size_of(a) + magnitude(a)) * faint);
  const Number sign = frozen(a / magnitude(a));
  const Number ratio = a * (sign * inverse(edge) * 0.5);
  return sign * logarithm(ratio + root(ratio * ratio + 1)) + logarithm(edge);
}

Number SmoothForm::above_all(Term term) {
  std::vector<Number> branches;
  for (const Term branch : terms_.branches(term)) branches.push_back(smooth(branch, 1));
  const int number = first_epigraph + static_cast<int>(epigraphs.size());
  Number highest = branches[0];
  sizes_[number] = size_of(highest);
  exposures_[number] = exposure_of(highest);
  for (const Number branch : branches) {
    highest = larger(highest, branch);
    sizes_[number] = larger(sizes_[number], size_of(branch));
    exposures_[number] = larger(exposures_[number], exposure_of(branch));
  }
  const Number unknown = variable(highest, number);
  epigraphs.push_back({number, rows.size(), rows.size() + branches.size()});
  for (const Number branch : branches) rows.push_back({Row::Kind::epigraph, branch - unknown});
  return unknown;
}

Number SmoothForm::chosen(Term term, int harm) {
  const std::vector<Term> parts = terms_[term].parts;
  const auto count = static_cast<int>(parts.size());
  if (choices_.try_emplace(term, Choice{cases, count, weight_count}).second) {
    cases *= count;
    weight_count += count;
  }
  if (cases > most_cases) {
    throw InputError(
        fmt::format("{}: a maximum that helps, or a minimum that hurts, is a choice between "
                    "problems, and these choices make more than {} cases",
                    key_, most_cases));
  }
  const auto weight = [&](int i) {
    return Number::input(first_choice_ + choices_.at(term).first_weight + i);
  };
  Number mixed;
  for (int i = 0; i < count; ++i) mixed += weight(i) * smooth(parts[i], harm);
  for (int i = 0; i < count && harm == 0; ++i) {
    // The chosen branch's own row has room to spare.
    const Number room = weight(i) * frozen(size_of(mixed) + magnitude(mixed) + least_argument);
    rows.push_back({Row::Kind::order, smooth(parts[i], 0) - mixed - room});
  }
  return mixed;
}

std::vector<double> SmoothForm::weights_in(int chosen_case) const {
  std::vector<double> weights(weight_count, faint);
  for (const auto& [term, choice] : choices_)
    weights[choice.first_weight + chosen_case / choice.stride % choice.branches] =
        1 - faint * (choice.branches - 1);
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
  const auto choice = choices_.find(term);
  for (int i = 0; i < std::ssize(node.parts); ++i) {
    if (choice == choices_.end() ||
        i == chosen_case / choice->second.stride % choice->second.branches)
      messages |= messages_of(node.parts[i], chosen_case, known);
  }
  return known[term] = messages;
}

}  // namespace luxveil::formula
