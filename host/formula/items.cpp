#include "host/formula/items.hpp"

#include <algorithm>
#include <set>

#include "host/formula/monotone.hpp"

namespace luxveil::formula {
namespace {

kernels::LevelKind kind_of(Quantity quantity) {
  using enum kernels::LevelKind;
  if (quantity == Quantity::rate) return rate;
  if (quantity == Quantity::leak) return leak;
  if (quantity == Quantity::sinr) return sinr;
  return quantity == Quantity::signal ? signal : interference;
}

kernels::Level level_of(const Statement& statement, const Leaf& leaf, double rate_snr_factor) {
  const Audience& audience = statement.audience;
  const kernels::LevelForm<double> form = kernels::form_of(kind_of(leaf.quantity), rate_snr_factor);
  const bool together = leaf.user == audience.every_eve();
  const bool is_insider = leaf.user < audience.bobs && leaf.user != leaf.message;
  return {.form = {static_cast<float>(form.a), static_cast<float>(form.b),
                   static_cast<float>(form.gamma)},
          .exact_form = form,
          .message = leaf.message,
          .first_jammer = is_insider ? audience.bobs : 0,
          .first_user = together ? audience.bobs : leaf.user,
          .users = together ? audience.eves : 1,
          .clouds = together && !statement.doubts.zone ? audience.eves : 1,
          .direction = 0,
          .hurts = 0};
}

/// 0 also where constraints pull it both ways.
int harm_to_constraints(const Presolved& problem, Term leaf) {
  std::set<int> signs;
  for (const Term row : problem.formulations[0].rows.inequalities) {
    if (std::ranges::binary_search(problem.terms.within(row), leaf))
      signs.insert(monotonicity(problem.terms, row, leaf));
  }
  return signs.size() == 1 ? *signs.begin() : 0;
}

}  // namespace

Items::Items(const Presolved& of, double rate_snr_factor) : problem(of) {
  const Terms& terms = problem.terms;
  std::vector<Term> roots{problem.objective};
  for (const Limit& limit : problem.limits) roots.push_back(limit.term);
  std::set<Term> leaves;
  for (const Term root : roots) {
    for (const Term term : terms.within(root)) {
      if (terms[term].leaf.quantity == Quantity::uncertain) leaves.insert(term);
    }
  }
  for (const Term leaf : leaves) {
    const Uncertain& entry = problem.uncertain[terms[leaf].leaf.index];
    if (entry.kind != Uncertain::highest && entry.kind != Uncertain::lowest) continue;
    by_entry[terms[leaf].leaf.index] = {true, extremes++};
    levels.push_back(level_of(problem, terms[entry.argument].leaf, rate_snr_factor));
    levels.back().direction = entry.kind == Uncertain::highest ? 1 : -1;
    levels.back().hurts = harm_to_constraints(problem, leaf);
  }
  for (const Term leaf : leaves) {
    if (!by_entry.contains(terms[leaf].leaf.index))
      add_reduction(terms[leaf].leaf.index, harm_to_constraints(problem, leaf), rate_snr_factor);
  }
}

void Items::add_reduction(int entry, int hurts, double rate_snr_factor) {
  const Terms& terms = problem.terms;
  std::vector<Term> leaves = terms.within(problem.uncertain[entry].argument);
  std::erase_if(leaves, [&](Term term) { return terms[term].kind != Terms::Kind::leaf; });
  const auto certain =
      std::ranges::stable_partition(leaves, [&](Term term) { return problem.varies(term); });
  kernels::Reduction reduction{};
  reduction.share = static_cast<float>(problem.uncertain[entry].share);
  reduction.hurts = hurts;
  reduction.first_level = static_cast<int>(levels.size());
  reduction.certain = static_cast<int>(certain.size());
  reduction.levels = static_cast<int>(leaves.size()) - reduction.certain;
  reduction.first_certain =
      reductions.empty() ? 0 : reductions.back().first_certain + reductions.back().certain;
  reduction.first_port = ports;
  ports = reduction.ports(ports).end();
  for (int i = 0; i < reduction.levels; ++i)
    levels.push_back(level_of(problem, terms[leaves[i]].leaf, rate_snr_factor));
  by_entry[entry] = {false, static_cast<int>(reductions.size())};
  reductions.push_back(reduction);
  entries.push_back(entry);
  arguments.push_back(std::move(leaves));
}

// One step of Newton's method gives e^ψ − 1 the digits that it loses for a small ψ.
Number quantity_at(Quantity quantity, Number level) {
  if (quantity == Quantity::rate || quantity == Quantity::leak)
    return level * kernels::bits_per_double_nat;
  const Number whole = exponential(level);
  return whole - 1 + frozen((level - log_one_plus(whole - 1)) * whole);
}

}  // namespace luxveil::formula
