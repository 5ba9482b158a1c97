// What to design, and how to solve it.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace luxveil {

inline constexpr int min_leds = 2;
inline constexpr int max_leds = 64;
inline constexpr int max_eves = 16;
inline constexpr int max_bobs = 8;

enum class Scheme { selective_siso, fixed_siso, miso };
/// What the transmitter knows of the Eves: nothing, their channels, the zone they are in, or
/// everyone's channels but for Scenario::errors.
enum class Csi { unknown, known, zone, estimated };
/// Colluding Eves pool what they receive.
enum class EveModel { separate, colluding };
/// An untrusted Bob also listens to the others' messages.
enum class OtherBobs { trusted, untrusted };
enum class ArtificialNoise { general, zf, none };
/// The noise level in the rate bounds: the paper's σ̄², or the true one, a third of that.
enum class RateNoise { paper, physical };

struct Problem {
  Scheme scheme = Scheme::selective_siso;
  Csi csi = Csi::unknown;
  ArtificialNoise an = ArtificialNoise::general;
  double power_dbm = 26;     ///< Optical power of each LED, p_t
  double rho = 0.2;          ///< Sets the floor on AN power for Csi::unknown
  double sinr_floor_db = 0;  ///< δ_B, for Csi::unknown and Csi::zone
  RateNoise rate_noise = RateNoise::paper;
  EveModel eve_model = EveModel::separate;
  OtherBobs other_bobs = OtherBobs::trusted;
  /// A problem of one's own, in the formulas of docs/formulas.md. Give at most one objective, and
  /// Csi::known with it.
  std::optional<std::string> maximize{};
  std::optional<std::string> minimize{};
  std::vector<std::string> subject_to{};
  std::vector<std::pair<std::string, double>> let{};  ///< Named numbers for the formulas
};

/// Scrambled Sobol points give a mean with less variance than random ones, but are not independent.
enum class Sampling { random, sobol };

/// The last three are baselines in closed form, for MISO and one Bob.
enum class Method { fast, paper, mrt, zero_forcing, isotropic_an };
enum class BackendKind { automatic, cuda, cpu, reference };

struct SolverSettings {
  Method method = Method::fast;
  BackendKind backend = BackendKind::automatic;
  int threads = 0;            ///< 0 uses every core
  int effort = 1;             ///< The fast method's searches; 0 is a quicker draft
  double signal_share = 0.5;  ///< Of the swing, for Method::isotropic_an
};

}  // namespace luxveil
