// A formula as it was typed. The reference shares this much with the other back ends.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "luxveil/problem.hpp"

namespace luxveil::formula {

inline constexpr std::size_t longest_formula = 2000;
inline constexpr int deepest_nesting = 32;
inline constexpr std::size_t most_constraints = 64;

inline constexpr const char* paper_objective = "sum(max(0, secrecy_rate)) / power";

inline constexpr std::array<std::string_view, 4> uncertain_words{"expected", "worst_case",
                                                                 "quantile", "probability"};

struct Syntax {
  enum class Kind : std::uint8_t {
    number,
    name,
    call,  // Of the function `name`, on the parts
    list,
    index,  // The first part at the second
    negate,
    add,
    subtract,
    multiply,
    divide,
    raise,
    at_least,
    at_most,
    equal
  };

  Kind kind = Kind::number;
  std::size_t place = 0;  // In the text's characters, from 0
  double number = 0;
  std::string name{};
  std::vector<Syntax> parts{};
};

struct Formula {
  std::string key;  // The setting that gave it
  std::string text;
  Syntax root;

  [[nodiscard]] bool speaks_of_uncertainty() const;
  /// Names the setting and the place.
  [[nodiscard]] std::string at(std::size_t place) const;
  /// Throws an InputError that does.
  [[noreturn]] void refuse(std::size_t place, const std::string& cause) const;
};

Formula parse_value(const std::string& key, const std::string& text);
/// The root is `at_least`, `at_most` or `equal`.
Formula parse_constraint(const std::string& key, const std::string& text);

/// Letters, digits and underscores, and no digit first.
bool is_name(std::string_view text);

/// Whether the problem has formulas of its own.
bool is_stated(const Problem& problem);
/// Whether they use any of the `uncertain_words`.
bool speaks_of_uncertainty(const Problem& problem);

/// A problem's formulas. Without an objective, it has the paper's.
struct Formulas {
  explicit Formulas(const Problem& problem);

  /// As a number, not as a function.
  [[nodiscard]] bool mention(const std::string& name) const;
  [[nodiscard]] bool call(std::string_view name) const;

  bool maximizes;
  Formula objective;
  std::vector<Formula> constraints;
};

}  // namespace luxveil::formula
