#include "host/study/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/formats/files.hpp"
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
                     cells({share(tally.feasible(), count)}), cells(tally.ee.mean_of(count)),
                     cells(see_estimate(one, tally)));
}

std::string statistics_header(const Study& study) {
  std::string header = fmt::format("{},realizations", combination_header);
  for (std::size_t status = 0; status < Tally{}.statuses.size(); ++status) {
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
  const std::uint64_t count = tally.realizations();
  const Interval feasible = share_interval(tally.feasible(), count);
  const auto with_eves = [&](const Moments& moments, std::uint64_t terms) {
    return cells(one.eves > 0 ? moments.mean_of(terms) : absent);
  };
  std::string row =
      fmt::format("{},{},{}", combination_cells(one), count, fmt::join(tally.statuses, ",")) +
      cells({feasible.low, feasible.high}) + with_eves(tally.secrecy_rate, count) +
      cells(tally.ee.mean_of(tally.feasible())) + with_eves(tally.see, tally.feasible()) +
      with_eves(tally.secrecy_rate, tally.feasible());
  if (study.exact_rates) {
    row += fmt::format(",{}", tally.exactly_scored) +
           with_eves(tally.exact_secrecy_rate, tally.exactly_scored) +
           with_eves(tally.exact_surplus, tally.exactly_scored);
  }
  return row + "\n";
}

std::string outage_rows(const Study& study, const Combination& one, const Tally& tally) {
  std::string rows;
  for (std::size_t i = 0; i < tally.outages.size(); ++i) {
    const Interval interval = share_interval(tally.outages[i], tally.realizations());
    rows += fmt::format(
        "{},{},{}{}\n", combination_cells(one), study.outage_rates.at(i), tally.outages[i],
        cells({share(tally.outages[i], tally.realizations()), interval.low, interval.high}));
  }
  return rows;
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

std::string difference_row(const Agenda& agenda, const Totals& totals, std::size_t index) {
  const auto [first, second] = agenda.pairs[index];
  const Tally& a = totals.tallies[first];
  const Tally& b = totals.tallies[second];
  const auto difference = [&](const Moments Tally::* moments, const ExactSum& squares) {
    return estimate_mean((a.*moments).sum.value() - (b.*moments).sum.value(), squares.value(),
                         a.realizations());
  };
  const Combination& other = agenda.combinations[second];
  return fmt::format(
      "{},{}{}{}\n", combination_cells(agenda.combinations[first]), design_cells(other.problem),
      cells(difference(&Tally::ee, totals.pairs[index].ee)),
      cells(other.eves > 0 ? difference(&Tally::see, totals.pairs[index].see) : absent));
}

}  // namespace

Estimate see_estimate(const Combination& combination, const Tally& tally) {
  return combination.eves > 0 ? tally.see.mean_of(tally.realizations()) : absent;
}

std::map<std::string, std::string> result_tables(const Study& study, const Agenda& agenda,
                                                 const Totals& totals) {
  const std::string keys(combination_header);
  std::string summary = keys + ",realizations,feasible_share,ee_mean,ee_ci95,see_mean,see_ci95\n";
  std::string statistics = statistics_header(study);
  std::string outage = keys + ",target_rate,outages,probability,low,high\n";
  std::string quantiles = keys + ",quantity,level,value\n";
  std::string cdf = keys + ",quantity,value,probability\n";
  std::string differences =
      keys + ",minus_scheme,minus_csi,minus_an,ee_mean,ee_ci95,see_mean,see_ci95\n";
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    const Tally& tally = totals.tallies[i];
    summary += summary_row(one, tally);
    statistics += statistics_row(study, one, tally);
    if (one.eves == 0) continue;
    outage += outage_rows(study, one, tally);
    add_distribution(combination_cells(one) + ",see", tally.see_spread, quantiles, cdf);
    add_distribution(combination_cells(one) + ",secrecy_rate", tally.rate_spread, quantiles, cdf);
  }
  for (std::size_t i = 0; i < agenda.pairs.size(); ++i)
    differences += difference_row(agenda, totals, i);
  return {{"summary.csv", summary}, {"statistics.csv", statistics},
          {"outage.csv", outage},   {"quantiles.csv", quantiles},
          {"cdf.csv", cdf},         {"differences.csv", differences}};
}

bool precise_enough(const Agenda& agenda, const Totals& totals, double precision) {
  // A mean of 0 has no relative precision. After this many, under 4 in 100,000 are anything else.
  constexpr std::uint64_t enough_zeros = 100'000;
  for (std::size_t i = 0; i < totals.tallies.size(); ++i) {
    const Tally& tally = totals.tallies[i];
    const auto [mean, half_width] =
        (agenda.combinations[i].eves > 0 ? tally.see : tally.ee).mean_of(tally.realizations());
    const bool met =
        mean == 0 ? tally.realizations() >= enough_zeros : half_width <= precision * std::abs(mean);
    if (!met) return false;
  }
  return true;
}

}  // namespace luxveil
