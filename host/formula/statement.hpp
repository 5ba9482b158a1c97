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

  /// As a user, whichever Eve has the most of a quantity.
  [[nodiscard]] int every_eve() const { return bobs + eves; }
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

/// Whose channels are uncertain.
struct Doubts {
  bool bobs = false;
  bool eves = false;
  bool zone = false;
  bool eves_come_and_go = false;
  /// Why they have no worst case, if they have none.
  std::string bobs_unbounded{};
  std::string eves_unbounded{};
};

/// A number that sums up a term over all the channels that there may be.
struct Uncertain {
  enum Kind : std::uint8_t {
    mean,
    quantile,
    probability,  // That the argument is at least 0
    worst_case,   // Until it is known which way hurts
    highest,      // Of one leaf
    lowest
  };

  Kind kind;
  Term argument;
  double share = 0;     // Below a quantile
  std::string place{};  // Where it was typed
};

struct Statement {
  /// Refuses a bad formula, with the place in it.
  Statement(const Problem& problem, int bobs, int eves, double static_watts, Doubts whose = {});

  /// Whether it differs from one truth to another.
  [[nodiscard]] bool varies(Term term) const;
  [[nodiscard]] bool is_uncertain(Term term) const;
  Term leaf_for(const Uncertain& entry, Range range);
  void warn(const std::string& warning);

  /// Of a formula that has one value, and is known to be sound.
  Term expand(const std::string& text);

  Audience audience;
  Doubts doubts;
  double static_power;
  Terms terms;
  std::string key;  // The objective's setting
  bool maximizes = true;
  Term objective = 0;
  std::vector<Comparison> constraints;
  std::vector<Uncertain> uncertain;
  bool names_eves = false;  // So they must keep their order
  /// An absent Eve's zeros would change the value, so she takes the gains of the first who is
  /// there.
  bool needs_stand_ins = false;
  std::map<Term, std::string> divisions;  // Where each reciprocal was typed
  std::vector<std::string> warnings;
};

}  // namespace luxveil::formula
