// First and second derivatives of recorded numbers, as more recorded numbers.
#pragma once

#include <map>
#include <unordered_map>
#include <utility>

#include "host/formula/graph.hpp"

namespace luxveil::formula {

/// By the number of a variable. What is left out is 0.
using Vector = std::map<int, Number>;
/// Symmetric, and held by row and column on and below the diagonal.
using Matrix = std::map<std::pair<int, int>, Number>;

/// sum += factor × a.
void add_scaled(Vector& sum, Number factor, const Vector& a);
/// sum += factor × a bᵀ, below the diagonal and on it.
void add_outer(Matrix& sum, Number factor, const Vector& a, const Vector& b);
Number dot(const Vector& a, const Vector& b);

/// factor × left rightᵀ
struct Outer {
  Number factor;
  const Vector* left;
  const Vector* right;
};

class Derivatives {
 public:
  /// Forwards, by the chain rule.
  const Vector& gradient(Number value);

  /// Of Σ weight × value, as a sum of outer products. Each operation adds its own second
  /// derivative, times the sum's derivative in its result, which comes from one pass backwards.
  std::vector<Outer> hessian(const std::vector<std::pair<Number, Number>>& weights_and_values);

 private:
  std::unordered_map<int, Vector> gradients_;
};

}  // namespace luxveil::formula
