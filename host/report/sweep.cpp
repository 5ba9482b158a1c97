#include "host/report/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "host/report/chart.hpp"
#include "host/settings/names.hpp"
#include "host/study/tables.hpp"

namespace luxveil {
namespace {

constexpr std::size_t most_series = 9;
constexpr std::size_t most_sheets = 8;

struct Axis {
  const char* key;
  const char* label;
  const char* format;
  double (*of)(const Combination&);
};

constexpr std::array axes{
    Axis{"power_dbm", power_label, "{} dBm",
         [](const Combination& one) { return one.problem.power_dbm; }},
    Axis{"rho", rho_label, "ρ {}", [](const Combination& one) { return one.problem.rho; }},
    Axis{"eves", eves_label, "{} Eve(s)",
         [](const Combination& one) { return static_cast<double>(one.eves); }}};

struct Measure {
  const char* key;
  const char* label;
  Estimate (*of)(const Combination&, const Tally&);
};

Estimate share_estimate(std::uint64_t part, std::uint64_t whole) {
  const Interval interval = share_interval(part, whole);
  return {static_cast<double>(part) / static_cast<double>(whole),
          (interval.high - interval.low) / 2};
}

constexpr std::array measures{
    Measure{"see", see_label, see_estimate},
    Measure{"ee", ee_label,
            [](const Combination& /*one*/, const Tally& tally) {
              return tally.ee.mean_of(tally.realizations());
            }},
    Measure{"feasible", feasible_label, [](const Combination& /*one*/, const Tally& tally) {
              return share_estimate(tally.feasible(), tally.realizations());
            }}};

std::vector<double> values_on(const Axis& axis, const Agenda& agenda) {
  std::vector<double> values(agenda.combinations.size());
  std::ranges::transform(agenda.combinations, values.begin(), axis.of);
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

class Labeller {
 public:
  /// `x` is the axis that runs along the plot, if any.
  Labeller(const Study& study, const Agenda& agenda, const Axis* x)
      : several_csi_(study.csis.size() > 1) {
    for (const Axis& axis : axes) {
      if (&axis != x) (values_on(axis, agenda).size() > 1 ? varying_ : fixed_).push_back(&axis);
    }
  }

  [[nodiscard]] std::string series(const Combination& one) const {
    return design_label(one.problem.scheme, one.problem.an) +
           (several_csi_ ? ", " + word_for(one.problem.csi) : "") + numbers(varying_, one);
  }
  [[nodiscard]] std::string title(const Combination& one) const {
    return (several_csi_ ? "CSI as labelled" : "CSI " + word_for(one.problem.csi)) +
           numbers(fixed_, one);
  }
  [[nodiscard]] LineStyle style(const Combination& one, std::size_t place) const {
    if (!several_csi_ && varying_.empty())
      return {static_cast<int>(one.problem.scheme), static_cast<int>(one.problem.an)};
    return {static_cast<int>(place % 3), static_cast<int>(place / 3 % 3)};
  }

 private:
  static std::string numbers(const std::vector<const Axis*>& listed, const Combination& one) {
    std::string text;
    for (const Axis* axis : listed)
      text += ", " + fmt::format(fmt::runtime(axis->format), axis->of(one));
    return text;
  }

  bool several_csi_;
  std::vector<const Axis*> varying_;
  std::vector<const Axis*> fixed_;
};

/// Too many series for one chart go on further sheets.
void add_sheets(const Chart& chart, std::vector<Drawing>& drawings) {
  const std::size_t sheets = (chart.series.size() + most_series - 1) / most_series;
  for (std::size_t sheet = 0; sheet < sheets && sheets <= most_sheets; ++sheet) {
    Chart part = chart;
    const auto rest = std::span(chart.series).subspan(sheet * most_series);
    part.series.assign(rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(
                                                        std::min(most_series, rest.size())));
    if (sheets > 1) part.name += fmt::format("_{}", sheet + 1);
    drawings.push_back(to_drawing(part));
  }
}

Chart chart_along(const Axis& axis, const Measure& measure, const Study& study,
                  const Agenda& agenda, const Totals& totals) {
  const Labeller labeller(study, agenda, &axis);
  Chart chart{fmt::format("{}_vs_{}", measure.key, axis.key),
              labeller.title(agenda.combinations[0]),
              axis.label,
              measure.label,
              values_on(axis, agenda),
              {}};
  std::map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    const auto [place, is_new] = places.emplace(labeller.series(one), places.size());
    if (is_new)
      chart.series.push_back({place->first, labeller.style(one, place->second),
                              std::vector<Estimate>(chart.x.size())});
    chart.series[place->second].points[std::ranges::find(chart.x, axis.of(one)) - chart.x.begin()] =
        measure.of(one, totals.tallies[i]);
  }
  return chart;
}

Chart distribution_chart(const Study& study, const Agenda& agenda, const Totals& totals) {
  constexpr int points = 96;
  const Labeller labeller(study, agenda, nullptr);
  Chart chart{"see_cdf", labeller.title(agenda.combinations[0]),
              see_label, "Share of realizations at or below",
              {},        {}};
  double highest = 1e-9;
  for (const Tally& tally : totals.tallies)
    highest = std::max(highest, tally.see_spread.steps().back().high);
  for (int i = 0; i <= points; ++i) chart.x.push_back(highest * i / points);
  for (std::size_t i = 0; i < agenda.combinations.size(); ++i) {
    const Combination& one = agenda.combinations[i];
    const std::vector<Histogram::Step> steps = totals.tallies[i].see_spread.steps();
    Series& series =
        chart.series.emplace_back(Series{labeller.series(one), labeller.style(one, i), {}});
    for (const double x : chart.x) {
      const auto above = std::ranges::upper_bound(steps, x, {}, &Histogram::Step::high);
      series.points.push_back(share_estimate(above == steps.begin() ? 0 : std::prev(above)->reached,
                                             steps.back().reached));
    }
  }
  return chart;
}

}  // namespace

std::vector<Drawing> sweep_plots(const Study& study, const Agenda& agenda, const Totals& totals) {
  const bool has_eves = study.most_eves() > 0;
  const bool always_feasible = std::ranges::all_of(
      totals.tallies, [](const Tally& tally) { return tally.feasible() == tally.realizations(); });
  std::vector<Drawing> drawings;
  for (const Axis& axis : axes) {
    if (values_on(axis, agenda).size() == 1) continue;
    for (const Measure& measure : measures) {
      const std::string_view key = measure.key;
      if ((key == "see" && !has_eves) || (key == "feasible" && always_feasible)) continue;
      add_sheets(chart_along(axis, measure, study, agenda, totals), drawings);
    }
  }
  if (agenda.groups.size() == 1 && agenda.combinations.size() > 1 && has_eves) {
    add_sheets(distribution_chart(study, agenda, totals), drawings);
  }
  return drawings;
}

}  // namespace luxveil
