// The names that formulas know.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/formula/expander.hpp"

namespace luxveil::formula {

struct Word {
  struct Arguments {
    int fewest, most;
  };

  std::string_view name;
  Arguments arguments;  // None for a quantity
  Value (*expand)(Expander& in, const Syntax& syntax);
  /// `let` may not take it. Any word that is added must leave this off, as users' own numbers may
  /// already have its name.
  bool is_reserved = false;

  [[nodiscard]] bool is_function() const { return arguments.most > 0; }
};

/// Null if there is none.
const Word* find_word(std::string_view name);
std::vector<std::string> names_of_words(bool functions);

bool is_reserved(const std::string& name);
/// Refuses what cannot name a number of the user's own.
void require_free_name(const std::string& name);

}  // namespace luxveil::formula
