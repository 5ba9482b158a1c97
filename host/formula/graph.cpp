#include "host/formula/graph.hpp"

#include <bit>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace luxveil::formula {
namespace {

using Op = Graph::Op;

/// A few times what the largest rooms need for the usual formulas.
constexpr int most_nodes = 8'000'000;

thread_local Graph* recording = nullptr;

Number recorded(Op op, Number a, int b = 0) {
  return Number::at(Graph::current().add({op, a.index(), b}));
}

bool is_constant(Number a) { return a.node().op == Op::constant; }

Number unary(Op op, Number a, double (*fold)(double)) {
  return is_constant(a) && std::isfinite(fold(a.node().number)) ? Number(fold(a.node().number))
                                                                : recorded(op, a);
}

/// A constant comes first, and otherwise the older one.
Number commuting(Op op, Number a, Number b) {
  if (is_constant(b) || (!is_constant(a) && b.index() < a.index())) std::swap(a, b);
  return recorded(op, a, b.index());
}

/// The constant factor of a product, and the rest.
std::pair<double, Number> factored(Number a) {
  const Graph::Node node = a.node();
  if (node.op != Op::multiply || !is_constant(Number::at(node.a))) return {1, a};
  return {Number::at(node.a).node().number, Number::at(node.b)};
}

}  // namespace

Graph::Graph() : outer_(std::exchange(recording, this)) { add({Op::constant}); }
Graph::~Graph() { recording = outer_; }
Graph& Graph::current() { return *recording; }

std::size_t Graph::Hash::operator()(const Node& node) const {
  const std::uint64_t operands =
      std::uint64_t{static_cast<unsigned>(node.a)} << 32U | static_cast<unsigned>(node.b);
  return operands * 0x9E3779B97F4A7C15U + std::bit_cast<std::uint64_t>(node.number) +
         static_cast<unsigned>(node.op);
}

int Graph::add(const Node& node) {
  if (size() == most_nodes) throw std::length_error("the graph is full");
  const auto [place, is_new] = known_.try_emplace(node, size());
  if (is_new) nodes_.push_back(node);
  return place->second;
}

Number::Number(double value)
    : index_(value == 0 ? 0 : Graph::current().add({.op = Op::constant, .number = value})) {}

Number Number::at(int index) {
  Number number;
  number.index_ = index;
  return number;
}

Number Number::input(int register_index) {
  return at(Graph::current().add({Op::input, register_index}));
}

Number& Number::operator+=(Number other) { return *this = *this + other; }

Number operator+(Number a, Number b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  if (is_constant(a) && is_constant(b)) return a.node().number + b.node().number;
  return commuting(Op::add, a, b);
}

Number operator*(Number a, Number b) {
  if (a.is_zero() || b.is_zero()) return 0;
  if (is_constant(b)) std::swap(a, b);
  if (is_constant(b)) return a.node().number * b.node().number;
  if (!is_constant(a)) return commuting(Op::multiply, a, b);
  const auto [factor, rest] = factored(b);
  const double whole = factor * a.node().number;
  return whole == 1 ? rest : commuting(Op::multiply, whole, rest);
}

Number inverse(Number a) {
  return unary(Op::inverse, a, [](double x) { return 1 / x; });
}
Number log_one_plus(Number a) {
  return unary(Op::log_one_plus, a, [](double x) { return std::log1p(x); });
}
Number logarithm(Number a) {
  return unary(Op::log, a, [](double x) { return std::log(x); });
}
Number exponential(Number a) {
  return unary(Op::exp, a, [](double x) { return std::exp(x); });
}
Number root(Number a) {
  return unary(Op::root, a, [](double x) { return std::sqrt(x); });
}

Number magnitude(Number a) {
  const auto [factor, rest] = factored(a);
  return unary(Op::magnitude, rest, [](double x) { return std::abs(x); }) * std::abs(factor);
}

Number larger(Number a, Number b) {
  if (is_constant(a) && is_constant(b)) return std::max(a.node().number, b.node().number);
  return a.index() == b.index() ? a : commuting(Op::larger, a, b);
}

Number variable(Number value, int number) { return recorded(Op::variable, value, number); }
Number frozen(Number value) { return is_constant(value) ? value : recorded(Op::frozen, value); }

Number is_above_zero(Number a) { return frozen(smaller(larger(a * 1e20, 0), 1)); }

Number with_derivatives(Number x, Number value, Number first, Number second) {
  const Number change = x - frozen(x);
  return frozen(value) + change * (frozen(first) + change * frozen(second * 0.5));
}

}  // namespace luxveil::formula
