// Writes one formula out as terms. What each name means is in vocabulary.cpp.
#pragma once

#include <functional>
#include <optional>

#include "host/formula/statement.hpp"

namespace luxveil::formula {

/// One number, or one for each Bob. With one Bob the two are alike.
using Value = std::vector<Term>;

/// Someone who hears a Bob's message. User -1 hears nothing.
struct Listener {
  int message;
  int user;
  bool is_alone;  // `eve_sinr` and `leak_rate` are her own, not the worst listener's
};

class Expander {
 public:
  using Lets = std::vector<std::pair<std::string, double>>;

  Expander(Statement& of, const Lets& lets, const Formula& formula)
      : statement(of), terms(of.terms), lets_(lets), formula_(formula) {}

  Value value_of(const Syntax& syntax);
  /// Of a built-in quantity.
  Value named(const std::string& name, const Syntax& at);
  /// A constant from 1 to `count`, as an index from 0.
  int index_from(const Syntax& syntax, int count, const std::string& whose);

  Value for_each_bob(const std::function<Term(int)>& function) const;
  static Value each(Value value, const std::function<Term(Term)>& function);
  /// A single number goes with each item of a list.
  static Value paired(const Value& left, const Value& right,
                      const std::function<Term(Term, Term)>& function);

  [[nodiscard]] std::string place_of(const Syntax& syntax) const {
    return formula_.at(syntax.place);
  }
  [[noreturn]] void refuse(const Syntax& at, const std::string& cause) const;
  void warn(const Syntax& at, const std::string& cause);

  Statement& statement;
  Terms& terms;
  std::optional<Listener> listener;  // Inside `worst`, `total` and `eve`
  bool within_a_word = false;        // Of the `uncertain_words`

 private:
  Value expanded(const Syntax& syntax);
  Term combined(const Syntax& syntax, Term a, Term b);
  Value listed(const Syntax& syntax);
  Value indexed(const Syntax& syntax);
  Value of_name(const Syntax& syntax);
  Value of_call(const Syntax& syntax);
  void require_moderate(Term term) const;

  const Lets& lets_;
  const Formula& formula_;
};

}  // namespace luxveil::formula
