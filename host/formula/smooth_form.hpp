// A problem without corners: minimise f subject to rows c ≤ 0 and h = 0, all smooth in the powers.
//
// A maximum that hurts becomes an unknown t, with a row a − t for each of its branches. One that
// helps is a choice between problems: each case weighs one branch by nearly 1. Where it may do
// either, the case also gets rows that keep its branch the largest.
#pragma once

#include <map>
#include <vector>

#include "host/formula/derivatives.hpp"
#include "host/formula/powers.hpp"
#include "host/formula/presolve.hpp"

namespace luxveil::formula {

inline constexpr int most_cases = 256;

struct Row {
  enum class Kind : std::uint8_t { constraint, equality, null, epigraph, order };

  Kind kind;
  Number value;
  Number size;
  Number multiplier;  // Carried from step to step
  Number exact{};     // Of a constraint or an equality
  double bound = 0;   // The size of the constant that it compares with
  bool is_soft = false;

  [[nodiscard]] bool is_inequality() const { return kind != Kind::equality && kind != Kind::null; }
};

/// Rows `first` up to `end` hold an unknown t above its branches.
struct Epigraph {
  int variable;
  std::size_t first, end;
};

class SmoothForm {
 public:
  static constexpr int first_epigraph = 1'000'000;  // Its variable. The powers' come before

  SmoothForm(const Presolved& problem, const Formulation& formulation, Powers& powers);

  /// A new register, which a candidate keeps from step to step.
  Number carry() { return Number::input(powers_.ports.carried(carried++)); }

  /// How far a value moves when every power changes by its own size.
  Number size_of(Number value);
  /// How far it moves when every amplitude changes by the most that its column's norm allows.
  Number exposure_of(Number value);

  /// What each carried weight of a branch is set to.
  [[nodiscard]] std::vector<std::pair<Number, double>> weights_in(int chosen_case) const;
  /// A bit for each Bob whose message the case's branches are about.
  [[nodiscard]] unsigned messages_in(int chosen_case) const;

  Derivatives derivatives;
  Number objective;
  Number exact_objective;
  std::vector<Row> rows;
  std::vector<Epigraph> epigraphs;  // Inner ones first
  int cases = 1;
  int carried = 0;
  bool noise_may_help = false;
  bool in_logarithms = false;

 private:
  struct Choice {
    int stride;  // Cases from one branch to the next
    std::vector<Number> weights;
    double faint;  // The weight of a branch that is not chosen
  };

  /// `sense` is the problem's monotonicity in the term: 1 if a larger value is worse, -1 if it is
  /// better, and 0 if it may be either.
  Number smooth(Term term, int sense);
  Number smoothed(Term term, int sense);
  Number smooth_atom(Atom atom, Term argument, int sense);
  Number smooth_log(Term argument, int sense);
  Number smooth_max(Term term, int sense);
  Number above_all(const std::vector<Term>& branches, bool softly);
  Number chosen(Term term, int sense);
  void note_effect_of_noise(const Leaf& leaf, int sense);
  [[nodiscard]] bool may_be_negative(Term term) const;
  void add_row(Row::Kind kind, Number value);
  unsigned messages_of(Term term, int chosen_case, std::map<Term, unsigned>& known) const;

  Terms terms_;
  const std::vector<Uncertain>& uncertain_;
  Powers& powers_;
  std::string key_;  // Of the formula in hand
  std::vector<Term> roots_;
  std::map<std::pair<Term, int>, Number> known_;
  std::map<Term, Choice> choices_;
  std::map<int, Number> sizes_;  // Of the epigraphs' variables
  std::map<int, Number> exposures_;
};

}  // namespace luxveil::formula
