// The powers that a formula is a function of, and how each depends on the tape's variables.
//
// Each power φ has a size, its change when the whole design's power doubles, and a metric: a
// quadratic form that gives that size for the design itself, and so measures a step against it.
#pragma once

#include <map>
#include <vector>

#include "host/formula/derivatives.hpp"
#include "host/formula/items.hpp"
#include "kernels/program/ports.hpp"

namespace luxveil::formula {

/// What, beside the statement, decides a tape.
struct Setup {
  int columns;
  kernels::Nulls nulls;    // These amplitudes are taken as 0
  double rate_snr_factor;  // The amplitudes' squares are S and J times this
  const Items* items = nullptr;
  bool has_derivatives = true;  // Of the reductions
};

/// The amplitudes that must be 0 for these quantities to be.
kernels::Nulls nulls_of(const Audience& audience, const std::vector<Leaf>& quantities);

class Powers {
 public:
  struct Power {
    Number size;
    Vector gradient{};
    Matrix hessian{};
    Matrix metric{};
    Number exposure{};  // Its change when each amplitude moves by all that its column could deliver
    int level = -1;
    int norm_of = -1;  // A column. Such a power's Hessian and metric lie outside the variables
  };

  Powers(const Audience& audience, const Setup& setup);

  /// As a function of powers, each of which is a variable with its place in `all` as its number.
  Number of(const Leaf& leaf);
  Number received(int user, int column);
  Number norm(int column);
  /// As variables too, whose size is all that the design could deliver there.
  std::vector<Number> nulled_amplitudes();

  [[nodiscard]] const std::vector<Power>& all() const { return powers_; }
  /// The reductions' arguments that are certain, each with its ports and its place among them.
  void for_each_certain(const std::function<void(kernels::FunctionPorts, int, Number)>& visit);
  [[nodiscard]] Number amplitude(int user, int column) const;

  const kernels::Ports ports;

 private:
  Number add(Number value, Power power);
  [[nodiscard]] bool is_nulled(int user, int column) const;
  [[nodiscard]] Number squared_norm(int column) const;
  [[nodiscard]] Number loudest(int user, int column) const;
  /// Part of a size, or a power that is driven to 0 would take the scale of its formula with it.
  [[nodiscard]] Number negligible(int user, int column) const;
  Number jamming(const Leaf& leaf);
  Number norms_from(int column);
  Number log_determinant(const std::vector<int>& users, const std::vector<int>& columns,
                         double noise);
  Number pooled_leak(int message);
  Number level(int index);
  Number uncertain(int entry);

  const Audience& audience_;
  Setup setup_;
  std::vector<Power> powers_;
  std::map<int, Number> by_value_;
};

}  // namespace luxveil::formula
