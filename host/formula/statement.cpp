#include "host/formula/statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

Term objective_of(Statement& statement, const Expander::Lets& lets, const Formula& formula) {
  const Value value = Expander(statement, lets, formula).value_of(formula.root);
  if (value.size() > 1)
    formula.refuse(0,
                   "this has a value for each Bob, and an objective is one number; take their "
                   "sum, mean, min or max");
  return value[0];
}

void add_comparisons(Statement& statement, const Expander::Lets& lets, const Formula& formula) {
  Expander expander(statement, lets, formula);
  const Value left = expander.value_of(formula.root.parts[0]);
  const Value right = expander.value_of(formula.root.parts[1]);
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

Statement::Statement(const Problem& problem, int bobs, int eves, double static_watts)
    : audience{bobs, eves, problem.other_bobs == OtherBobs::untrusted && bobs > 1,
               problem.eve_model == EveModel::colluding},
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

Term Statement::expand(const std::string& text) {
  return objective_of(*this, {}, parse_value(key, text));
}

}  // namespace luxveil::formula
