// Everything that a study file, the flags or Python's keywords can say.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/formats/table.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

inline constexpr std::size_t most_combinations = 10'000;
inline constexpr std::uint64_t most_realizations = 1'000'000'000'000'000;

struct Combination {
  Problem problem;
  int eves;
};

struct Study {
  std::vector<Scheme> schemes{Scheme::selective_siso};
  std::vector<Csi> csis{Csi::unknown};
  std::vector<ArtificialNoise> ans{ArtificialNoise::general};
  std::vector<double> powers_dbm{26};
  std::vector<double> rhos{0.2};
  std::vector<int> eves{1};
  double sinr_floor_db = 0;
  RateNoise rate_noise = RateNoise::paper;
  SolverSettings solver;
  std::uint64_t chunk = 0;  // 0 leaves it to the back end

  std::uint64_t realizations = 2000;
  std::uint64_t seed = 1;
  std::uint64_t first_realization = 0;
  double precision = 0;  // 0 never stops early
  std::vector<double> outage_rates{0.5, 1};
  bool per_realization = false;
  bool exact_rates = false;

  Scenario scenario;
  std::optional<std::array<int, 2>> led_grid;
  std::optional<double> led_spacing;
  std::string gain_table;
  ReadOptions input;

  /// For each key that was given, where: "study.toml, line 3" or "--rho".
  std::map<std::string, std::string> origins;

  [[nodiscard]] bool given(const std::string& key) const { return origins.contains(key); }
  [[nodiscard]] int most_eves() const;
  /// Beside a gain table, the settings for files describe the table.
  [[nodiscard]] ReadOptions channel_file_options() const {
    return gain_table.empty() ? input : ReadOptions{};
  }
  /// In the order of the summary's rows: the number of Eves changes fastest, the scheme slowest.
  [[nodiscard]] std::vector<Combination> combinations() const;
  /// Refuses lists, for the commands that solve one design.
  [[nodiscard]] Combination single() const;

  /// Adds the origin of the key that a model's error begins with.
  template <class Work>
  decltype(auto) naming_origins(Work work) const {
    try {
      return work();
    } catch (const InputError& error) {
      throw InputError(with_origin(error.what()));
    }
  }
  [[nodiscard]] std::string with_origin(const std::string& message) const;
};

/// Call once every setting is in: places the LEDs, reads the gain table, and checks the rest.
void complete(Study& study, const Notify& notify, bool has_channel_file = false);

inline constexpr std::string_view combination_header = "scheme,csi,an,power_dbm,rho,eves";
std::string design_cells(const Problem& problem);
std::string combination_cells(const Combination& combination);

}  // namespace luxveil
