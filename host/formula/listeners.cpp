// An Eve who is absent from a draw has gains of 0, and is no listener. Most formulas do not mind
// her, since she adds 0 to a total and is never the worst. For the others she takes the gains of
// the first Eve who is there, which leaves a maximum as it is, and a total weighs her by 0.
#include "host/formula/listeners.hpp"

#include <algorithm>
#include <cmath>

namespace luxveil::formula {
namespace {

constexpr int nobody = -1;

Term heard(Terms& terms, Quantity quantity, int message, int user) {
  return user == nobody ? terms.constant(0) : terms.leaf({quantity, message, user});
}

Term sinr_at(Terms& terms, int message, int user) {
  const Term signal = heard(terms, Quantity::signal, message, user);
  return terms.ratio(signal, terms.shifted(heard(terms, Quantity::interference, message, user), 1));
}

std::vector<int> listeners_or_nobody(const Expander& in, int message) {
  const std::vector<int> users = in.statement.audience.listeners_to(message);
  return users.empty() ? std::vector{nobody} : users;
}

/// For each Bob the highest among his listeners, or within `total` and `eve` that listener's own.
Value of_listeners(Expander& in, const std::function<Term(int message, int user)>& function) {
  return in.for_each_bob([&](int bob) {
    if (in.listener && in.listener->is_alone) return function(bob, in.listener->user);
    return in.terms.max(Expander::each(listeners_or_nobody(in, bob),
                                       [&](int user) { return function(bob, user); }));
  });
}

void require_separate(const Expander& in, const Syntax& syntax) {
  if (in.statement.audience.colluding)
    in.refuse(syntax, syntax.name +
                          " is about listeners who stand alone, and these collude; use leak_rate");
}

Value at_the_listener(Expander& in, const Syntax& syntax, Quantity quantity) {
  if (!in.listener)
    in.refuse(syntax, syntax.name +
                          " is one listener's, so it stands inside worst(...), total(...) or "
                          "eve(...)");
  return {heard(in.terms, quantity, in.listener->message, in.listener->user)};
}

/// The function's last argument, as it is for this listener.
Term argument_for(Expander& in, const Syntax& function, const Listener& listener) {
  require_separate(in, function);
  if (in.listener) in.refuse(function, function.name + " cannot stand inside worst, total or eve");
  in.listener = listener;
  const Value value = in.value_of(function.parts.back());
  in.listener.reset();
  return value[listener.message % value.size()];
}

bool is_at(const Terms& terms, Term term, int user) {
  return terms[term].kind == Terms::Kind::leaf && terms[term].leaf.user == user &&
         terms[term].leaf.quantity != Quantity::presence;
}

/// The value of `term` where this Eve hears nothing; NaN if that depends on the design.
double value_if_absent(Terms& terms, Term term, int eve) {
  try {
    for (const Term part : terms.within(term)) {
      if (is_at(terms, part, eve)) term = terms.replaced(term, part, terms.constant(0));
    }
  } catch (const std::domain_error&) {
    return NAN;
  }
  return terms.is_constant(term) ? terms[term].number : NAN;
}

Term presence_of(Terms& terms, int eve) { return terms.leaf({Quantity::presence, -1, eve}); }

/// Whether an absent Eve, who would change a value, is to be left out of it. Where the Eves are
/// uncertain, one who hears nothing counts like any other.
bool leaves_out_the_absent(Expander& in, const Syntax& function) {
  const Doubts& doubts = in.statement.doubts;
  if (doubts.eves && doubts.eves_come_and_go) {
    in.refuse(function, "an Eve who hears nothing would change this " + function.name +
                            ", which is not supported with eve_density and uncertain Eves");
  }
  in.statement.needs_stand_ins = in.statement.needs_stand_ins || !doubts.eves;
  return !doubts.eves;
}

/// Those who write worst(secrecy_rate) for an uncertain channel mean its worst case.
void require_about_listeners(Expander& in, const Syntax& syntax, const Value& branches, int bob) {
  const Terms& terms = in.terms;
  const auto is_his = [&](Term term) { return terms[term].leaf.user == bob; };
  const auto is_hers = [&](Term term) {
    const Leaf& leaf = terms[term].leaf;
    return leaf.user >= 0 && leaf.user != bob && leaf.quantity != Quantity::leak;
  };
  const std::vector<Term> parts = terms.within(branches[0]);
  const bool is_shared =
      branches.size() > 1 ? branches[0] == branches[1] : std::ranges::none_of(parts, is_hers);
  if (in.statement.varies(branches[0]) && !in.within_a_word && is_shared &&
      std::ranges::any_of(parts, is_his)) {
    in.refuse(
        syntax,
        "worst is the highest value among the listeners, and this is no listener's own; for the "
        "worst that the errors or the zone allow, write worst_case(...)");
  }
}

}  // namespace

Value bob_sinr(Expander& in, const Syntax& /*syntax*/) {
  return in.for_each_bob([&](int bob) { return sinr_at(in.terms, bob, bob); });
}

Value eve_sinr(Expander& in, const Syntax& syntax) {
  require_separate(in, syntax);
  return of_listeners(in, [&](int message, int user) { return sinr_at(in.terms, message, user); });
}

Value leak_rate(Expander& in, const Syntax& /*syntax*/) {
  const Audience& audience = in.statement.audience;
  if (audience.colluding && audience.listeners_to(0).size() > 1)
    return in.for_each_bob([&](int bob) { return in.terms.leaf({Quantity::pooled_leak, bob}); });
  return of_listeners(
      in, [&](int message, int user) { return heard(in.terms, Quantity::leak, message, user); });
}

Value eve_signal(Expander& in, const Syntax& syntax) {
  return at_the_listener(in, syntax, Quantity::signal);
}

Value eve_interference(Expander& in, const Syntax& syntax) {
  return at_the_listener(in, syntax, Quantity::interference);
}

Value worst_listener(Expander& in, const Syntax& syntax) {
  Terms& terms = in.terms;
  const int bobs = in.statement.audience.bobs;
  return in.for_each_bob([&](int bob) {
    const std::vector<int> users = listeners_or_nobody(in, bob);
    Value branches;
    for (const int user : users) {
      Term own = argument_for(in, syntax, {bob, user, false});
      if (user >= bobs && users.size() > 1 &&
          !(value_if_absent(terms, own, user) <= terms.range(own).low) &&
          leaves_out_the_absent(in, syntax)) {
        // Where another Bob listens, there may be no Eve to stand in.
        if (users[0] < bobs) {
          const Term present = presence_of(terms, user);
          own = terms.sum(terms.product(present, own),
                          terms.product(terms.difference(terms.constant(1), present), branches[0]));
        }
      }
      branches.push_back(own);
    }
    require_about_listeners(in, syntax, branches, bob);
    return terms.max(branches);
  });
}

Value total_over_listeners(Expander& in, const Syntax& syntax) {
  Terms& terms = in.terms;
  return in.for_each_bob([&](int bob) {
    Term sum = terms.constant(0);
    for (const int user : in.statement.audience.listeners_to(bob)) {
      Term own = argument_for(in, syntax, {bob, user, true});
      if (user >= in.statement.audience.bobs &&
          (in.statement.needs_stand_ins || value_if_absent(terms, own, user) != 0) &&
          leaves_out_the_absent(in, syntax)) {
        own = terms.product(presence_of(terms, user), own);
      }
      sum = terms.sum(sum, own);
    }
    // Without listeners the argument is only checked, for someone who might be one.
    if (in.statement.audience.listeners_to(bob).empty())
      argument_for(in, syntax, {bob, in.statement.audience.bobs, true});
    return sum;
  });
}

Value one_eve(Expander& in, const Syntax& syntax) {
  Terms& terms = in.terms;
  const Audience& audience = in.statement.audience;
  if (audience.eves == 0) in.refuse(syntax, "there are no Eves");
  const int eve = audience.bobs + in.index_from(syntax.parts[0], audience.eves, "an Eve's");
  in.statement.names_eves = true;
  return in.for_each_bob([&](int bob) {
    Term own = argument_for(in, syntax, {bob, eve, true});
    for (const Term part : terms.within(own)) {
      if (in.statement.needs_stand_ins && is_at(terms, part, eve))
        own = terms.replaced(own, part, terms.product(presence_of(terms, eve), part));
    }
    return own;
  });
}

}  // namespace luxveil::formula
