#include "host/formula/presolve.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/formula/algebra.hpp"
#include "host/formula/monotone.hpp"
#include "host/formula/poles.hpp"
#include "host/formula/tightness.hpp"
#include "host/formula/uncertain_words.hpp"
#include "host/formula/worst_cases.hpp"
#include "kernels/search/tuning.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

/// Without its constant, and with ±1 as its largest coefficient.
Term up_to_scale(Terms& terms, Term term) {
  Linear linear = linear_form(terms, simplified(terms, term));
  linear.constant = 0;
  return term_of(terms, linear.times(1 / linear.scale()));
}

/// Where one factor alone may vanish or turn negative, and is to be large, the goal is minus that
/// factor times the others. So P / s, √s / √P and max(0, s) / P all become −s / P.
Term with_leading_factor(Terms& terms, Term goal) {
  const Monomial monomial = monomial_form(terms, goal);
  const auto may_vanish = [&](const auto& factor) { return !terms.is_positive(factor.first); };
  if (monomial.factors.size() < 2 || std::ranges::count_if(monomial.factors, may_vanish) != 1)
    return goal;
  const auto [leader, unit] = *std::ranges::find_if(monomial.factors, may_vanish);
  if (!(monomial.coefficient * unit < 0)) return goal;
  const Terms::Node node = terms[leader];
  const bool has_floor =
      node.kind == Terms::Kind::max && node.parts.size() == 2 && node.parts[0] == terms.constant(0);
  Term product = has_floor ? node.parts[1] : leader;
  for (const auto& [factor, exponent] : monomial.factors) {
    if (factor != leader) product = terms.product(product, terms.power(factor, exponent / unit));
  }
  return up_to_scale(terms, terms.scaled(product, -1));
}

/// Strips what is monotone from around a term that is to be least. Where that would let the search
/// leave a function's domain, a limit keeps it there.
Term stripped(Terms& terms, Term term, std::vector<Limit>& limits) {
  int sign = 1;
  for (std::vector<Term> seen;;) {
    while (const std::optional<Monotone> outer = outer_function(terms, term)) {
      term = outer->argument;
      sign *= outer->direction;
      if (outer->needs_positive && sign > 0)
        limits.push_back(reduced(terms, {term, {0, HUGE_VAL}}));
    }
    const Term goal = with_leading_factor(terms, up_to_scale(terms, terms.scaled(term, sign)));
    if (std::ranges::count(seen, goal) > 0) return goal;
    seen.push_back(goal);
    const Linear linear = linear_form(terms, goal);
    sign = linear.parts.size() == 1 && linear.parts.begin()->second < 0 ? -1 : 1;
    term = contracted(terms, terms.scaled(goal, sign));
  }
}

/// The quantity that a row holds below `cap` times the noise, or times the noise and what jams it.
std::optional<Leaf> capped_by(const Terms& terms, Term row, double cap) {
  const Linear linear = linear_form(terms, row).times(1 / linear_form(terms, row).scale());
  std::optional<Leaf> capped;
  for (const auto& [part, coefficient] : linear.parts) {
    if (terms[part].kind != Terms::Kind::leaf) return std::nullopt;
    const Leaf& leaf = terms[part].leaf;
    if (coefficient < 0 && coefficient >= -cap && leaf.quantity == Quantity::interference) continue;
    if (coefficient < 0 || capped || leaf.quantity == Quantity::presence ||
        leaf.quantity == Quantity::rate || leaf.quantity == Quantity::swing_power ||
        leaf.quantity == Quantity::uncertain)
      return std::nullopt;
    capped = leaf;
  }
  return linear.constant <= 0 && linear.constant >= -cap ? capped : std::nullopt;
}

/// The nulls that meet a row, if it caps one quantity so low, or a sum of such.
std::vector<Leaf> nulls_for(Terms& terms, Term row, double cap) {
  const Linear linear = linear_form(terms, row);
  const auto adds = [&](const auto& part) {
    return part.second * terms.range(part.first).sign() > 0;
  };
  std::vector<Term> pieces{row};
  if (linear.parts.size() > 1 && std::ranges::all_of(linear.parts, adds)) {
    std::vector<Limit> each;
    each.reserve(linear.parts.size());
    for (const auto& [part, coefficient] : linear.parts)
      each.push_back(
          reduced(terms, {terms.scaled(part, coefficient), {-HUGE_VAL, -linear.constant}}));
    pieces = rows_of(terms, each).inequalities;
  }
  std::vector<Leaf> nulls;
  for (const Term piece : pieces) {
    const std::optional<Leaf> leaf = capped_by(terms, piece, cap);
    if (!leaf || (leaf->quantity == Quantity::an_power && cap > 0)) return {};
    nulls.push_back(*leaf);
  }
  return nulls;
}

