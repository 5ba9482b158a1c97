#include "host/formula/statement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

const std::vector<std::string> quantity_names{
    "rate",         "leak_rate", "secrecy_rate", "sinr",     "eve_sinr",   "signal",
    "interference", "power",     "swing_power",  "an_power", "eve_signal", "eve_interference"};
const std::vector<std::string> function_names{"log", "log2", "log10", "exp", "sqrt", "db",
                                              "sum", "mean", "min",   "max", "worst"};

/// One number, or one for each Bob.
using Value = std::vector<Term>;

class Expander {
  using Kind = Syntax::Kind;

 public:
  Expander(Statement& statement, const Problem& problem, const Formula& formula)
      : terms_(statement.terms),
        audience_(statement.audience),
        problem_(problem),
        formula_(formula) {}

  Term objective() {
    const Value value = value_of(formula_.root);
    if (value.size() > 1)
      formula_.refuse(0,
                      "this has a value for each Bob, and an objective is one number; take their "
                      "sum, mean, min or max");
    return value[0];
  }

  void add_constraints(std::vector<Constraint>& constraints) {
    const Value excess = value_of(formula_.root);
    const Value bound = value_of(formula_.root.parts[1]);
    for (std::size_t i = 0; i < excess.size(); ++i)
      constraints.push_back({excess[i], bound[i % bound.size()]});
  }

 private:
  Value value_of(const Syntax& syntax) {
    try {
      return expanded(syntax);
    } catch (const std::domain_error& error) {
      formula_.refuse(syntax.place, error.what());
    }
  }

  Value expanded(const Syntax& syntax) {
    switch (syntax.kind) {
      case Kind::number:
        return {terms_.constant(syntax.number)};
      case Kind::name:
        return named(syntax);
      case Kind::call:
        return called(syntax);
      case Kind::list:
        return listed(syntax);
      case Kind::index:
        return indexed(syntax);
      case Kind::negate:
        return each(syntax, [&](Term a) { return terms_.scaled(a, -1); });
      default:
        return paired(syntax, [&](Term a, Term b) { return combined(syntax.kind, a, b); });
    }
  }

  Term combined(Kind kind, Term a, Term b) {
    if (kind == Kind::add) return terms_.sum(a, b);
    if (kind == Kind::subtract || kind == Kind::at_most) return terms_.difference(a, b);
    if (kind == Kind::at_least) return terms_.difference(b, a);
    if (kind == Kind::multiply) return terms_.product(a, b);
    if (kind == Kind::divide) return ratio(a, b);
    return terms_.is_constant(b) ? terms_.power(a, terms_[b].number)
                                 : terms_.exp(terms_.product(b, terms_.log(a)));
  }

  Term ratio(Term a, Term b) { return terms_.product(a, terms_.power(b, -1)); }

  template <class Function>
  Value each(const Syntax& syntax, Function function) {
    Value value = value_of(syntax.parts[0]);
    std::ranges::transform(value, value.begin(), function);
    return value;
  }

  template <class Function>
  Value paired(const Syntax& syntax, Function function) {
    const Value left = value_of(syntax.parts[0]);
    const Value right = value_of(syntax.parts[1]);
    Value value(std::max(left.size(), right.size()));
    for (std::size_t i = 0; i < value.size(); ++i)
      value[i] = function(left[i % left.size()], right[i % right.size()]);
    return value;
  }

  template <class Function>
  Value for_each_bob(Function function) {
    Value value(audience_.bobs);
    for (int bob = 0; bob < audience_.bobs; ++bob) value[bob] = function(bob);
    return value;
  }

  Value listed(const Syntax& syntax) {
    if (std::ssize(syntax.parts) != audience_.bobs) {
      formula_.refuse(
          syntax.place,
          fmt::format("this list has {} value(s), and needs one for each of the {} Bob(s)",
                      syntax.parts.size(), audience_.bobs));
    }
    return for_each_bob([&](int bob) {
      const Value item = value_of(syntax.parts[bob]);
      if (item.size() > 1)
        formula_.refuse(syntax.parts[bob].place,
                        "an item of a list is one number, and this has one for each Bob");
      return item[0];
    });
  }

