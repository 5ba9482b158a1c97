// Batches going in and coming out. Arrays are row-major.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace luxveil {

/// Bad settings or data. Any other exception means that the work itself failed.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Channels {
  int leds = 0;
  int eves = 0;
  std::vector<double> gains;  ///< realizations × (1 + eves) × leds, Bob first

  [[nodiscard]] std::size_t realizations() const {
    return leds > 0 && eves >= 0 ? gains.size() / (static_cast<std::size_t>(leds) * (1 + eves)) : 0;
  }
};

struct Precoders {
  int leds = 0;
  int streams = 0;              ///< Of artificial noise, M
  std::vector<double> amperes;  ///< realizations × (1 + streams) × leds, the signal's first
};

/// The first three come with a feasible design.
enum class Status : std::uint8_t {
  optimal,            ///< Proved global
  converged,          ///< A local optimum
  iteration_limit,    ///< Feasible, not converged
  infeasible,         ///< Proved
  no_feasible_point,  ///< None found, none ruled out
  numerical_error,
};

/// Rates are in bit/s/Hz, efficiencies in bit/s/Hz/W. NaN marks what does not exist: everything
/// without a design, and what concerns the Eves without any.
struct Score {
  double ee;
  double see;
  double secrecy_rate;
  double rate_bob;
  double power_w;
  double sinr_bob;
  double sinr_eve;  ///< The highest among the Eves
};

struct Designs {
  std::vector<Status> status;
  std::vector<Score> scores;
  Precoders precoders;
};

/// Mutual information of uniform inputs at the true noise level, in bit/s/Hz.
struct ExactRates {
  double rate_bob;
  double secrecy_rate;
};

}  // namespace luxveil
