// A problem's formulas, checked and written out for its Bobs and listeners.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/formula/syntax.hpp"
#include "host/formula/terms.hpp"

namespace luxveil::formula {

/// Who listens to each Bob's message.
struct Audience {
  int bobs = 1;
  int eves = 0;
  bool untrusted = false;
  bool colluding = false;

  /// As users: the Bobs count first, and then the Eves.
  [[nodiscard]] std::vector<int> listeners_to(int message) const;
  /// Whether a user hears a column as interference with a message. A Bob who listens to another's
  /// message is taken to know all the other messages.
  [[nodiscard]] bool is_jammed_by(int column, int message, int user) const {
    return column != message && (column >= bobs || user >= bobs || user == message);
  }
};

/// It holds where left − right lies within the bounds.
struct Comparison {
  Term left, right;
  Range bounds;
};

struct Statement {
  /// Refuses a bad formula, with the place in it.
  Statement(const Problem& problem, int bobs, int eves, double static_watts);

  /// Of a formula that has one value, and is known to be sound.
  Term expand(const std::string& text);

  Audience audience;
  double static_power;
  Terms terms;
  std::string key;  // The objective's setting
  bool maximizes = true;
  Term objective = 0;
  std::vector<Comparison> constraints;
  bool names_eves = false;  // So they must keep their order
  /// An absent Eve's zeros would change the value, so she takes the gains of the first who is
  /// there.
  bool needs_stand_ins = false;
  std::map<Term, std::string> divisions;  // Where each reciprocal was typed
  std::vector<std::string> warnings;
};

}  // namespace luxveil::formula
