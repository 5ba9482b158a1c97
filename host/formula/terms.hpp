// A formula as single numbers, for a given count of Bobs and listeners. Equal terms are one term,
// and each knows the range of its values, from which follows whether a maximum helps or hurts.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <vector>

namespace luxveil::formula {

/// What a formula is made of. All but the powers belong to one Bob's message.
enum class Quantity : std::uint8_t {
  signal,        // S at a user
  interference,  // J at a user
  rate,          // C_B
  leak,          // C_E at a user
  pooled_leak,   // C_E of all the listeners together
  static_power,
  swing_power,
  an_power
};

struct Leaf {
  Quantity quantity = Quantity::static_power;
  int message = -1;
  int user = -1;  // Counts the Bobs, and then the Eves

  auto operator<=>(const Leaf&) const = default;
};

using Term = int;

struct Range {
  double low, high;

  /// 1 or -1 if the values keep one sign, and otherwise 0.
  [[nodiscard]] int sign() const { return low >= 0 ? 1 : (high <= 0 ? -1 : 0); }
};

class Terms {
 public:
  enum class Kind : std::uint8_t { constant, leaf, sum, product, power, log, exp, max };

  struct Node {
    Kind kind;
    std::vector<Term> parts{};
    double number = 0;  // The constant, or the exponent
    Leaf leaf{};

    auto operator<=>(const Node&) const = default;
  };

  /// These throw std::domain_error where they meet a constant that the search cannot hold.
  Term constant(double value);
  Term leaf(Leaf leaf);
  Term sum(Term a, Term b);
  Term product(Term a, Term b);
  Term scaled(Term a, double factor) { return product(constant(factor), a); }
  Term difference(Term a, Term b) { return sum(a, scaled(b, -1)); }
  Term power(Term base, double exponent);
  Term log(Term a);
  Term exp(Term a);
  Term max(std::vector<Term> parts);
  Term min(std::vector<Term> parts);

  /// Terms whose largest is `factor` × this one. A maximum among them is opened up where that adds
  /// no more terms than it has parts.
  std::vector<Term> branches(Term term, double factor = 1);

  /// The references last until a term is added.
  [[nodiscard]] const Node& operator[](Term term) const { return nodes_[term]; }
  [[nodiscard]] Range range(Term term) const { return ranges_[term]; }
  [[nodiscard]] bool is_constant(Term term) const { return nodes_[term].kind == Kind::constant; }

  /// Whether any term divides by, or takes the logarithm of, what may be 0.
  [[nodiscard]] bool has_a_pole() const;

 private:
  Term add(const Node& node, Range range);

  std::vector<Node> nodes_;
  std::vector<Range> ranges_;
  std::map<Node, Term> known_;
};

}  // namespace luxveil::formula
