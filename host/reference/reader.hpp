// Works out a formula's value and derivatives at one design, name by name as the manual defines
// them.
#pragma once

#include <functional>
#include <optional>

#include "host/formula/syntax.hpp"
#include "host/reference/instance.hpp"

namespace luxveil::reference {

/// With a weight in the point, the corners of maxima are rounded. With a `choice`, those that seem
/// to help are replaced by a branch that it picks.
struct Reading {
  const Point& at;
  std::optional<unsigned> choice{};
};

/// `sense` is 1 where a larger value seems better, and -1 where worse. It is a guess at the
/// monotonicity, which only steers the search.
class Reader {
 public:
  using Numbers = std::vector<Smooth>;  // One, or one for each Bob

  Reader(const Instance& instance, const Reading& reading)
      : instance_(instance), at_(reading.at), choice_(reading.choice) {}

  /// A comparison gives its margin, which is positive where it holds.
  Numbers read(const formula::Syntax& syntax, int sense);

  Numbers denominators;  // Of all that was read

 private:
  using Heard = Instance::Heard;

  Smooth apply(formula::Syntax::Kind kind, Smooth a, const Smooth& b);
  Numbers for_bobs(const std::function<Smooth(Eigen::Index)>& function) const;
  [[nodiscard]] Smooth number(double value) const { return constant(value, at_.variables()); }
  Smooth largest(Numbers values, int sense);
  [[nodiscard]] Smooth sinr(const Heard& heard) const;
  [[nodiscard]] std::vector<Heard> present_listeners(Eigen::Index message) const;

  Numbers quantity(const std::string& name, int sense);
  Smooth bobs_quantity(const std::string& name, Eigen::Index bob, int sense);
  Numbers call(const formula::Syntax& syntax, int sense);
  Numbers extreme(const formula::Syntax& syntax, int sense);
  Smooth over_listeners(const formula::Syntax& syntax, Eigen::Index bob, int sense);

  const Instance& instance_;
  const Point& at_;
  std::optional<unsigned> choice_;
  const Heard* listener_ = nullptr;  // Inside `worst`, `total` and `eve`
  bool listener_is_alone_ = false;   // `eve_sinr` and `leak_rate` are then her own
};

}  // namespace luxveil::reference