Formulation with_nulls(Terms& terms, Formulation formulation, double cap) {
  std::erase_if(formulation.rows.inequalities, [&](Term row) {
    const std::vector<Leaf> nulls = nulls_for(terms, row, cap);
    std::ranges::copy(nulls, std::back_inserter(formulation.nulls));
    return !nulls.empty();
  });
  return formulation;
}

/// Without the inequalities that always hold, and with those that are forced tight as equalities.
Rows with_room(Terms& terms, Rows rows) {
  const auto always_holds = [&](Term row) { return seems_always_tight(terms, row); };
  std::erase_if(rows.inequalities, always_holds);
  std::erase_if(rows.equalities,
                [&](Term row) { return always_holds(row) && always_holds(terms.scaled(row, -1)); });
  const std::vector<Term> all = std::exchange(rows.inequalities, {});
  for (std::size_t i = 0; i < all.size(); ++i)
    (is_forced_tight(terms, all, i) ? rows.equalities : rows.inequalities).push_back(all[i]);
  return rows;
}

void find_familiar(Presolved& problem) {
  const Formulation& plain = problem.formulations[0];
  if (!plain.rows.inequalities.empty() || !plain.rows.equalities.empty() || !plain.nulls.empty() ||
      plain.rows.impossible || problem.audience.untrusted || problem.audience.eves == 0 ||
      problem.doubts.bobs || problem.doubts.eves)
    return;
  Terms& terms = problem.terms;
  for (const auto& [familiar, rest] :
       {std::pair{Familiar::secrecy_rate, ""}, {Familiar::secrecy_per_watt, "/ power"}}) {
    const Term clamped = problem.expand(std::string("sum(max(0, secrecy_rate))") + rest);
    std::vector<Limit> none;
    if (plain.goal == stripped(terms, terms.scaled(clamped, -1), none)) problem.familiar = familiar;
  }
}

}  // namespace

Presolved::Presolved(Statement statement, double sinr_floor) : Statement(std::move(statement)) {
  keep_denominators_on_their_sides(*this);
  resolve_worst_cases(*this);
  if (sinr_floor > 0) {
    const Term noise = terms.shifted(terms.leaf({Quantity::interference, 0, 0}), 1);
    constraints.push_back({terms.ratio(terms.leaf({Quantity::signal, 0, 0}), noise),
                           terms.constant(sinr_floor),
                           {0, HUGE_VAL}});
  }
  for (const Comparison& comparison : constraints)
    std::ranges::copy(as_limits_on_quantiles(*this, limit_of(terms, comparison)),
                      std::back_inserter(limits));
  std::vector<Limit> searched = limits;
  const Term goal = stripped(terms, terms.scaled(objective, maximizes ? -1 : 1), searched);
  formulations = {with_nulls(terms, {goal, with_room(terms, rows_of(terms, searched)), {}}, 0)};
  if (std::ranges::any_of(formulations[0].rows.inequalities, [&](Term row) {
        return seems_always_tight(terms, terms.scaled(row, -1));
      })) {
    warnings.emplace_back(
        "subject_to: an inequality can at best be met exactly, and the search needs room inside "
        "it; write what it forces with ==");
  }
  if (std::ranges::any_of(formulations[0].rows.equalities,
                          [&](Term row) { return is_uncertain(row); }))
    throw InputError(
        "subject_to: what depends on uncertain channels cannot be made equal to a value; bound it "
        "on one side");
  const Formulation nulled = with_nulls(terms, formulations[0], kernels::tuning::cap_near_null);
  if (nulled.nulls.size() > formulations[0].nulls.size()) formulations.push_back(nulled);
  forbids_noise = std::ranges::count(nulled.nulls, Quantity::an_power, &Leaf::quantity) > 0;
  find_familiar(*this);
}

}  // namespace luxveil::formula
