// By recursive descent:
//
//   constraint = sum (">=" | "<=" | "==") sum
//   sum        = product {("+" | "-") product}
//   product    = signed {("*" | "/") signed}
//   signed     = ("-" | "+") signed | indexed ["^" signed]
//   indexed    = atom {"[" sum "]"}
//   atom       = number | "probability(" constraint ")" | name ["(" sums ")"]
//              | "(" sum ")" | "[" sums "]"
#include "host/formula/syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "host/model/words.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

bool is_in_name(char letter) {
  return is_digit(letter) || letter == '_' || (letter >= 'a' && letter <= 'z') ||
         (letter >= 'A' && letter <= 'Z');
}

/// What papers, web pages and MATLAB write, and how the parser reads it.
constexpr std::array<std::pair<std::string_view, std::string_view>, 31> other_spellings{
    {{"−", "-"},      {"–", "-"},      {"‐", "-"},      {"‑", "-"},      {"×", "*"},
     {"·", "*"},      {"⋅", "*"},      {"∗", "*"},      {".*", "*"},     {"÷", "/"},
     {"∕", "/"},      {"⁄", "/"},      {"./", "/"},     {".^", "^"},     {"²", "^2"},
     {"³", "^3"},     {"≥", ">="},     {"⩾", ">="},     {"≧", ">="},     {"≤", "<="},
     {"⩽", "<="},     {"≦", "<="},     {"π", "pi"},     {"₂", "2"},      {"₁₀", "10"},
     {"\u00A0", " "}, {"\u2002", " "}, {"\u2003", " "}, {"\u2009", " "}, {"\u202F", " "},
     {"\u200B", ""}}};

std::size_t characters_in(std::string_view text) {
  return std::ranges::count_if(
      text, [](char byte) { return static_cast<unsigned char>(byte) >> 6U != 2; });
}

class Parser {
  using enum Syntax::Kind;

 public:
  explicit Parser(const Formula& formula) : formula_(formula) {
    std::size_t place = 0;
    for (std::string_view rest = formula.text; !rest.empty() && place <= longest_formula;) {
      const auto* other = std::ranges::find_if(
          other_spellings, [&](const auto& one) { return rest.starts_with(one.first); });
      const auto [typed, read] =
          other != other_spellings.end() ? *other : std::pair(rest.substr(0, 1), rest.substr(0, 1));
      plain_ += read;
      places_.resize(plain_.size(), place);
      place += characters_in(typed);
      rest.remove_prefix(typed.size());
    }
    if (place > longest_formula)
      formula.refuse(longest_formula,
                     fmt::format("a formula has at most {} characters", longest_formula));
    places_.push_back(place);
    text_ = plain_;
    skip_spaces();
  }

  Syntax value() {
    Syntax whole = sum();
    if (next_is_one_of("<>="))
      refuse("an objective is one number; a comparison belongs in subject_to");
    require_end();
    return whole;
  }

  Syntax constraint() {
    Syntax left = sum();
    const std::size_t place = here();
    const Syntax::Kind relation = take_relation();
    Syntax right = sum();
    if (next_is_one_of("<>=")) refuse("a constraint has one comparison; give each apart");
    if (next_is_one_of(",;&") || next_word() == "and")
      refuse("this is one constraint; give each its own --subject-to, or its own item of a list");
    require_end();
    return joined(relation, place, std::move(left), std::move(right));
  }

 private:
  static Syntax joined(Syntax::Kind kind, std::size_t place, Syntax left, Syntax right) {
    Syntax both{kind, place};
    both.parts.push_back(std::move(left));
    both.parts.push_back(std::move(right));
    return both;
  }

  Syntax::Kind take_relation() {
    if (take(">=")) return at_least;
    if (take("<=")) return at_most;
    if (!take("==")) refuse(expected("'==', '>=' or '<='"));
    return equal;
  }

  Syntax sum() {
    Syntax left = product();
    while (next_is_one_of("+-")) {
      const std::size_t place = here();
      const Syntax::Kind kind = take_one() == '+' ? add : subtract;
      left = joined(kind, place, std::move(left), product());
    }
    return left;
  }

  Syntax product() {
    Syntax left = signed_power();
    while (next_is_one_of("*/")) {
      if (text_.substr(at_).starts_with("**")) refuse("a power is written with '^'");
      const std::size_t place = here();
      const Syntax::Kind kind = take_one() == '*' ? multiply : divide;
      left = joined(kind, place, std::move(left), signed_power());
    }
    return left;
  }

  /// Every recursion passes through here.
  Syntax signed_power() {
    if (depth_++ > deepest_nesting)
      refuse(fmt::format("a formula nests at most {} deep", deepest_nesting));
    Syntax result{negate, here()};
    if (take("-")) {
      result.parts.push_back(signed_power());
    } else if (take("+")) {
      result = signed_power();
    } else {
      result = indexed();
      const std::size_t place = here();
      if (take("^")) result = joined(raise, place, std::move(result), signed_power());
    }
    --depth_;
    return result;
  }

  Syntax indexed() {
    Syntax whole = atom();
    for (std::size_t place = here(); take("["); place = here()) {
      whole = joined(index, place, std::move(whole), sum());
      require("]");
    }
    return whole;
  }

