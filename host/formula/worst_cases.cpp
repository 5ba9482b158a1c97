#include "host/formula/worst_cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "host/formula/monotone.hpp"
#include "host/formula/poles.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

std::string name_of(const Leaf& leaf, const Audience& audience) {
  const bool listens = leaf.user != leaf.message;
  if (leaf.quantity == Quantity::rate) return "rate";
  if (leaf.quantity == Quantity::leak) return "leak_rate";
  const std::string prefix = listens || leaf.user >= audience.bobs ? "eve_" : "";
  if (leaf.quantity == Quantity::sinr) return prefix + "sinr";
  return prefix + (leaf.quantity == Quantity::signal ? "signal" : "interference");
}

class Resolver {
 public:
  explicit Resolver(Statement& statement) : statement_(statement), terms_(statement.terms) {}

  /// `preference` is 1 where a larger value of `root` is better, and −1 where it is worse.
  Term resolved(Term root, int preference) {
    Term whole = root;
    for (const Term term : terms_.within(root)) {
      const Leaf leaf = terms_[term].leaf;
      if (leaf.quantity != Quantity::uncertain) continue;
      const Uncertain entry = statement_.uncertain[leaf.index];
      if (entry.kind != Uncertain::worst_case) continue;
      const int harm = -preference * monotonicity(terms_, root, term);
      if (harm == 0)
        refuse(entry,
               "it is not clear whether the least or the highest value hurts here; worst_case "
               "must stand where a larger value is always better, or always worse");
      whole = terms_.replaced(whole, term, extreme(entry, harm));
    }
    return whole;
  }

 private:
  [[noreturn]] static void refuse(const Uncertain& entry, const std::string& cause) {
    throw InputError(entry.place + ": " + cause);
  }

  Term extreme(const Uncertain& entry, int harm) {
    const Term argument = with_positive_denominators(terms_, entry.argument);
    if (!is_exact(argument, argument, harm)) {
      statement_.warn(
          entry.place +
          ": a receiver enters this more than once, and each time at her own worst channel. "
          "So it is a bound that always holds, and the true worst case may be better");
    }
    return terms_.rebuilt(argument, [&](Term term) {
      if (terms_[term].kind != Terms::Kind::leaf || !statement_.varies(term)) return term;
      const Leaf leaf = terms_[term].leaf;
      const std::string name = name_of(leaf, statement_.audience);
      const std::string& unbounded = leaf.user < statement_.audience.bobs
                                         ? statement_.doubts.bobs_unbounded
                                         : statement_.doubts.eves_unbounded;
      if (!unbounded.empty()) refuse(entry, unbounded);
      const int direction = harm * monotonicity(terms_, argument, term);
      if (leaf.quantity == Quantity::signal || leaf.quantity == Quantity::interference ||
          direction == 0) {
        refuse(entry,
               fmt::format(
                   "worst_case needs a formula that is monotone in each receiver's rate or SINR, "
                   "and this {} {}; expected, quantile and probability take any formula",
                   direction == 0 ? "is not known to be monotone in" : "uses", name));
      }
      return extreme_of(leaf, direction);
    });
  }

  /// The Eves of a zone are all alike.
  Term extreme_of(Leaf leaf, int direction) {
    const Audience& audience = statement_.audience;
    if (statement_.doubts.zone) leaf.user = std::min(leaf.user, audience.bobs);
    if (leaf.user == audience.every_eve() && direction < 0) {
      std::vector<Term> each;
      for (leaf.user = audience.bobs; leaf.user < audience.every_eve(); ++leaf.user)
        each.push_back(extreme_of(leaf, direction));
      return terms_.max(each);
    }
    const Term level = terms_.leaf(leaf);
    return statement_.leaf_for({direction > 0 ? Uncertain::highest : Uncertain::lowest, level},
                               terms_.range(level));
  }

  /// Only one branch of a maximum that hurts need be at its worst. Elsewhere all parts must, so no
  /// two may share a receiver.
  bool is_exact(Term term, Term root, int harm) {
    const Terms::Node node = terms_[term];
    if (!std::ranges::all_of(node.parts,
                             [&](Term part) { return is_exact_once(part, root, harm); }))
      return false;
    if (node.kind == Terms::Kind::max && harm * monotonicity(terms_, root, term) > 0) return true;
    for (std::size_t i = 0; i < node.parts.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (share_a_receiver(node.parts[i], node.parts[j])) return false;
      }
    }
    return true;
  }

  bool is_exact_once(Term term, Term root, int harm) {
    return !seen_.emplace(term, root, harm).second || is_exact(term, root, harm);
  }

  [[nodiscard]] std::vector<Term> levels_in(Term root) const {
    std::vector<Term> all = terms_.within(root);
    std::erase_if(all, [&](Term term) {
      return terms_[term].kind != Terms::Kind::leaf || !statement_.varies(term);
    });
    return all;
  }

  [[nodiscard]] bool share_a_receiver(Term a, Term b) const {
    const Audience& audience = statement_.audience;
    const std::vector<Term> others = levels_in(b);
    for (const Term own : levels_in(a)) {
      for (const Term other : others) {
        const auto [low, high] = std::minmax(terms_[own].leaf.user, terms_[other].leaf.user);
        if (own != other && (low == high || (low >= audience.bobs && high == audience.every_eve())))
          return true;
      }
    }
    return false;
  }

  Statement& statement_;
  Terms& terms_;
  std::set<std::tuple<Term, Term, int>> seen_;
};

}  // namespace

void resolve_worst_cases(Statement& statement) {
  Resolver resolver(statement);
  statement.objective = resolver.resolved(statement.objective, statement.maximizes ? 1 : -1);
  for (auto& [left, right, bounds] : statement.constraints) {
    const int preference = (std::isinf(bounds.high) ? 1 : 0) - (std::isinf(bounds.low) ? 1 : 0);
    left = resolver.resolved(left, preference);
    right = resolver.resolved(right, -preference);
  }
}

}  // namespace luxveil::formula
