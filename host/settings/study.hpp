// Everything that a study file, the flags or Python's keywords can say.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <memory>
#include <nlohmann/json.hpp>
#include "host/formats/table.hpp"
#include "host/model/light.hpp"
#include "host/runtime/batch.hpp"
#include "luxveil/problem.hpp"
#include "luxveil/results.hpp"
#include "luxveil/scenario.hpp"

namespace luxveil {

inline constexpr std::size_t most_combinations = 10'000;
inline constexpr std::uint64_t most_realizations = 1'000'000'000'000'000;

struct Combination {
  Problem problem{};
  int eves = 0;
  int bobs = 1;
  std::size_t point = 0;  // Of the sweeps, the last of which changes fastest
  std::string method = "fast";
  double lux = 0;  // If the power was set by it

  /// Without any, there is no secrecy to speak of.
  [[nodiscard]] bool has_listeners() const {
    return eves > 0 || (bobs > 1 && problem.other_bobs == OtherBobs::untrusted);
  }
};

struct Sweep {
  std::string name;  // As it was typed, and as its column is headed
  std::string key;
  std::vector<std::string> values;
  bool is_list;  // Its setting takes a list anyway, so it adds no points
};

/// A method of the user's own: precoders for these channels, at this power in dBm.
using Designer = std::function<Precoders(const ChannelView&, double)>;

struct Study {
  std::vector<Scheme> schemes{Scheme::selective_siso};
  std::vector<Csi> csis{Csi::unknown};
  std::vector<ArtificialNoise> ans{ArtificialNoise::general};
  std::vector<EveModel> eve_models{EveModel::separate};
  std::vector<double> powers_dbm{Problem{}.power_dbm};
  std::vector<double> rhos{Problem{}.rho};
  std::vector<int> eves{1};
  std::vector<int> bobs{1};
  std::vector<Sweep> sweeps;
  double sinr_floor_db = 0;
  RateNoise rate_noise = RateNoise::paper;
  OtherBobs other_bobs = OtherBobs::trusted;
  std::optional<std::string> maximize;
  std::optional<std::string> minimize;
  std::vector<std::string> subject_to;
  std::map<std::string, double> let;
  SolverSettings solver;
  std::vector<std::string> methods;           // Empty if there is only that of `solver`
  std::map<std::string, Designer> designers;  // By the names in `methods`
  std::vector<double> illuminances;           // If given, `complete` sets the powers from them
  nlohmann::json eve_receiver = nlohmann::json::object();  // What differs from Bob's
  /// By the settings that they depend on. The points of a sweep share them.
  std::shared_ptr<std::map<std::string, Light>> lights =
      std::make_shared<std::map<std::string, Light>>();
  std::uint64_t chunk = 0;  // 0 leaves it to the back end

  std::uint64_t realizations = 2000;
  std::uint64_t seed = 1;
  std::uint64_t first_realization = 0;
  Sampling sampling = Sampling::random;
  double precision = 0;  // 0 never stops early
  std::vector<double> outage_rates{0.5, 1};
  bool per_realization = false;
  bool exact_rates = false;

  Scenario scenario;
  std::optional<std::array<int, 2>> led_grid;
  std::optional<double> led_spacing;
  std::string gain_table;
  std::function<std::unique_ptr<Table>(const ReadOptions&)>
      open_gain_table;  // Set if it is no file
  std::string led_pattern;
  std::string file;  // The study file, if there is one
  /// Of a sweep's point: its gain table is cut to the rows that give its sizes. See `scenario_at`.
  bool borrows_table = false;
  ReadOptions input;

  /// For each key that was given, where: "study.toml, line 3" or "--rho".
  std::map<std::string, std::string> origins;
  std::vector<std::string> notes;  // On how the settings were read, until `complete` tells them
  /// With sweeps, `complete` leaves a whole study here for each point.
  std::vector<std::shared_ptr<const Study>> points;

  /// Records where a key is set. A flag overrides a study file, but neither a flag nor a sweep may
  /// repeat a key.
  void claim(const std::string& key, const std::string& origin, bool sweeps_it = false);
  [[nodiscard]] const Study& at(std::size_t point) const {
    return points.empty() ? *this : *points[point];
  }
  /// With the whole of its gain table.
  [[nodiscard]] Scenario scenario_at(std::size_t point) const;
  [[nodiscard]] std::vector<std::string> input_files() const {
    return {file, open_gain_table ? "" : gain_table, led_pattern};
  }
  [[nodiscard]] std::size_t point_count() const;
  [[nodiscard]] std::string swept_value(const Sweep& sweep, const Combination& one) const;
  [[nodiscard]] int most_bobs() const;
  [[nodiscard]] bool has_formulas() const { return maximize || minimize || !subject_to.empty(); }
  [[nodiscard]] bool has_collusion() const { return eve_models != std::vector{EveModel::separate}; }
  [[nodiscard]] std::vector<std::string> method_names() const;
  [[nodiscard]] SolverSettings solver_for(const Combination& one) const;
  /// The designs that are compared on the same draws.
  [[nodiscard]] std::size_t design_count() const {
    return schemes.size() * csis.size() * ans.size() * eve_models.size() * method_names().size();
  }
  [[nodiscard]] bool given(const std::string& key) const { return origins.contains(key); }
  [[nodiscard]] int most_eves() const;
  /// Beside a gain table, the settings for files describe the table.
  [[nodiscard]] ReadOptions channel_file_options() const;
  /// In the order of the summary's rows: the scheme changes slowest, and the Eves, the Bobs and the
  /// sweeps fastest.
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

/// As against a flag or a keyword.
bool is_in_a_file(const std::string& origin);

/// Call once every setting is in: places the LEDs, reads the gain table, and checks the rest.
void complete(Study& study, const Notify& notify, bool has_channel_file = false);

inline constexpr std::string_view combination_header = "scheme,csi,an,power_dbm,rho,eves";
std::string design_cells(const Problem& problem);
std::string combination_cells(const Combination& combination);

/// The columns that follow a table's own, where the study uses them. Each begins with its comma.
std::string later_header(const Study& study);
std::string later_cells(const Study& study, const Combination& combination);

}  // namespace luxveil
