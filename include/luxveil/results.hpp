// Batches going in and coming out. Arrays are row-major.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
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
  std::vector<double> gains;  ///< realizations × (bobs + eves) × leds, the Bobs first
  int bobs = 1;

  [[nodiscard]] std::size_t realizations() const {
    if (leds <= 0 || eves < 0 || bobs <= 0) return 0;
    return gains.size() / (static_cast<std::size_t>(leds) * (bobs + eves));
  }
};

struct Precoders {
  int leds = 0;
  int streams = 0;              ///< Of artificial noise, M
  std::vector<double> amperes;  ///< realizations × (bobs + streams) × leds, the signals first
  int bobs = 1;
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
/// without a design, and what concerns the Eves without any. With several Bobs, the first
/// four are sums over them, and the SINRs are the highest of any message.
struct Score {
  double ee;
  double see;
  double secrecy_rate;
  double rate_bob;
  double power_w;
  double sinr_bob;
  double sinr_eve;  ///< The highest among the Eves
};

struct BobRates {
  double rate;
  double secrecy_rate;
};

struct Designs {
  std::vector<Status> status;
  std::vector<Score> scores;
  Precoders precoders;
  std::vector<BobRates> bob_rates{};  ///< realizations × bobs; empty with one Bob
  std::vector<double> objectives{};   ///< Empty unless the problem has formulas
  /// About the formulas, and about rows that did not converge.
  std::vector<std::string> warnings{};
};

/// Mutual information of uniform inputs at the true noise level, in bit/s/Hz.
struct ExactRates {
  double rate_bob;
  double secrecy_rate;
};

}  // namespace luxveil
