#include "host/formula/derivatives.hpp"

#include <functional>
#include <stdexcept>

namespace luxveil::formula {
namespace {

struct ChainRule {
  Number first;
  Number second_over_first;
};

/// Of a function of one operand.
ChainRule rule_of(Number result) {
  const Number a = Number::at(result.node().a);
  switch (result.node().op) {
    case Graph::Op::inverse:
      return {-result * result, -2 * result};
    case Graph::Op::log_one_plus:
      return {inverse(a + 1), -inverse(a + 1)};
    case Graph::Op::log:
      return {inverse(a), -inverse(a)};
    case Graph::Op::exp:
      return {result, 1};
    case Graph::Op::root:
      return {0.5 * inverse(result), -0.5 * inverse(a)};
    default:
      throw std::logic_error("a corner has no derivative");
  }
}

bool ends_the_chain(const Graph::Node& node) {
  return !node.has_operand() || node.op == Graph::Op::variable || node.op == Graph::Op::frozen;
}

}  // namespace

void add_scaled(Vector& sum, Number factor, const Vector& a) {
  if (factor.is_zero()) return;
  for (const auto& [i, entry] : a) sum[i] += factor * entry;
}

void add_outer(Matrix& sum, Number factor, const Vector& a, const Vector& b) {
  if (factor.is_zero()) return;
  for (const auto& [i, left] : a) {
    const Number scaled = factor * left;
    for (auto right = b.begin(); right != b.end() && right->first <= i; ++right)
      sum[{i, right->first}] += scaled * right->second;
  }
}

Number dot(const Vector& a, const Vector& b) {
  Number sum;
  for (const auto& [i, entry] : a) {
    if (const auto other = b.find(i); other != b.end()) sum += entry * other->second;
  }
  return sum;
}

const Vector& Derivatives::gradient(Number value) {
  if (const auto known = gradients_.find(value.index()); known != gradients_.end())
    return known->second;
  const Graph::Node node = value.node();
  Vector result;
  if (node.op == Graph::Op::variable) result[node.b] = 1;
  if (!ends_the_chain(node)) {
    const Number a = Number::at(node.a);
    const Number b = Number::at(node.b);
    if (node.op == Graph::Op::add || node.op == Graph::Op::multiply) {
      add_scaled(result, node.op == Graph::Op::add ? 1 : b, gradient(a));
      add_scaled(result, node.op == Graph::Op::add ? 1 : a, gradient(b));
    } else if (!gradient(a).empty()) {
      add_scaled(result, rule_of(value).first, gradient(a));
    }
  }
  return gradients_[value.index()] = std::move(result);
}

std::vector<Outer> Derivatives::hessian(
    const std::vector<std::pair<Number, Number>>& weights_and_values) {
  std::map<int, Number, std::greater<>> adjoints;  // Of the nodes that are still to come
  for (const auto& [weight, value] : weights_and_values) adjoints[value.index()] += weight;
  std::vector<Outer> sum;
  const auto add = [&](Number factor, Number left, Number right) {
    if (!gradient(left).empty() && !gradient(right).empty())
      sum.push_back({factor, &gradient(left), &gradient(right)});
  };
  while (!adjoints.empty()) {
    const auto [index, adjoint] = *adjoints.begin();
    adjoints.erase(adjoints.begin());
    const Number value = Number::at(index);
    const Graph::Node node = value.node();
    if (ends_the_chain(node) || gradient(value).empty()) continue;
    const Number a = Number::at(node.a);
    const Number b = Number::at(node.b);
    if (node.op == Graph::Op::add) {
      adjoints[node.a] += adjoint;
      adjoints[node.b] += adjoint;
    } else if (node.op == Graph::Op::multiply) {
      adjoints[node.a] += adjoint * b;
      adjoints[node.b] += adjoint * a;
      add(adjoint, a, b);
      add(adjoint, b, a);
    } else {
      const ChainRule rule = rule_of(value);
      adjoints[node.a] += adjoint * rule.first;
      add(adjoint * rule.first * rule.second_over_first, a, a);
    }
  }
  return sum;
}

}  // namespace luxveil::formula
