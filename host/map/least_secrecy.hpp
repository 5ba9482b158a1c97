// What the centres of a map's cells hide. AN has nulls across the floor that are far narrower than
// a cell.
#pragma once

#include <span>

#include "host/runtime/batch.hpp"

namespace luxveil {

/// The least secrecy of the first Bob's message against one Eve, by the search that judges a worst
/// case.
class LeastSecrecy {
 public:
  /// The design is in amperes.
  LeastSecrecy(const kernels::Model& model, const Site& site, std::span<const double> design,
               double rate_bob)
      : model_(model), site_(site), design_(design), rate_bob_(rate_bob) {}

  [[nodiscard]] double within(const std::array<double, 4>& region) const;
  [[nodiscard]] double within(const Zone& zone) const;

 private:
  [[nodiscard]] double over(std::span<const double> pieces, bool are_places) const;

  const kernels::Model& model_;
  const Site& site_;
  std::span<const double> design_;
  double rate_bob_;
};

}  // namespace luxveil