  Value indexed(const Syntax& syntax) {
    const Value list = value_of(syntax.parts[0]);
    if (std::ssize(list) != audience_.bobs)
      formula_.refuse(syntax.place, "what stands before '[' is one number, not one for each Bob");
    const Value index = value_of(syntax.parts[1]);
    const double bob =
        index.size() == 1 && terms_.is_constant(index[0]) ? terms_[index[0]].number : 0;
    if (bob < 1 || bob > audience_.bobs || bob != std::floor(bob))
      formula_.refuse(syntax.parts[1].place,
                      fmt::format("a Bob's number is a whole one from 1 to {}", audience_.bobs));
    return {list[static_cast<std::size_t>(bob) - 1]};
  }

  /// A listener that is not there hears nothing.
  Term heard(Quantity quantity, int message, int user) {
    return user < 0 ? terms_.constant(0) : terms_.leaf({quantity, message, user});
  }

  Term sinr_at(int message, int user) {
    return ratio(heard(Quantity::signal, message, user),
                 terms_.sum(heard(Quantity::interference, message, user), terms_.constant(1)));
  }

  template <class Function>
  Term highest_among_listeners(int message, Function function) {
    std::vector<int> users = audience_.listeners_to(message);
    if (users.empty()) users = {-1};
    std::ranges::transform(users, users.begin(), function);
    return terms_.max(users);
  }

  Term leak_of(int message) {
    if (audience_.colluding && audience_.listeners_to(message).size() > 1)
      return terms_.leaf({Quantity::pooled_leak, message});
    return highest_among_listeners(message,
                                   [&](int user) { return heard(Quantity::leak, message, user); });
  }

  void require_separate(const Syntax& syntax) const {
    if (audience_.colluding)
      formula_.refuse(
          syntax.place,
          syntax.name + " is about listeners who stand alone, and these collude; use leak_rate");
  }

  Value named(const Syntax& syntax) {
    const std::string& name = syntax.name;
    const auto own = [&](Quantity quantity) {
      return for_each_bob([&](int b) { return heard(quantity, b, b); });
    };
    if (name == "rate") return own(Quantity::rate);
    if (name == "signal") return own(Quantity::signal);
    if (name == "interference") return own(Quantity::interference);
    if (name == "sinr") return for_each_bob([&](int b) { return sinr_at(b, b); });
    if (name == "leak_rate") return for_each_bob([&](int b) { return leak_of(b); });
    if (name == "secrecy_rate") {
      return for_each_bob([&](int b) {
        const Term rate = heard(Quantity::rate, b, b);
        return terms_.difference(rate, leak_of(b));
      });
    }
    if (name == "eve_sinr") {
      require_separate(syntax);
      return for_each_bob([&](int b) {
        return highest_among_listeners(b, [&](int user) { return sinr_at(b, user); });
      });
    }
    if (name == "eve_signal" || name == "eve_interference") {
      if (!listener_)
        formula_.refuse(syntax.place, name + " is one listener's, so it stands inside worst(...)");
      return {heard(name == "eve_signal" ? Quantity::signal : Quantity::interference,
                    listener_->message, listener_->user)};
    }
    if (name == "an_power") return {terms_.leaf({Quantity::an_power})};
    if (name == "swing_power") return {terms_.leaf({Quantity::swing_power})};
    if (name == "power")
      return {
          terms_.sum(terms_.leaf({Quantity::swing_power}), terms_.leaf({Quantity::static_power}))};
    return {terms_.constant(let_value(syntax))};
  }

  [[nodiscard]] double let_value(const Syntax& syntax) const {
    std::vector<std::string> names = quantity_names;
    for (const auto& [name, value] : problem_.let) {
      if (name == syntax.name) return value;
      names.push_back(name);
    }
    if (is_built_in(syntax.name))
      formula_.refuse(syntax.place, fmt::format("{0} is a function; write {0}(...)", syntax.name));
    formula_.refuse(
        syntax.place,
        fmt::format("unknown name {}; did you mean '{}'? A number of your own is named with let",
                    shown(syntax.name), nearest(syntax.name, names)));
  }

