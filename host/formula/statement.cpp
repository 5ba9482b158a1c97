#include "host/formula/statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/uncertain_words.hpp"
#include "host/formula/vocabulary.hpp"
#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

void require_sound_names(const Problem& problem) {
  for (const auto& [name, value] : problem.let) {
    try {
      require_free_name(name);
      if (std::ranges::count(problem.let, name, [](const auto& one) { return one.first; }) > 1)
        throw InputError("it is given twice");
    } catch (const InputError& error) {
      throw InputError(fmt::format("let: {}: {}", shown(name), error.what()));
    }
  }
}

void require_certain(const Statement& statement, const Formula& formula, const Value& value) {
  if (std::ranges::none_of(value, [&](Term term) { return statement.varies(term); })) return;
  formula.refuse(
      0,
      "this depends on channels that are uncertain; say how it is meant, with expected(F), "
      "worst_case(F), quantile(F, P) or probability(A >= B)");
}

Term objective_of(Statement& statement, const Expander::Lets& lets, const Formula& formula) {
  const Value value = Expander(statement, lets, formula).value_of(formula.root);
  if (value.size() > 1)
    formula.refuse(0,
                   "this has a value for each Bob, and an objective is one number; take their "
                   "sum, mean, min or max");
  if (!formula.speaks_of_uncertainty()) return mean_over_truths(statement, value[0]);
  require_certain(statement, formula, value);
  return value[0];
}

void add_comparisons(Statement& statement, const Expander::Lets& lets, const Formula& formula) {
  Expander expander(statement, lets, formula);
  const Value left = expander.value_of(formula.root.parts[0]);
  const Value right = expander.value_of(formula.root.parts[1]);
  require_certain(statement, formula, left);
  require_certain(statement, formula, right);
  const Range bounds{formula.root.kind == Syntax::Kind::at_most ? -HUGE_VAL : 0,
                     formula.root.kind == Syntax::Kind::at_least ? HUGE_VAL : 0};
  for (std::size_t i = 0; i < std::max(left.size(), right.size()); ++i)
    statement.constraints.push_back({left[i % left.size()], right[i % right.size()], bounds});
}

}  // namespace

std::vector<int> Audience::listeners_to(int message) const {
  std::vector<int> users;
  for (int user = untrusted ? 0 : bobs; user < bobs + eves; ++user) {
    if (user != message) users.push_back(user);
  }
  return users;
}

Statement::Statement(const Problem& problem, int bobs, int eves, double static_watts, Doubts whose)
    : audience{bobs, eves, problem.other_bobs == OtherBobs::untrusted && bobs > 1,
               problem.eve_model == EveModel::colluding},
      doubts(std::move(whose)),
      static_power(static_watts) {
  require_sound_names(problem);
  const Formulas formulas(problem);
  key = formulas.objective.key;
  maximizes = formulas.maximizes;
  const auto expand_all = [&] {
    constraints.clear();
    objective = objective_of(*this, problem.let, formulas.objective);
    for (const Formula& one : formulas.constraints) add_comparisons(*this, problem.let, one);
  };
  expand_all();
  // Once one formula needs them, all must allow for them.
  if (needs_stand_ins) expand_all();
}

bool Statement::varies(Term term) const {
  if (!doubts.bobs && !doubts.eves) return false;
  return std::ranges::any_of(terms.within(term), [&](Term part) {
    const Leaf& leaf = terms[part].leaf;
    return leaf.user >= 0 && leaf.quantity != Quantity::presence &&
           (leaf.user < audience.bobs ? doubts.bobs : doubts.eves);
  });
}

bool Statement::is_uncertain(Term term) const {
  return !uncertain.empty() && std::ranges::any_of(terms.within(term), [&](Term part) {
    return terms[part].leaf.quantity == Quantity::uncertain;
  });
}

// Each worst case is an entry of its own, since two that are alike may hurt in different ways.
Term Statement::leaf_for(const Uncertain& entry, Range range) {
  const auto same = std::ranges::find_if(uncertain, [&](const Uncertain& other) {
    return other.kind == entry.kind && other.argument == entry.argument &&
           other.share == entry.share &&
           (entry.kind != Uncertain::worst_case || other.place == entry.place);
  });
  const auto index = static_cast<int>(same - uncertain.begin());
  if (same == uncertain.end()) uncertain.push_back(entry);
  return terms.leaf({.quantity = Quantity::uncertain, .index = index}, range);
}

void Statement::warn(const std::string& warning) {
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

Term Statement::expand(const std::string& text) {
  return objective_of(*this, {}, parse_value(key, text));
}

}  // namespace luxveil::formula
