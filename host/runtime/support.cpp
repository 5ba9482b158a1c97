#include "host/runtime/support.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

#include "host/formula/syntax.hpp"
#include "luxveil/results.hpp"

namespace luxveil {
namespace {

struct Asked {
  const Problem& problem;
  const kernels::Model& model;
  bool exact_rates;

  [[nodiscard]] bool has_words() const { return formula::speaks_of_uncertainty(problem); }
  [[nodiscard]] bool is_bounded() const { return model.errors.model != ErrorModel::gaussian; }
};

struct Feature {
  const char* name;  // As the manual has it
  bool (*is_used)(const Asked&);
};

struct Exclusion {
  Feature with;
  const char* remedy = "";
};

struct Restriction {
  const char* key;  // The setting that a refusal begins with
  Feature feature;
  std::vector<Exclusion> exclusions;
};

const std::vector<Restriction>& restrictions() {
  using At = const Asked&;
  constexpr Feature unknown{"`--csi unknown`",
                            [](At at) { return at.problem.csi == Csi::unknown; }};
  constexpr Feature zone{"`--csi zone`", [](At at) { return at.problem.csi == Csi::zone; }};
  constexpr Feature estimated{"`--csi estimated`",
                              [](At at) { return at.problem.csi == Csi::estimated; }};
  constexpr Feature formulas{"formulas", [](At at) { return formula::is_stated(at.problem); }};
  constexpr Feature bobs{"several Bobs", [](At at) { return at.model.bobs > 1; }};
  constexpr Feature colluding{"`--eve-model colluding`",
                              [](At at) { return at.problem.eve_model == EveModel::colluding; }};
  constexpr Feature bounded{"`--error-model box` or `ball`", [](At at) { return at.is_bounded(); }};
  static const std::vector<Restriction> table{
      {"csi",
       unknown,
       {{formulas, "it has the paper's own problem, so give csi = known, estimated or zone"}}},
      {"bobs", bobs, {{unknown}}},
      {"eve_model",
       colluding,
       {{{"a design for, or a formula under, errors in a listener's channel",
          [](At at) {
            const ChannelErrors& errors = at.model.errors;
            const bool counts = at.problem.csi == Csi::estimated ||
                                (at.problem.csi == Csi::known && at.has_words());
            return counts && at.model.colludes() &&
                   errors.eve_gain + errors.eve_position +
                           (at.model.untrusted ? errors.bob_gain + errors.bob_position : 0) >
                       0;
          }},
         "with csi = estimated only Bob's channel may be uncertain"},
        {{"the four words, or constraints, in a zone",
          [](At at) {
            return at.problem.csi == Csi::zone && at.model.colludes() &&
                   (at.has_words() || !at.problem.subject_to.empty());
          }}}}},
      {"error_model",
       bounded,
       {{{"errors in both the gains and the position of one receiver",
          [](At at) {
            const ChannelErrors& errors = at.model.errors;
            return errors.bob_gain * errors.bob_position + errors.eve_gain * errors.eve_position >
                   0;
          }},
         "errors of position are Gaussian"}}},
      {"exact_rates",
       {"`--exact-rates`", [](At at) { return at.exact_rates; }},
       {{bobs}, {colluding}, {bounded}}},
      {"method",
       {"`--method paper`", [](At at) { return at.model.method == Method::paper; }},
       {{zone, "use fast"},
        {estimated, "use fast"},
        {{"known Eves who collude",
          [](At at) {
            return at.problem.csi == Csi::known && at.problem.eve_model == EveModel::colluding;
          }},
         "use fast"},
        {formulas, "use fast"},
        {bobs, "use fast"}}},
      {"method",
       {"a baseline", [](At at) { return at.model.is_baseline(); }},
       {{{"a SISO scheme", [](At at) { return at.model.siso(); }}, "it needs scheme = miso"},
        {bobs, "it serves one Bob"},
        {formulas, "it is a fixed rule"}}},
      {"method",
       {"`--method zero-forcing`", [](At at) { return at.model.method == Method::zero_forcing; }},
       {{unknown, "it needs the Eves' channels: csi = known or estimated"},
        {zone, "it needs the Eves' channels: csi = known or estimated"}}},
      {"method",
       {"`--method isotropic-an`", [](At at) { return at.model.method == Method::isotropic_an; }},
       {{{"`--an none`", [](At at) { return at.model.an == ArtificialNoise::none; }},
         "it sends AN"}}}};
  return table;
}

}  // namespace

void require_support(const Problem& problem, const kernels::Model& model, bool exact_rates) {
  const Asked asked{problem, model, exact_rates};
  for (const auto& [key, feature, exclusions] : restrictions()) {
    for (const auto& [with, remedy] : exclusions) {
      if (!feature.is_used(asked) || !with.is_used(asked)) continue;
      std::string message = fmt::format("{}: {} is not supported with {}{}{}", key, feature.name,
                                        with.name, *remedy != '\0' ? "; " : "", remedy);
      std::erase(message, '`');
      throw InputError(message);
    }
  }
}

std::string support_table() {
  std::string table = "| this | is not supported with |\n|---|---|\n";
  for (const Restriction& restriction : restrictions()) {
    std::vector<const char*> names(restriction.exclusions.size());
    std::ranges::transform(restriction.exclusions, names.begin(),
                           [](const Exclusion& one) { return one.with.name; });
    table += fmt::format("| {} | {} |\n", restriction.feature.name, fmt::join(names, "; "));
  }
  return table;
}

}  // namespace luxveil