  Value called(const Syntax& syntax) {
    const std::string& name = syntax.name;
    if (std::ranges::count(function_names, name) == 0) {
      formula_.refuse(syntax.place,
                      is_built_in(name)
                          ? fmt::format("{0} is not a function; Bob 1's is {0}[1]", name)
                          : fmt::format("unknown function {}; did you mean '{}'?", shown(name),
                                        nearest(name, function_names)));
    }
    const bool extreme = name == "min" || name == "max";
    if (syntax.parts.size() > (extreme ? 2U : 1U))
      formula_.refuse(syntax.place, fmt::format("{} takes {}", name,
                                                extreme ? "one argument or two" : "one argument"));
    if (extreme) {
      const auto extreme_of = [&](const Value& parts) {
        return name == "min" ? terms_.min(parts) : terms_.max(parts);
      };
      if (syntax.parts.size() == 1) return {extreme_of(value_of(syntax.parts[0]))};
      return paired(syntax, [&](Term a, Term b) { return extreme_of({a, b}); });
    }
    if (name == "worst") return worst(syntax);
    if (name == "sum" || name == "mean") {
      const Value parts = value_of(syntax.parts[0]);
      Term total = terms_.constant(0);
      for (const Term part : parts) total = terms_.sum(total, part);
      return {terms_.scaled(total, name == "sum" ? 1 : 1 / static_cast<double>(parts.size()))};
    }
    if (name == "exp") return each(syntax, [&](Term a) { return terms_.exp(a); });
    if (name == "sqrt") return each(syntax, [&](Term a) { return terms_.power(a, 0.5); });
    const double decades = name == "db" ? 10 : 1;
    const double factor =
        name == "log" ? 1 : (name == "log2" ? std::numbers::log2e : decades * std::numbers::log10e);
    return each(syntax, [&](Term a) { return terms_.scaled(terms_.log(a), factor); });
  }

  Value worst(const Syntax& syntax) {
    require_separate(syntax);
    if (listener_) formula_.refuse(syntax.place, "worst cannot stand inside worst");
    Value value = for_each_bob([&](int bob) {
      return highest_among_listeners(bob, [&](int user) {
        listener_ = {Quantity::signal, bob, user};
        const Value own = value_of(syntax.parts[0]);
        return own[bob % own.size()];
      });
    });
    listener_.reset();
    return value;
  }

  Terms& terms_;
  const Audience& audience_;
  const Problem& problem_;
  const Formula& formula_;
  std::optional<Leaf> listener_;  // Inside `worst`
};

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

}  // namespace

bool is_built_in(const std::string& name) {
  return std::ranges::count(quantity_names, name) + std::ranges::count(function_names, name) > 0;
}

void require_free_name(const std::string& name) {
  if (!is_name(name))
    throw InputError("a name has only letters, digits and underscores, and no digit first");
  if (is_built_in(name)) throw InputError("formulas already give this name a meaning");
}

std::vector<int> Audience::listeners_to(int message) const {
  std::vector<int> users;
  for (int user = untrusted ? 0 : bobs; user < bobs + eves; ++user) {
    if (user != message) users.push_back(user);
  }
  return users;
}

Statement::Statement(const Problem& problem, int bobs, int eves)
    : audience{bobs, eves, problem.other_bobs == OtherBobs::untrusted && bobs > 1,
               problem.eve_model == EveModel::colluding} {
  require_sound_names(problem);
  const Formulas formulas(problem);
  key = formulas.objective.key;
  maximizes = formulas.maximizes;
  objective = Expander(*this, problem, formulas.objective).objective();
  for (const Formula& one : formulas.constraints)
    Expander(*this, problem, one).add_constraints(constraints);
  if (!maximizes || !constraints.empty() || audience.untrusted || eves == 0) return;
  const auto is = [&](const std::string& text) {
    return objective == Expander(*this, problem, parse_value(key, text)).objective();
  };
  // A lone Bob is never left with a negative secrecy rate, since sending nothing gives him 0.
  const auto is_secrecy = [&](const std::string& rest) {
    return is("sum(max(0, secrecy_rate))" + rest) || (bobs == 1 && is("secrecy_rate" + rest));
  };
  if (is_secrecy("")) familiar = Familiar::secrecy_rate;
  if (is_secrecy("/ power")) familiar = Familiar::secrecy_per_watt;
}

}  // namespace luxveil::formula