  Syntax atom() {
    Syntax found{list, here()};
    if (take("(")) {
      found = sum();
      require(")");
    } else if (take("[")) {
      found.parts = sums("]");
    } else if (next_is_one_of("0123456789.")) {
      found.kind = number;
      const auto [end, error] =
          std::from_chars(text_.data() + at_, text_.data() + text_.size(), found.number);
      if (error != std::errc()) refuse("this is not a finite number");
      pass(end - text_.data() - at_);
      if (lower_case(next_word()) == "db")
        refuse(
            fmt::format("numbers have no units; write 10^({0} / 10), or compare db(...) with {0}",
                        found.number));
    } else {
      found.name = next_word();
      if (found.name.empty()) refuse(expected("a number, a name or '('"));
      pass(found.name.size());
      found.kind = take("(") ? call : name;
      if (found.kind == call) found.parts = found.name == "probability" ? event() : sums(")");
    }
    return found;
  }

  std::vector<Syntax> event() {
    std::vector<Syntax> parts;
    parts.push_back(sum());
    if (next_is_one_of("<>=")) {
      const std::size_t place = here();
      const Syntax::Kind relation = take_relation();
      parts[0] = joined(relation, place, std::move(parts[0]), sum());
    }
    require(")");
    return parts;
  }

  std::vector<Syntax> sums(std::string_view closing) {
    std::vector<Syntax> parts;
    do parts.push_back(sum());
    while (take(","));
    require(closing);
    return parts;
  }

  [[nodiscard]] std::size_t here() const { return places_[at_]; }
  [[nodiscard]] std::string next_word() const {
    const std::string_view rest = text_.substr(at_);
    return {rest.begin(), std::ranges::find_if_not(rest, is_in_name)};
  }
  void skip_spaces() { at_ = std::min(text_.find_first_not_of(" \t\r\n", at_), text_.size()); }
  void pass(std::size_t letters) {
    at_ += letters;
    skip_spaces();
  }
  [[nodiscard]] bool next_is_one_of(std::string_view letters) const {
    return at_ < text_.size() && letters.find(text_[at_]) != std::string_view::npos;
  }
  char take_one() {
    const char letter = text_[at_];
    pass(1);
    return letter;
  }
  bool take(std::string_view word) {
    const bool there = text_.substr(at_).starts_with(word);
    if (there) pass(word.size());
    return there;
  }
  void require(std::string_view word) {
    if (!take(word)) refuse(expected(fmt::format("'{}'", word)));
  }
  void require_end() const {
    if (at_ < text_.size()) refuse(expected("an operator or the end"));
  }
  [[nodiscard]] std::string expected(const std::string& what) const {
    return fmt::format("expected {}, not {}", what,
                       at_ < text_.size() ? shown(text_.substr(at_)) : "the end");
  }
  [[noreturn]] void refuse(const std::string& cause) const { formula_.refuse(here(), cause); }

  const Formula& formula_;
  std::string plain_;
  std::vector<std::size_t> places_;  // Of each byte of that, among the characters that were typed
  std::string_view text_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

bool mentions(const Syntax& syntax, const std::string& name) {
  return (syntax.kind == Syntax::Kind::name && syntax.name == name) ||
         std::ranges::any_of(syntax.parts,
                             [&](const Syntax& part) { return mentions(part, name); });
}

bool calls(const Syntax& syntax, std::string_view name) {
  return (syntax.kind == Syntax::Kind::call && syntax.name == name) ||
         std::ranges::any_of(syntax.parts, [&](const Syntax& part) { return calls(part, name); });
}

}  // namespace

bool Formula::speaks_of_uncertainty() const {
  return std::ranges::any_of(uncertain_words,
                             [&](std::string_view word) { return calls(root, word); });
}

bool Formulas::call(std::string_view name) const {
  return calls(objective.root, name) || std::ranges::any_of(constraints, [&](const Formula& one) {
           return calls(one.root, name);
         });
}

bool speaks_of_uncertainty(const Problem& problem) {
  if (!is_stated(problem)) return false;
  const Formulas formulas(problem);
  return std::ranges::any_of(uncertain_words,
                             [&](std::string_view word) { return formulas.call(word); });
}

std::string Formula::at(std::size_t place) const {
  return fmt::format("{}: character {} of {}", key, place + 1, shown(text));
}

void Formula::refuse(std::size_t place, const std::string& cause) const {
  throw InputError(at(place) + ": " + cause);
}

Formula parse_value(const std::string& key, const std::string& text) {
  Formula formula{key, text, {}};
  formula.root = Parser(formula).value();
  return formula;
}

Formula parse_constraint(const std::string& key, const std::string& text) {
  Formula formula{key, text, {}};
  formula.root = Parser(formula).constraint();
  return formula;
}

bool is_name(std::string_view text) {
  return !text.empty() && !is_digit(text[0]) && std::ranges::all_of(text, is_in_name);
}

bool is_stated(const Problem& problem) {
  return problem.maximize || problem.minimize || !problem.subject_to.empty();
}

Formulas::Formulas(const Problem& problem) : maximizes(!problem.minimize) {
  if (problem.maximize && problem.minimize)
    throw InputError("minimize: there is one objective, so give either this or maximize");
  if (problem.subject_to.size() > most_constraints)
    throw InputError(
        fmt::format("subject_to: there may be at most {} constraints", most_constraints));
  objective = maximizes ? parse_value("maximize", problem.maximize.value_or(paper_objective))
                        : parse_value("minimize", problem.minimize.value_or(""));
  for (const std::string& text : problem.subject_to)
    constraints.push_back(parse_constraint("subject_to", text));
}

bool Formulas::mention(const std::string& name) const {
  return mentions(objective.root, name) ||
         std::ranges::any_of(constraints,
                             [&](const Formula& one) { return mentions(one.root, name); });
}

}  // namespace luxveil::formula
