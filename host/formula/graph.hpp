// Arithmetic that is recorded instead of done. Each operation is recorded once, however often it
// is asked for, and constants are folded.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "kernels/program/tape.hpp"

namespace luxveil::formula {

class Graph {
 public:
  enum class Op : std::uint8_t {
    constant,
    input,  // From the register a
    add,
    multiply,
    inverse,
    log_one_plus,
    log,
    exp,
    root,
    magnitude,
    larger,
    variable,  // Has the value of a, and derivatives are taken with respect to it. b is its number
    frozen,    // Has the value of a, and no derivatives
  };

  struct Node {
    Op op;
    int a = 0;
    int b = 0;
    double number = 0;

    bool operator==(const Node&) const = default;
    [[nodiscard]] bool has_operand() const { return op > Op::input; }
    [[nodiscard]] bool has_two() const {
      return op == Op::add || op == Op::multiply || op == Op::larger;
    }
  };

  /// While it lasts, this thread's numbers are recorded here.
  Graph();
  ~Graph();
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;
  Graph(Graph&&) = delete;
  Graph& operator=(Graph&&) = delete;

  static Graph& current();

  /// A node comes after its operands. Throws std::length_error when there are too many.
  int add(const Node& node);
  [[nodiscard]] Node operator[](int index) const { return nodes_[index]; }
  [[nodiscard]] int size() const { return static_cast<int>(nodes_.size()); }

 private:
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };

  std::vector<Node> nodes_;
  std::unordered_map<Node, int, Hash> known_;
  Graph* outer_;
};

/// A node of the current graph.
class Number {
 public:
  Number(double value = 0);  // NOLINT(google-explicit-constructor)
  static Number at(int index);
  static Number input(int register_index);

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] Graph::Node node() const { return Graph::current()[index_]; }
  [[nodiscard]] bool is_zero() const { return index_ == 0; }

  Number& operator+=(Number other);

 private:
  int index_ = 0;
};

Number operator+(Number a, Number b);
Number operator*(Number a, Number b);
inline Number operator-(Number a) { return a * -1; }
inline Number operator-(Number a, Number b) { return a + -b; }
Number inverse(Number a);
inline Number operator/(Number a, Number b) { return a * inverse(b); }
Number log_one_plus(Number a);
Number logarithm(Number a);
Number exponential(Number a);
Number root(Number a);
Number magnitude(Number a);
Number larger(Number a, Number b);
inline Number smaller(Number a, Number b) { return -larger(-a, -b); }
Number variable(Number value, int number);
Number frozen(Number value);
/// 1 or 0. It is in between only below 1e-20.
Number is_above_zero(Number a);
/// A function of x whose value and first two derivatives are given.
Number with_derivatives(Number x, Number value, Number first, Number second);

}  // namespace luxveil::formula

template <>
struct luxveil::kernels::ScalarOf<luxveil::formula::Number> {
  using Type = double;
};
