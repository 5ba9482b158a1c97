#include "host/formula/expander.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/formula/vocabulary.hpp"
#include "host/model/words.hpp"

namespace luxveil::formula {
namespace {

/// Leaves double precision room for the products of a few.
constexpr double largest_typed = 1e50;

/// A wild guess would run, and solve another problem.
std::string guess_or_list(const std::string& name, const std::vector<std::string>& known) {
  const std::optional<std::string> guess = near_miss(name, known);
  return guess ? fmt::format("did you mean '{}'?", *guess)
               : fmt::format("there are {}.", fmt::join(known, ", "));
}

}  // namespace

Value Expander::value_of(const Syntax& syntax) {
  try {
    Value value = expanded(syntax);
    for (const Term term : value) require_moderate(term);
    return value;
  } catch (const std::domain_error& error) {
    refuse(syntax, error.what());
  }
}

void Expander::require_moderate(Term term) const {
  const double size = terms.is_constant(term) ? std::abs(terms[term].number) : 0;
  if (size == 0 || (size <= largest_typed && size >= 1 / largest_typed)) return;
  throw std::domain_error(
      fmt::format("this comes to {:g}, and a number must be 0 or from {:g} to {:g} in size",
                  terms[term].number, 1 / largest_typed, largest_typed));
}

Value Expander::expanded(const Syntax& syntax) {
  switch (syntax.kind) {
    case Syntax::Kind::number:
      return {terms.constant(syntax.number)};
    case Syntax::Kind::name:
      return of_name(syntax);
    case Syntax::Kind::call:
      return of_call(syntax);
    case Syntax::Kind::list:
      return listed(syntax);
    case Syntax::Kind::index:
      return indexed(syntax);
    case Syntax::Kind::negate:
      return each(value_of(syntax.parts[0]), [&](Term a) { return terms.scaled(a, -1); });
    default:
      const Value left = value_of(syntax.parts[0]);
      return paired(left, value_of(syntax.parts[1]),
                    [&](Term a, Term b) { return combined(syntax, a, b); });
  }
}

Term Expander::combined(const Syntax& syntax, Term a, Term b) {
  using Kind = Syntax::Kind;
  if (syntax.kind == Kind::add) return terms.sum(a, b);
  if (syntax.kind == Kind::subtract) return terms.difference(a, b);
  if (syntax.kind == Kind::multiply) return terms.product(a, b);
  if (syntax.kind == Kind::raise && !terms.is_constant(b))
    return terms.exp(terms.product(b, terms.log(a)));
  const bool divides = syntax.kind == Kind::divide;
  const Term power = divides ? terms.power(b, -1) : terms.power(a, terms[b].number);
  if (!statement.divisions.contains(power)) statement.divisions[power] = formula_.at(syntax.place);
  return divides ? terms.product(a, power) : power;
}

Value Expander::for_each_bob(const std::function<Term(int)>& function) const {
  Value value(statement.audience.bobs);
  for (int bob = 0; bob < statement.audience.bobs; ++bob) value[bob] = function(bob);
  return value;
}

Value Expander::each(Value value, const std::function<Term(Term)>& function) {
  std::ranges::transform(value, value.begin(), function);
  return value;
}

Value Expander::paired(const Value& left, const Value& right,
                       const std::function<Term(Term, Term)>& function) {
  Value value(std::max(left.size(), right.size()));
  for (std::size_t i = 0; i < value.size(); ++i)
    value[i] = function(left[i % left.size()], right[i % right.size()]);
  return value;
}

Value Expander::listed(const Syntax& syntax) {
  if (std::ssize(syntax.parts) != statement.audience.bobs) {
    refuse(syntax, fmt::format("this list has {} value(s), and needs one for each of the {} Bob(s)",
                               syntax.parts.size(), statement.audience.bobs));
  }
  return for_each_bob([&](int bob) {
    const Value item = value_of(syntax.parts[bob]);
    if (item.size() > 1)
      refuse(syntax.parts[bob], "an item of a list is one number, and this has one for each Bob");
    return item[0];
  });
}

Value Expander::indexed(const Syntax& syntax) {
  const Value list = value_of(syntax.parts[0]);
  if (std::ssize(list) != statement.audience.bobs)
    refuse(syntax, "what stands before '[' is one number, not one for each Bob");
  return {list[index_from(syntax.parts[1], statement.audience.bobs, "a Bob's")]};
}

int Expander::index_from(const Syntax& syntax, int count, const std::string& whose) {
  const Value index = value_of(syntax);
  const double number =
      index.size() == 1 && terms.is_constant(index[0]) ? terms[index[0]].number : 0;
  if (number < 1 || number > count || number != std::floor(number))
    refuse(syntax, fmt::format("{} number is a whole one from 1 to {}", whose, count));
  return static_cast<int>(number) - 1;
}

Value Expander::named(const std::string& name, const Syntax& at) {
  return find_word(name)->expand(*this, at);
}

Value Expander::of_name(const Syntax& syntax) {
  std::vector<std::string> known = names_of_words(false);
  for (const auto& [name, value] : lets_) {
    if (name == syntax.name) return {terms.constant(value)};
    known.push_back(name);
  }
  const Word* word = find_word(syntax.name);
  if (word == nullptr) {
    refuse(syntax, fmt::format("unknown name {}; {} A number of your own is named with let",
                               shown(syntax.name), guess_or_list(syntax.name, known)));
  }
  if (word->is_function())
    refuse(syntax, fmt::format("{0} is a function; write {0}(...)", syntax.name));
  return word->expand(*this, syntax);
}

Value Expander::of_call(const Syntax& syntax) {
  const Word* word = find_word(syntax.name);
  if (word == nullptr) {
    refuse(syntax,
           fmt::format("unknown function {}; {} A power is written with '^'", shown(syntax.name),
                       guess_or_list(syntax.name, names_of_words(true))));
  }
  if (!word->is_function())
    refuse(syntax, fmt::format("{0} is not a function; Bob 1's is {0}[1]", syntax.name));
  const auto [fewest, most] = word->arguments;
  if (std::ssize(syntax.parts) < fewest || std::ssize(syntax.parts) > most) {
    refuse(syntax,
           fmt::format("{} takes {}{}", syntax.name, fewest == 1 ? "one argument" : "two arguments",
                       most > fewest ? " or two" : ""));
  }
  return word->expand(*this, syntax);
}

void Expander::refuse(const Syntax& at, const std::string& cause) const {
  formula_.refuse(at.place, cause);
}

void Expander::warn(const Syntax& at, const std::string& cause) {
  statement.warn(place_of(at) + ": " + cause);
}

}  // namespace luxveil::formula
