// A formula as single numbers, for a given count of Bobs and listeners. Equal terms are one term,
// a term comes after its parts, and each knows the range of its values.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "host/formula/atoms.hpp"

namespace luxveil::formula {

/// What a formula is made of.
enum class Quantity : std::uint8_t {
  signal,        // S of a message at a user
  interference,  // J there
  rate,          // C_B
  leak,          // C_E of a message at a user
  pooled_leak,   // C_E of all its listeners together
  swing_power,
  an_power,
  sinr,        // Only where the receiver is uncertain
  uncertain,   // An entry of Statement::uncertain
  presence,    // 1, or 0 for an Eve who is absent from the draw
  placeholder  // Stands for an argument, where two functions are compared
};

struct Leaf {
  Quantity quantity = Quantity::placeholder;
  int message = -1;
  int user = -1;  // Counts the Bobs, and then the Eves
  int index = -1;

  auto operator<=>(const Leaf&) const = default;
};

using Term = int;

/// Leaves single precision room to square it.
inline constexpr double largest_constant = 1e18;

class Terms {
 public:
  enum class Kind : std::uint8_t { constant, leaf, sum, product, atom, max };

  /// A constant part of a sum or a product comes first.
  struct Node {
    Kind kind;
    std::vector<Term> parts{};
    double number = 0;
    Atom atom{};
    Leaf leaf{};

    auto operator<=>(const Node&) const = default;
    [[nodiscard]] bool is(Atom::Function function) const {
      return kind == Kind::atom && atom.function == function;
    }
  };

  Terms();

  /// These throw std::domain_error where a constant is not finite, or the terms are too many.
  Term constant(double value);
  Term leaf(Leaf leaf);
  Term leaf(Leaf leaf, Range range);
  Term sum(Term a, Term b);
  Term product(Term a, Term b);
  Term apply(Atom atom, Term a);
  Term max(std::vector<Term> parts);

  Term scaled(Term a, double factor) { return product(constant(factor), a); }
  Term shifted(Term a, double offset) { return sum(constant(offset), a); }
  Term difference(Term a, Term b) { return sum(a, scaled(b, -1)); }
  Term ratio(Term a, Term b) { return product(a, power(b, -1)); }
  Term power(Term base, double exponent) { return apply({Atom::power, exponent}, base); }
  Term log(Term a) { return apply({Atom::log}, a); }
  Term exp(Term a) { return apply({Atom::exp}, a); }
  Term abs(Term a) { return max({a, scaled(a, -1)}); }
  Term min(std::vector<Term> parts);

  /// The same operation as this term's, on other parts.
  Term with_parts(Term term, const std::vector<Term>& parts);
  /// `root`, with `by` wherever it has `part`.
  Term replaced(Term root, Term part, Term by);

  /// `root`, with `change` applied to each term once its parts have been changed.
  Term rebuilt(Term root, const std::function<Term(Term)>& change);

  /// The term itself and all that it is made of, parts first.
  [[nodiscard]] std::vector<Term> within(Term root) const;
  /// Its value where these terms have these values, and any other leaf is 0.
  [[nodiscard]] double value(Term root, std::map<Term, double> known) const;

  /// The references last until a term is added.
  [[nodiscard]] const Node& operator[](Term term) const { return nodes_[term]; }
  [[nodiscard]] Range range(Term term) const { return ranges_[term]; }
  [[nodiscard]] bool is_constant(Term term) const { return nodes_[term].kind == Kind::constant; }
  /// Whether it is above 0 for every design, though it may come as near to 0 as it likes.
  [[nodiscard]] bool is_positive(Term term) const { return positive_[term]; }

  /// Whether no design can take it outside the domain of a logarithm or a root.
  [[nodiscard]] bool is_always_defined(Term root) const;
  /// Whether it divides by, or takes the logarithm of, what may be 0.
  [[nodiscard]] bool has_a_pole(Term root) const;

 private:
  Term add(const Node& node, Range range, bool positive = false);
  double value_within(Term term, std::map<Term, double>& known) const;

  std::vector<Node> nodes_;
  std::vector<Range> ranges_;
  std::vector<bool> positive_;
  std::map<Node, Term> known_;
};

}  // namespace luxveil::formula
