#include "host/paper/findings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/paper/panels.hpp"

namespace luxveil::paper {
namespace {

constexpr std::array other_readings{
    std::pair{Reading::feasible_only, "infeasible draws left out"},
    std::pair{Reading::unclamped, "no clamping at 0"},
    std::pair{Reading::random_direction, "a random AN direction"},
    std::pair{Reading::mean_over_eves, "the mean over Eves, not the worst"},
    std::pair{Reading::blind_baseline, "the mean over Eves and a no-AN design that ignores them"}};

Result evaluate(Lab& lab, const Claim& claim, Method method, Reading reading, const char* source) {
  const Estimate found =
      lab.estimate([&](const Means& means) { return claim.compute({means, method, reading}); });
  return {source, found, judge(claim.relation, claim.value, found)};
}

double peak_see(const Means& means, Scheme scheme, Csi csi) {
  double highest = 0;
  for (const double power : zone_powers()) {
    highest =
        std::max(highest, means(zone_experiment(scheme, csi, power), Quantity::see_eve_anywhere));
  }
  return highest;
}

double best_blind_see(const Means& means) {
  double highest = 0;
  for (const Scheme scheme : all_schemes)
    highest = std::max(highest, peak_see(means, scheme, Csi::unknown));
  return highest;
}

}  // namespace

std::string verdict_name(Verdict verdict) {
  return std::array{"reproduced", "inconclusive", "not reproduced"}.at(
      static_cast<std::size_t>(verdict));
}

Verdict judge(Relation relation, double claimed, Estimate found) {
  const double allowance = claimed == 0 ? 2 : std::abs(claimed) / 10;
  double margin = relation == Relation::below ? claimed - found.mean : found.mean - claimed;
  if (relation == Relation::about) margin = allowance - std::abs(margin);
  if (relation == Relation::at_least) margin += 1e-9;
  if (margin > (relation == Relation::about ? 0 : found.half_width)) return Verdict::reproduced;
  return margin > -found.half_width ? Verdict::inconclusive : Verdict::not_reproduced;
}

std::string Finding::explanation() const {
  if (main().verdict != Verdict::not_reproduced) return "";
  std::vector<std::string> causes;
  if (published.verdict == Verdict::reproduced) causes.emplace_back(published.source);
  for (const Result& other : other_readings) {
    if (other.verdict == Verdict::reproduced) causes.push_back(other.source);
  }
  std::vector<std::string> parts;
  if (*claim.obstacle != '\0') parts.emplace_back(claim.obstacle);
  if (!causes.empty())
    parts.push_back(fmt::format("holds with {}", fmt::join(causes, ", or with ")));
  if (parts.empty()) parts.emplace_back("unexplained");
  const auto distance = [&](const Result& result) {
    return std::abs(result.estimate.mean - claim.value);
  };
  if (causes.empty() && !other_readings.empty()) {
    const Result& nearest = *std::ranges::min_element(other_readings, {}, distance);
    if (distance(nearest) < distance(main()) / 2)
      parts.push_back("over half the gap closes with " + nearest.source);
  }
  return fmt::to_string(fmt::join(parts, "; "));
}

std::vector<Finding> findings(Lab& lab) {
  std::vector<Finding> all;
  for (const Claim& claim : claims()) {
    Finding finding{claim,
                    {},
                    evaluate(lab, claim, Method::paper, Reading::ours,
                             "the paper's method and its single start"),
                    {}};
    if (claim.subject != Subject::iterations)
      finding.fast = evaluate(lab, claim, Method::fast, Reading::ours, "the fast method");
    for (const auto& [reading, source] : other_readings) {
      if (claim.subject == Subject::see)
        finding.other_readings.push_back(evaluate(lab, claim, Method::fast, reading, source));
    }
    all.push_back(finding);
  }
  return all;
}

std::vector<Figure> zone_figures(Lab& lab) {
  const char* efficiency = "bit/s/Hz/W";
  std::vector<Figure> figures{
      {"Peak SEE of the paper's best blind design", efficiency, lab.estimate(best_blind_see)}};
  for (const Scheme scheme : {Scheme::selective_siso, Scheme::miso}) {
    const auto peak = [&](const Means& means) { return peak_see(means, scheme, Csi::zone); };
    figures.push_back({fmt::format("{}, zone design: peak SEE", scheme_label(scheme)), efficiency,
                       lab.estimate(peak)});
    figures.push_back({fmt::format("{}, zone design: peak over the best blind peak, paired",
                                   scheme_label(scheme)),
                       "%", lab.estimate([&](const Means& means) {
                         return 100 * (peak(means) / best_blind_see(means) - 1);
                       })});
  }
  const Experiment whole = zone_experiment(Scheme::miso, Csi::zone, 25);
  Experiment east = whole;
  east.east_zone = true;
  const auto change = [&](const char* what, const Experiment& base, Quantity where) {
    figures.push_back({fmt::format("MISO at 25 dBm, designed for the east half: {}", what), "%",
                       lab.estimate([&](const Means& means) {
                         return 100 * (means(east, where) / means(base, where) - 1);
                       })});
  };
  change("Eve is there, against the whole-room design", whole, Quantity::see_eve_east);
  change("Eve is in the west half, against the whole-room design", whole, Quantity::see_eve_west);
  change("Eve is in the west half, against blind selective SISO",
         zone_experiment(Scheme::selective_siso, Csi::unknown, 25), Quantity::see_eve_west);
  return figures;
}

}  // namespace luxveil::paper
