#include "host/formula/uncertain_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/formula/logarithms.hpp"
#include "host/formula/monotone.hpp"
#include "host/formula/poles.hpp"
#include "luxveil/results.hpp"

namespace luxveil::formula {
namespace {

/// S / (1 + J) at a receiver who is uncertain, as one leaf.
Term with_sinr_leaves(Statement& statement, Term root) {
  Terms& terms = statement.terms;
  for (const Term term : terms.within(root)) {
    const Leaf leaf = terms[term].leaf;
    if (leaf.quantity != Quantity::signal || !statement.varies(term)) continue;
    const Term noise =
        terms.shifted(terms.leaf({Quantity::interference, leaf.message, leaf.user}), 1);
    root = terms.replaced(root, terms.ratio(term, noise),
                          terms.leaf({Quantity::sinr, leaf.message, leaf.user}));
  }
  return root;
}

/// The highest of one quantity over all the Eves, as one leaf.
Term with_eves_together(Statement& statement, Term root) {
  Terms& terms = statement.terms;
  const Audience& audience = statement.audience;
  if (audience.eves < 2 || !statement.doubts.eves) return root;
  return terms.rebuilt(root, [&](Term term) {
    if (terms[term].kind != Terms::Kind::max) return term;
    std::vector<Term> parts = terms[term].parts;
    for (const Term part : std::vector(parts)) {
      Leaf leaf = terms[part].leaf;
      if (leaf.user != audience.bobs) continue;
      const auto is_alike = [&](Term other) {
        const Leaf& own = terms[other].leaf;
        return own.quantity == leaf.quantity && own.message == leaf.message &&
               own.user >= audience.bobs && own.user != audience.every_eve();
      };
      if (std::ranges::count_if(parts, is_alike) < audience.eves) continue;
      std::erase_if(parts, is_alike);
      leaf.user = audience.every_eve();
      parts.push_back(terms.leaf(leaf));
    }
    return terms.max(parts);
  });
}

Term in_levels(Statement& statement, Term term) {
  if (!statement.varies(term)) return term;
  return with_eves_together(statement,
                            simplified(statement.terms, with_sinr_leaves(statement, term)));
}

Term mean_of_levels(Statement& statement, Term term) {
  Terms& terms = statement.terms;
  if (!statement.varies(term)) return term;
  const Terms::Node node = terms[term];
  const bool has_a_factor = node.kind == Terms::Kind::product &&
                            !(statement.varies(node.parts[0]) && statement.varies(node.parts[1]));
  if (node.kind != Terms::Kind::sum && !has_a_factor)
    return statement.leaf_for({Uncertain::mean, with_positive_denominators(terms, term)},
                              terms.range(term));
  const Term first = mean_of_levels(statement, node.parts[0]);
  return terms.with_parts(term, {first, mean_of_levels(statement, node.parts[1])});
}

/// What is monotone or certain moves out of a quantile. A positive quantity may span decades, so
/// its quantile is found among its logarithms.
Term quantile_of_levels(Statement& statement, Term term, double share) {
  Terms& terms = statement.terms;
  if (!statement.varies(term)) return term;
  std::vector<Term> varying;
  Linear certain = linear_form(terms, term);
  for (const auto& [part, coefficient] : certain.parts) {
    if (statement.varies(part)) varying.push_back(part);
  }
  Linear rest;
  for (const Term part : varying) rest.parts.insert(certain.parts.extract(part));
  if (certain.constant != 0 || !certain.parts.empty())
    return terms.sum(term_of(terms, certain),
                     quantile_of_levels(statement, term_of(terms, rest), share));
  const auto through = [&](Term inner, int direction) {
    return terms.replaced(term, inner,
                          quantile_of_levels(statement, inner, direction > 0 ? share : 1 - share));
  };
  if (const std::optional<Monotone> outer = outer_function(terms, term))
    return through(outer->argument, outer->direction);
  const Terms::Node node = terms[term];
  for (std::size_t i = 0; i < 2 && node.kind == Terms::Kind::product; ++i) {
    const int sign = terms.range(node.parts[i]).sign();
    if (!statement.varies(node.parts[i]) && sign != 0) return through(node.parts[1 - i], sign);
  }
  if (terms.range(term).low < 0 || is_clamped(terms, term) || node.leaf.quantity == Quantity::leak)
    return statement.leaf_for({Uncertain::quantile, term, share}, terms.range(term));
  return terms.exp(statement.leaf_for({Uncertain::quantile, expanded_logarithm(terms, term), share},
                                      {-HUGE_VAL, HUGE_VAL}));
}

/// The words' argument, for each Bob.
Value argument_of(Expander& in, const Syntax& word, const Syntax& argument) {
  if (in.within_a_word)
    in.refuse(word,
              word.name + " cannot stand inside expected, worst_case, quantile or probability");
  in.within_a_word = true;
  const Value value = in.value_of(argument);
  in.within_a_word = false;
  return Expander::each(value, [&](Term term) { return in_levels(in.statement, term); });
}

/// It is at least 0 where the limit holds.
Term margin_of(Terms& terms, const Limit& limit) {
  std::vector<Term> sides;
  if (std::isfinite(limit.bounds.low))
    sides.push_back(terms.shifted(limit.term, -limit.bounds.low));
  if (std::isfinite(limit.bounds.high))
    sides.push_back(terms.shifted(terms.scaled(limit.term, -1), limit.bounds.high));
  return terms.min(sides);
}

bool is_a_probability(const Statement& statement, Term term) {
  const Leaf& leaf = statement.terms[term].leaf;
  return leaf.quantity == Quantity::uncertain &&
         statement.uncertain[leaf.index].kind == Uncertain::probability;
}

bool is_resolved(double share) { return std::min(share, 1 - share) >= least_tail * (1 - 1e-9); }

}  // namespace

Term mean_over_truths(Statement& statement, Term term) {
  return mean_of_levels(statement, in_levels(statement, term));
}

Value expected_value(Expander& in, const Syntax& syntax) {
  return Expander::each(argument_of(in, syntax, syntax.parts[0]),
                        [&](Term term) { return mean_of_levels(in.statement, term); });
}

Value quantile_of(Expander& in, const Syntax& syntax) {
  const Value value = argument_of(in, syntax, syntax.parts[0]);
  return Expander::paired(value, in.value_of(syntax.parts[1]), [&](Term term, Term share) {
    if (!in.terms.is_constant(share) || !is_resolved(in.terms[share].number))
      in.refuse(syntax.parts[1],
                fmt::format("a quantile's probability is a number from {} to {}; for the "
                            "extreme, write worst_case(...)",
                            least_tail, 1 - least_tail));
    return quantile_of_levels(in.statement, term, in.terms[share].number);
  });
}

Value probability_of(Expander& in, const Syntax& syntax) {
  const Syntax& event = syntax.parts[0];
  if (event.kind != Syntax::Kind::at_least && event.kind != Syntax::Kind::at_most)
    in.refuse(
        event,
        "probability takes a comparison by '>=' or '<=', as in probability(secrecy_rate >= 1)");
  const Range bounds =
      event.kind == Syntax::Kind::at_least ? Range{0, HUGE_VAL} : Range{-HUGE_VAL, 0};
  const Value left = argument_of(in, syntax, event.parts[0]);
  return Expander::paired(left, argument_of(in, syntax, event.parts[1]), [&](Term a, Term b) {
    Terms& terms = in.terms;
    const Limit limit = limit_of(terms, {a, b, bounds});
    const Range range = terms.range(limit.term);
    if (limit.bounds.holds(range)) return terms.constant(1);
    if (std::max(limit.bounds.low, range.low) > std::min(limit.bounds.high, range.high) ||
        limit.bounds.low == HUGE_VAL || limit.bounds.high == -HUGE_VAL)
      return terms.constant(0);
    return in.statement.leaf_for(
        {Uncertain::probability, margin_of(terms, limit), 0, in.place_of(syntax)}, {0, 1});
  });
}

Value worst_case_of(Expander& in, const Syntax& syntax) {
  return Expander::each(argument_of(in, syntax, syntax.parts[0]), [&](Term term) {
    if (!in.statement.varies(term)) return term;
    return in.statement.leaf_for({Uncertain::worst_case, term, 0, in.place_of(syntax)},
                                 in.terms.range(term));
  });
}

std::vector<Limit> as_limits_on_quantiles(Statement& statement, const Limit& limit) {
  Terms& terms = statement.terms;
  const std::vector<Term> parts = terms.within(limit.term);
  const auto found =
      std::ranges::find_if(parts, [&](Term term) { return is_a_probability(statement, term); });
  if (found == parts.end()) return {limit};
  const std::string place = statement.uncertain[terms[*found].leaf.index].place;
  const Rows rows = rows_of(terms, {limit});
  if (rows.impossible || !rows.equalities.empty()) return {limit};
  std::vector<Limit> limits;
  for (const Term row : rows.inequalities) {
    const Limit own = limits.emplace_back(reduced(terms, {row, {-HUGE_VAL, 0}}));
    if (!is_a_probability(statement, own.term)) continue;
    const bool is_a_floor = std::isfinite(own.bounds.low);
    const double missed = 1 - (is_a_floor ? own.bounds.low : own.bounds.high);
    const Term margin = statement.uncertain[terms[own.term].leaf.index].argument;
    if (!is_resolved(missed)) {
      throw InputError(
          fmt::format("{}: a bound on a probability is from {} to {}; for what must always "
                      "hold, write worst_case(...)",
                      place, least_tail, 1 - least_tail));
    }
    limits.back() = reduced(terms, {quantile_of_levels(statement, margin, missed),
                                    is_a_floor ? Range{0, HUGE_VAL} : Range{-HUGE_VAL, 0}});
  }
  return limits;
}

}  // namespace luxveil::formula
