#include "host/formula/poles.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/limits.hpp"
#include "host/formula/monotone.hpp"

namespace luxveil::formula {
namespace {

bool has_an_odd_pole(const Terms& terms, Term term) {
  const Terms::Node& node = terms[term];
  return node.is(Atom::power) && node.atom.has_pole() && node.atom.value(-1) < 0;
}

/// base^exponent, for the bases on one side of 0.
Term one_sided_power(Terms& terms, Term base, double exponent, int side) {
  return terms.scaled(terms.exp(terms.scaled(terms.log(terms.scaled(base, side)), exponent)), side);
}

class SideKeeper {
 public:
  explicit SideKeeper(Statement& statement) : statement_(statement), terms_(statement.terms) {
    for (const Comparison& comparison : statement.constraints)
      limits_.push_back(limit_of(terms_, comparison));
  }

  /// `preference` is 1 where a larger value of the root is better, -1 where it is worse, and 0
  /// in a constraint.
  Term kept(Term root, int preference) {
    for (const Term term : terms_.within(root)) {
      if (kept_.contains(term)) continue;
      std::vector<Term> parts = terms_[term].parts;
      for (Term& part : parts) part = kept_.at(part);
      const Atom atom = terms_[term].atom;
      const bool is_odd_pole = has_an_odd_pole(terms_, term);
      if (is_odd_pole && terms_.range(parts[0]).sign() == 0)
        parts[0] = simplified(terms_, parts[0]);
      Term own = terms_.with_parts(term, parts);
      if (is_odd_pole && terms_.range(parts[0]).sign() == 0) {
        const int side = side_of(term, preference * monotonicity(terms_, root, term));
        own = one_sided_power(terms_, parts[0], atom.exponent, side);
      }
      kept_[term] = own;
    }
    return kept_.at(root);
  }

 private:
  [[nodiscard]] bool constraints_forbid(Term denominator, int side) {
    const Limit wanted = reduced(terms_, {terms_.scaled(denominator, side), {0, HUGE_VAL}});
    return std::ranges::any_of(limits_, [&](const Limit& limit) {
      return limit.term == wanted.term && std::max(limit.bounds.low, wanted.bounds.low) >=
                                              std::min(limit.bounds.high, wanted.bounds.high);
    });
  }

  /// Positive, unless the constraints say otherwise, or the search would run to the pole from that
  /// side while silence does not lie there.
  int side_of(Term reciprocal, int preference) {
    const Term denominator = terms_[reciprocal].parts[0];
    for (const int side : {1, -1}) {
      if (constraints_forbid(denominator, -side) || constraints_forbid(reciprocal, -side))
        return side;
    }
    const double in_silence = terms_.value(denominator, {});
    const int side = preference > 0 && in_silence <= 0 ? -1 : 1;
    const auto place = statement_.divisions.find(reciprocal);
    if ((side < 0 || in_silence < 0) && place != statement_.divisions.end()) {
      statement_.warn(fmt::format(
          "{}: this denominator can pass through 0, and only designs that keep it {} count; to "
          "choose its side, bound it in subject_to",
          place->second, side > 0 ? "positive" : "negative"));
    }
    return side;
  }

  Statement& statement_;
  Terms& terms_;
  std::vector<Limit> limits_;
  std::map<Term, Term> kept_;
};

}  // namespace

Term with_positive_denominators(Terms& terms, Term root) {
  return terms.rebuilt(root, [&](Term term) {
    const Terms::Node node = terms[term];
    return has_an_odd_pole(terms, term) && terms.range(node.parts[0]).sign() == 0
               ? one_sided_power(terms, node.parts[0], node.atom.exponent, 1)
               : term;
  });
}

void keep_denominators_on_their_sides(Statement& statement) {
  SideKeeper keeper(statement);
  statement.objective = keeper.kept(statement.objective, statement.maximizes ? 1 : -1);
  for (Comparison& comparison : statement.constraints) {
    comparison.left = keeper.kept(comparison.left, 0);
    comparison.right = keeper.kept(comparison.right, 0);
  }
}

}  // namespace luxveil::formula
