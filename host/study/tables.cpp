#include "host/study/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/formats/files.hpp"
#include "host/settings/names.hpp"
#include "luxveil/luxveil.hpp"

namespace luxveil {
namespace {

constexpr Estimate absent{NAN, NAN};

std::string cells(std::initializer_list<double> values) {
  std::string text;
  for (const double value : values) append_number(text += ',', value);
  return text;
}

std::string cells(Estimate estimate) { return cells({estimate.mean, estimate.half_width}); }

double share(std::uint64_t part, std::uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

std::string summary_row(const Combination& one, const Tally& tally) {
  const std::uint64_t count = tally.realizations();
  return fmt::format("{},{}{}{}{}\n", combination_cells(one), count,
                     cells({share(tally.count(&Sums::feasible), count)}),
                     cells(tally.mean(&Sums::ee)), cells(see_estimate(one, tally)));
}

std::string statistics_header(const Study& study) {
  std::string header = fmt::format("{},realizations", combination_header);
  for (std::size_t status = 0; status < Sums{}.statuses.size(); ++status) {
    header += fmt::format(",{}", name(static_cast<Status>(status)));
  }
  header += ",feasible_low,feasible_high";
  for (const char* mean :
       {"secrecy_rate", "ee_if_feasible", "see_if_feasible", "secrecy_rate_if_feasible"}) {
    header += fmt::format(",{0}_mean,{0}_ci95", mean);
  }
  if (study.exact_rates) {
    header +=
        ",exactly_scored,exact_secrecy_rate_mean,exact_secrecy_rate_ci95,exact_surplus_mean,exact_"
        "surplus_ci95";
  }
  return header + "\n";
}

std::string statistics_row(const Study& study, const Combination& one, const Tally& tally) {
  const auto with_eves = [&](Moments Sums::* which, Tally::Terms terms) {
    return cells(one.has_listeners() ? tally.mean(which, terms) : absent);
  };
  std::string row = fmt::format("{},{}", combination_cells(one), tally.realizations());
  for (std::size_t status = 0; status < Sums{}.statuses.size(); ++status) {
    row += fmt::format(",{}", tally.count([&](const Sums& sums) { return sums.statuses[status]; }));
  }
  const Interval feasible = tally.share(&Sums::feasible);
  row += cells({feasible.low, feasible.high}) +
         with_eves(&Sums::secrecy_rate, &Sums::realizations) +
         cells(tally.mean(&Sums::ee, &Sums::feasible)) + with_eves(&Sums::see, &Sums::feasible) +
         with_eves(&Sums::secrecy_rate, &Sums::feasible);
  if (study.exact_rates) {
    row += fmt::format(",{}", tally.count(&Sums::scored_exactly)) +
           with_eves(&Sums::exact_secrecy_rate, &Sums::scored_exactly) +
           with_eves(&Sums::exact_surplus, &Sums::scored_exactly);
  }
  return row + "\n";
}

/// Bob -1 is the sum over them.
std::string outage_rows(const Study& study, const std::string& label, const Tally& tally, int bob) {
  std::string rows;
  for (std::size_t i = 0; i < study.outage_rates.size(); ++i) {
    const auto outages = [&](const Sums& sums) {
      return (bob < 0 ? sums.outages : sums.bobs.at(bob).outages).at(i);
    };
    const Interval interval = tally.share(outages);
    rows += fmt::format(
        "{},{},{}{}\n", label, study.outage_rates[i], tally.count(outages),
        cells({share(tally.count(outages), tally.realizations()), interval.low, interval.high}));
  }
  return rows;
}

std::string bob_rows(const Study& study, const Combination& one, const Tally& tally) {
  std::string rows;
  for (int bob = 0; bob < one.bobs; ++bob) {
    const auto mean = [&](Moments BobSums::* which) {
      return cells(
          tally.mean([&](const Sums& sums) -> const Moments& { return sums.bobs.at(bob).*which; }));
    };
    const std::string label =
        fmt::format("{},{}{}{}", combination_cells(one), bob + 1, mean(&BobSums::rate),
                    one.has_listeners() ? mean(&BobSums::secrecy_rate) : cells(absent));
    rows += one.has_listeners() ? outage_rows(study, label, tally, bob) : label + ",,,,,\n";
  }
  return rows;
}

/// Puts these cells at the end of every line.
std::string extended(const std::string& lines, const std::string& later) {
  std::string text;
  for (const char letter : lines) (text += letter == '\n' ? later : "") += letter;
  return text;
}

void add_distribution(const std::string& label, const Histogram& histogram, std::string& quantiles,
                      std::string& cdf) {
  const std::vector<Histogram::Step> steps = histogram.steps();
  const std::uint64_t count = steps.back().reached;
  for (const double level : {0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999}) {
    quantiles += label + cells({level, quantile(steps, level)}) + "\n";
  }
  // A row for each further percent, and for each doubling in either tail.
  std::uint64_t last = 0;
  for (const Histogram::Step& step : steps) {
    if (step.reached - last < std::min({count / 100, last, (count - last) / 2})) continue;
    cdf += label + cells({step.high, share(step.reached, count)}) + "\n";
    last = step.reached;
  }
}

std::string light_cells(const Study& study, const Agenda& agenda, std::size_t index) {
  const Combination& one = agenda.combinations[index];
  const Light& light = agenda.lights[one.point];
  const double watts = watts_of(one.problem.power_dbm);
  return cells({light.mean_lux * watts, light.uniformity,
                watts / study.at(one.point).scenario.leds.conversion,
                agenda.jobs[index].model.static_power});
}

std::string difference_row(const Study& study, const Agenda& agenda, const Totals& totals,
                           std::size_t index) {
  const auto [first, second] = agenda.pairs[index];
  const Tally& a = totals.tallies[first];
  const Tally& b = totals.tallies[second];
  const Combination& other = agenda.combinations[second];
  Estimate rate = a.lead_over(b, &Sums::secrecy_rate, totals.pairs[index].secrecy_rate);
  if (totals.pairs[index].lacks_rate && a.parts.size() == 1) rate.half_width = NAN;
  return fmt::format(
      "{},{}{}{}{}{}{}{}\n", combination_cells(agenda.combinations[first]),
      design_cells(other.problem), cells(a.lead_over(b, &Sums::ee, totals.pairs[index].ee)),
      cells(other.has_listeners() ? a.lead_over(b, &Sums::see, totals.pairs[index].see) : absent),
      study.has_collusion() ? "," + word_for(other.problem.eve_model) : "",
      later_cells(study, agenda.combinations[first]),
      study.methods.empty() ? "" : "," + other.method,
      cells(other.has_listeners() ? rate : absent));
}

}  // namespace

Estimate see_estimate(const Combination& combination, const Tally& tally) {
  return combination.has_listeners() ? tally.mean(&Sums::see) : absent;
}

Estimate objective_estimate(const Tally& tally) {
  return tally.mean(&Sums::objective, &Sums::feasible);
}

double share_of_optimum(const Study& study, const Agenda& agenda, const Totals& totals,
                        std::size_t index) {
  const Combination& one = agenda.combinations[index];
  const auto fast = std::ranges::find(study.methods, "fast");
  if (fast == study.methods.end()) return NAN;
  const std::size_t best =
      index + (fast - std::ranges::find(study.methods, one.method)) * agenda.groups.size();
  const auto mean = [&](const Tally& tally) {
    if (study.has_formulas()) return objective_estimate(tally).mean;
    return tally
        .mean(one.problem.csi != Csi::unknown && one.has_listeners() ? &Sums::see : &Sums::ee)
        .mean;
  };
  const double ratio = mean(totals.tallies[index]) / mean(totals.tallies[best]);
  if (!study.has_formulas()) return ratio;
  // An objective is a mean over the feasible rows, so leaving out the hard ones must not pay.
  return (study.minimize ? 1 / ratio : ratio) * share(totals.tallies[index].count(&Sums::feasible),
                                                      totals.tallies[best].count(&Sums::feasible));
}

std::map<std::string, std::string> result_tables(const Study& study, const Agenda& agenda,
                                                 const Totals& totals) {
  const std::string keys(combination_header);
  const std::string outage_columns = ",target_rate,outages,probability,low,high\n";
  FileSet tables{
      {"summary.csv", keys + ",realizations,feasible_share,ee_mean,ee_ci95,see_mean,see_ci95\n"},
      {"statistics.csv", statistics_header(study)},
      {"outage.csv", keys + outage_columns},
      {"quantiles.csv", keys + ",quantity,level,value\n"},
      {"cdf.csv", keys + ",quantity,value,probability\n"},
      {"differences.csv",
       fmt::format("{},minus_scheme,minus_csi,minus_an,ee_mean,ee_ci95,see_mean,see_ci95{}\n", keys,
                   study.has_collusion() ? ",minus_eve_model" : "")}};
  if (study.most_bobs() > 1)
    tables["bobs.csv"] =
        keys + ",bob,rate_mean,rate_ci95,secrecy_rate_mean,secrecy_rate_ci95" + outage_columns;
  if (!agenda.lights.empty())
    tables["light.csv"] = keys + ",lux_mean,uniformity,bias_a,static_power_w\n";
  for (auto& [name, text] : tables) text = extended(text, later_header(study));
  tables["differences.csv"] = extended(tables["differences.csv"],
                                       fmt::format("{},secrecy_rate_mean,secrecy_rate_ci95",
                                                   study.methods.empty() ? "" : ",minus_method"));
  if (study.has_formulas())
    tables["summary.csv"] = extended(tables["summary.csv"], ",objective_mean,objective_ci95");
  const bool has_rivals = !study.designers.empty();
  if (has_rivals)
    tables["summary.csv"] = extended(tables["summary.csv"], ",share_of_optimum,scaled_back");
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    const Tally& tally = totals.tallies[i];
    const auto add = [&](const char* name, const std::string& rows) {
      tables[name] += extended(rows, later_cells(study, one));
    };
    tables["summary.csv"] += extended(
        summary_row(one, tally),
        later_cells(study, one) + (study.has_formulas() ? cells(objective_estimate(tally)) : "") +
            (has_rivals ? fmt::format("{},{}", cells({share_of_optimum(study, agenda, totals, i)}),
                                      tally.scaled_back)
                        : ""));
    if (!agenda.lights.empty())
      add("light.csv", combination_cells(one) + light_cells(study, agenda, i) + "\n");
    add("statistics.csv", statistics_row(study, one, tally));
    if (study.most_bobs() > 1) add("bobs.csv", bob_rows(study, one, tally));
    if (!one.has_listeners()) continue;
    add("outage.csv", outage_rows(study, combination_cells(one), tally, -1));
    std::string quantiles;
    std::string cdf;
    add_distribution(combination_cells(one) + ",see", tally.see_spread, quantiles, cdf);
    add_distribution(combination_cells(one) + ",secrecy_rate", tally.rate_spread, quantiles, cdf);
    add("quantiles.csv", quantiles);
    add("cdf.csv", cdf);
  }
  for (std::size_t i = 0; i < agenda.pairs.size(); ++i)
    tables["differences.csv"] += difference_row(study, agenda, totals, i);
  return tables;
}

bool precise_enough(const Agenda& agenda, const Totals& totals, double precision) {
  // A mean of 0, or of no design at all, has no relative precision. After this many, under 4 in
  // 100,000 are anything else.
  constexpr std::uint64_t enough_zeros = 100'000;
  for (std::size_t i = 0; i < totals.tallies.size(); ++i) {
    const Tally& tally = totals.tallies[i];
    const auto [mean, half_width] =
        agenda.jobs[i].has_objective
            ? objective_estimate(tally)
            : tally.mean(agenda.combinations[i].has_listeners() ? &Sums::see : &Sums::ee);
    const bool met = mean == 0 || std::isnan(mean) ? tally.realizations() >= enough_zeros
                                                   : half_width <= precision * std::abs(mean);
    if (!met) return false;
  }
  return true;
}

}  // namespace luxveil
