// A problem's formulas, checked and written out for its Bobs and listeners.
#pragma once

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
};

/// It holds where `excess` is at most 0.
struct Constraint {
  Term excess;
  Term bound;  // The right-hand side, which a miss is measured against
};

/// The objectives that have a method of their own.
enum class Familiar : std::uint8_t { no, secrecy_per_watt, secrecy_rate };

struct Statement {
  /// Refuses a bad formula, with the place in it.
  Statement(const Problem& problem, int bobs, int eves);

  Audience audience;
  Terms terms;
  std::string key;  // The objective's setting
  bool maximizes = true;
  Term objective = 0;
  std::vector<Constraint> constraints;
  Familiar familiar = Familiar::no;
};

/// Whether formulas already give this name a meaning.
bool is_built_in(const std::string& name);
/// Refuses what cannot name a number of the user's own.
void require_free_name(const std::string& name);

}  // namespace luxveil::formula
