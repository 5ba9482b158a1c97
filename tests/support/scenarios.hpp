// Whole scenarios from a seed: a room, its hardware and its users, and a problem to solve there.
// The search's constants are fitted on seeds from a million up, so lower ones are fresh.
#pragma once

#include <cstdint>
#include <string>

#include "kernels/backend.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {

struct RandomScenario {
  enum class Kind : std::uint8_t { any, formula };

  explicit RandomScenario(std::uint64_t seed, Kind kind = Kind::any);

  /// A zone needs the site.
  [[nodiscard]] Job job(const std::shared_ptr<const Site>& site, int effort = 1,
                        Method method = Method::fast) const;
  [[nodiscard]] DrawRange draws(std::size_t count) const { return {seed, 0, count, eves, bobs}; }
  [[nodiscard]] std::string describe() const;

  std::uint64_t seed;
  Scenario scenario;
  Problem problem;
  int bobs = 1;
  int eves = 1;
};

}  // namespace luxveil
