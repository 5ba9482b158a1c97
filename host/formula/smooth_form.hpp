// A statement without corners: minimise f subject to rows c ≤ 0, all smooth in the powers.
//
// A maximum that hurts becomes an unknown t, with a row a − t for each of its branches. One that
// helps is a choice between problems: each case weighs one branch by nearly 1. Where it may do
// either, the case also gets rows that keep its branch the largest.
#pragma once

#include <map>
#include <vector>

#include "host/formula/powers.hpp"

namespace luxveil::formula {

inline constexpr int most_cases = 256;

/// The formulas' own values: NaN where they are undefined.
class ExactForm {
 public:
  ExactForm(const Terms& terms, Powers& powers) : terms_(terms), powers_(powers) {}
  Number of(Term term);

 private:
  const Terms& terms_;
  Powers& powers_;
  std::map<Term, Number> known_;
};

struct Row {
  enum class Kind : std::uint8_t { constraint, epigraph, order };

  Kind kind;
  Number value;
  Number exact{};  // Of a constraint, with its right-hand side
  Number bound{};
};

/// Rows `first` up to `end` hold an unknown t above its branches.
struct Epigraph {
  int variable;
  std::size_t first, end;
};

class SmoothForm {
 public:
  static constexpr int first_epigraph = 1'000'000;  // Its variable. The powers' come before

  /// The cases' weights are read from the registers that begin at `first_choice`.
  SmoothForm(const Statement& statement, Powers& powers, int first_choice);

  /// How far a value moves when every power changes by its own size.
  Number size_of(Number value);
  /// How far it moves when every amplitude changes by the most that its column's norm allows.
  Number exposure_of(Number value);

  [[nodiscard]] std::vector<double> weights_in(int chosen_case) const;
  /// A bit for each Bob whose message the case's branches are about.
  [[nodiscard]] unsigned messages_in(int chosen_case) const;

  Derivatives derivatives;
  Number objective;
  Number exact_objective;
  std::vector<Row> rows;
  std::vector<Epigraph> epigraphs;  // Inner ones first
  int cases = 1;
  int weight_count = 0;
  bool noise_may_help = false;

 private:
  /// `harm` is 1 if a larger value is worse, -1 if it is better, and 0 if it may be either.
  Number smooth(Term term, int harm);
  Number smoothed(Term term, int harm);
  Number smooth_power(const Terms::Node& node, int harm);
  Number smooth_log(Term term, int harm);
  Number above_all(Term term);
  Number chosen(Term term, int harm);
  unsigned messages_of(Term term, int chosen_case, std::map<Term, unsigned>& known) const;

  struct Choice {
    int stride;  // Cases from one branch to the next
    int branches;
    int first_weight;
  };

  Terms terms_;
  Powers& powers_;
  int first_choice_;
  std::string key_;  // Of the formula in hand
  std::vector<Term> roots_;
  std::map<std::pair<Term, int>, Number> known_;
  std::map<Term, Choice> choices_;
  std::map<int, Number> sizes_;  // Of the epigraphs' variables
  std::map<int, Number> exposures_;
};

}  // namespace luxveil::formula
