#include "host/formula/floors.hpp"

#include <cmath>
#include <optional>

#include "host/formula/algebra.hpp"
#include "kernels/rates/bounds.hpp"

namespace luxveil::formula {
namespace {

/// The row must be of one Bob's rate alone, or of his signal and interference.
std::optional<kernels::Floor> as_a_floor(const Terms& terms, Term row, double unit) {
  const Linear linear = linear_form(terms, row);
  std::map<Quantity, double> factors;
  int bob = -1;
  for (const auto& [part, coefficient] : linear.parts) {
    const Leaf leaf = terms[part].leaf;
    if (terms[part].kind != Terms::Kind::leaf || leaf.user != leaf.message ||
        (bob >= 0 && leaf.user != bob))
      return std::nullopt;
    bob = leaf.user;
    factors[leaf.quantity] = coefficient;
  }
  if (!(linear.constant > 0)) return std::nullopt;
  if (factors.size() == 1 && factors[Quantity::rate] < 0) {
    // 1 + (S + J) / p ≥ (1 + excess) (1 + J / q)
    using Bound = kernels::BobBound;
    const double excess =
        std::expm1(linear.constant / -factors[Quantity::rate] / kernels::bits_per_double_nat);
    const double ratio = Bound::total_noise<> * (1 + excess) / Bound::jamming_noise<> - 1;
    return kernels::Floor{bob, ratio, Bound::total_noise<> * excess / ratio};
  }
  const double jamming = factors[Quantity::interference];
  if (linear.parts.size() != 2 || factors[Quantity::signal] >= 0 || jamming <= 0)
    return std::nullopt;
  return kernels::Floor{bob, jamming / -factors[Quantity::signal],
                        unit * linear.constant / jamming};
}

}  // namespace

kernels::Floors floors_of(const Presolved& problem, double unit) {
  const Terms& terms = problem.terms;
  const Formulation& stated = problem.formulations[0];
  const Linear goal = linear_form(terms, stated.goal);
  if (goal.parts.size() != 1) return {};
  const auto [cost, factor] = *goal.parts.begin();
  if (factor < 0 || terms[cost].leaf.quantity != Quantity::swing_power) return {};
  std::map<int, kernels::Floor> by_bob;
  for (const Term row : stated.rows.inequalities) {
    const std::optional<kernels::Floor> floor = as_a_floor(terms, row, unit);
    if (floor && std::isnormal(floor->ratio * floor->noise)) by_bob.emplace(floor->bob, *floor);
  }
  kernels::Floors floors;
  for (const auto& [bob, floor] : by_bob) floors.each.at(floors.count++) = floor;
  floors.are_all = floors.count == std::ssize(stated.rows.inequalities) &&
                   stated.rows.equalities.empty() && stated.nulls.empty();
  return floors;
}

}  // namespace luxveil::formula
