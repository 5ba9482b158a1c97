#include "host/report/sweep.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>
#include <algorithm>
#include <map>

#include "host/formula/syntax.hpp"
#include "host/report/chart.hpp"
#include "host/settings/names.hpp"
#include "host/study/tables.hpp"

namespace luxveil {
namespace {

constexpr std::size_t most_series = 9;
constexpr std::size_t most_sheets = 8;

struct Axis {
  std::string key;
  std::string label;
  std::string format;
  std::function<double(const Combination&)> of;
  std::vector<double> values{};
  std::function<std::string(const Combination&)> text{};  // If it is not just the number
};

/// On an axis of bounces, "all" stands a little past the highest count.
double place_on_axis(const Sweep& sweep, const std::string& value) {
  if (value != "all") return std::stod(value);
  double highest = 0;
  for (const std::string& other : sweep.values)
    highest = std::max(highest, other == "all" ? 0 : std::stod(other));
  return highest + 2;
}

std::vector<Axis> axes_of(const Study& study, const std::vector<Combination>& combinations) {
  std::vector<Axis> axes{
      {"power_dbm", power_label, "{} dBm",
       [](const Combination& one) { return one.problem.power_dbm; }},
      {"rho", rho_label, "ρ {}", [](const Combination& one) { return one.problem.rho; }},
      {"eves", eves_label, "{} Eve(s)", [](const Combination& one) { return one.eves; }}};
  if (study.most_bobs() > 1)
    axes.push_back(
        {"bobs", "Number of Bobs", "{} Bob(s)", [](const Combination& one) { return one.bobs; }});
  for (const Sweep& sweep : study.sweeps) {
    if (sweep.is_list) continue;
    const std::string all = std::ranges::count(sweep.values, "all") > 0
                                ? fmt::format(" (all at {})", place_on_axis(sweep, "all"))
                                : "";
    axes.push_back({sweep.name, sweep.name + all, sweep.name + " {}",
                    [&study, &sweep](const Combination& one) {
                      return place_on_axis(sweep, study.swept_value(sweep, one));
                    }});
    axes.back().text = [&study, &sweep](const Combination& one) {
      return study.swept_value(sweep, one);
    };
  }
  for (Axis& axis : axes) {
    std::ranges::transform(combinations, std::back_inserter(axis.values), axis.of);
    std::ranges::sort(axis.values);
    axis.values.erase(std::unique(axis.values.begin(), axis.values.end()), axis.values.end());
  }
  return axes;
}

/// All that the plots are made from.
struct Results {
  const Study& study;
  const Totals& totals;
  bool finished;
  std::vector<Combination> combinations = study.combinations();
  std::vector<Axis> axes = axes_of(study, combinations);
};

struct Measure {
  const char* key;
  std::string label;
  Estimate (*of)(const Combination&, const Tally&);
};

Estimate share_estimate(std::uint64_t part, std::uint64_t whole) {
  const Interval interval = share_interval(part, whole);
  return {static_cast<double>(part) / static_cast<double>(whole),
          (interval.high - interval.low) / 2};
}

Estimate feasible_estimate(const Combination& /*one*/, const Tally& tally) {
  const Interval interval = tally.share(&Sums::feasible);
  return {share_estimate(tally.count(&Sums::feasible), tally.realizations()).mean,
          (interval.high - interval.low) / 2};
}

/// On one line, and no longer than a label has room for.
std::string shortened(std::string text, std::size_t longest) {
  std::ranges::replace_if(text, [](char letter) { return letter < ' '; }, ' ');
  return text.size() > longest ? text.substr(0, longest - 3) + "..." : text;
}

/// A stated problem's come first.
std::vector<Measure> measures_of(const Results& results) {
  const Study& study = results.study;
  std::vector<Measure> measures;
  if (study.has_formulas()) {
    measures.push_back(
        {"objective",
         shortened(study.minimize.value_or(study.maximize.value_or(formula::paper_objective)), 48),
         [](const Combination& /*one*/, const Tally& tally) { return objective_estimate(tally); }});
  }
  if (study.has_formulas() || std::ranges::any_of(results.totals.tallies, [](const Tally& tally) {
        return tally.count(&Sums::feasible) < tally.realizations();
      }))
    measures.push_back({"feasible", feasible_label, feasible_estimate});
  if (std::ranges::any_of(results.combinations, &Combination::has_listeners))
    measures.push_back({"see", see_label, see_estimate});
  measures.push_back({"ee", ee_label, [](const Combination& /*one*/, const Tally& tally) {
                        return tally.mean(&Sums::ee);
                      }});
  return measures;
}

class Labeller {
 public:
  /// `x` is the axis that runs along the plot, if any.
  Labeller(const Results& results, const Axis* x)
      : results_(results),
        several_csi_(results.study.csis.size() > 1),
        several_models_(results.study.eve_models.size() > 1) {
    for (const Axis& axis : results.axes) {
      // A stated problem has no floor on AN power.
      if (axis.key == "rho" && axis.values.size() == 1 && results.study.has_formulas()) continue;
      if (&axis != x) (axis.values.size() > 1 ? varying_ : fixed_).push_back(&axis);
    }
  }

  [[nodiscard]] std::string series(const Combination& one) const {
    return design_label(one.problem.scheme, one.problem.an) +
           (several_csi_ ? ", " + word_for(one.problem.csi) : "") +
           (several_models_ ? ", " + word_for(one.problem.eve_model) : "") + numbers(varying_, one);
  }
  [[nodiscard]] std::string title() const {
    const Combination& one = results_.combinations[0];
    const bool colluding = !several_models_ && one.problem.eve_model == EveModel::colluding;
    return stated() + (several_csi_ ? "CSI as labelled" : "CSI " + word_for(one.problem.csi)) +
           numbers(fixed_, one) + (colluding ? ", colluding" : "") +
           (one.problem.other_bobs == OtherBobs::untrusted ? ", untrusted" : "") +
           (results_.finished ? ""
                              : fmt::format(" (partial: {} realizations)",
                                            results_.totals.tallies[0].realizations()));
  }
  [[nodiscard]] LineStyle style(const Combination& one, std::size_t place) const {
    if (!several_csi_ && !several_models_ && varying_.empty())
      return {static_cast<int>(one.problem.scheme), static_cast<int>(one.problem.an)};
    return {static_cast<int>(place % 3), static_cast<int>(place / 3 % 3)};
  }

 private:
  /// The title's first line.
  [[nodiscard]] std::string stated() const {
    const Study& study = results_.study;
    if (!study.has_formulas()) return "";
    std::string text =
        study.minimize ? "Least " + *study.minimize : "Most " + study.maximize.value_or("SEE");
    if (!study.subject_to.empty())
      text += fmt::format(" with {}", fmt::join(study.subject_to, " and "));
    return shortened(text, 72) + "\n";
  }

  static std::string numbers(const std::vector<const Axis*>& listed, const Combination& one) {
    std::string text;
    for (const Axis* axis : listed)
      text += ", " + fmt::format(fmt::runtime(axis->format),
                                 axis->text ? axis->text(one) : fmt::to_string(axis->of(one)));
    return text;
  }

  const Results& results_;
  bool several_csi_;
  bool several_models_;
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

Chart chart_along(const Axis& axis, const Measure& measure, const Results& results) {
  const Labeller labeller(results, &axis);
  Chart chart{fmt::format("{}_vs_{}", measure.key, axis.key),
              labeller.title(),
              axis.label,
              measure.label,
              axis.values,
              {}};
  std::map<std::string, std::size_t> places;
  for (std::size_t i = 0; i < results.combinations.size(); ++i) {
    const Combination& one = results.combinations[i];
    const auto [place, is_new] = places.emplace(labeller.series(one), places.size());
    if (is_new)
      chart.series.push_back({place->first, labeller.style(one, place->second),
                              std::vector<Estimate>(chart.x.size())});
    chart.series[place->second].points[std::ranges::find(chart.x, axis.of(one)) - chart.x.begin()] =
        measure.of(one, results.totals.tallies[i]);
  }
  return chart;
}

Chart distribution_chart(const Results& results) {
  constexpr int points = 96;
  const Labeller labeller(results, nullptr);
  Chart chart{"see_cdf", labeller.title(), see_label, "Share of realizations at or below", {}, {}};
  double highest = 1e-30;
  for (const Tally& tally : results.totals.tallies)
    highest = std::max(highest, tally.see_spread.steps().back().high);
  for (int i = 0; i <= points; ++i) chart.x.push_back(highest * i / points);
  for (std::size_t i = 0; i < results.combinations.size(); ++i) {
    const Combination& one = results.combinations[i];
    const std::vector<Histogram::Step> steps = results.totals.tallies[i].see_spread.steps();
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

std::vector<Drawing> sweep_plots(const Study& study, const Totals& totals, bool finished) {
  const Results results{study, totals, finished};
  const std::vector<Measure> measures = measures_of(results);
  std::vector<Drawing> drawings;
  for (const Axis& axis : results.axes) {
    if (axis.values.size() == 1) continue;
    for (const Measure& measure : measures)
      add_sheets(chart_along(axis, measure, results), drawings);
  }
  if (results.combinations.size() > study.design_count()) return drawings;
  if (results.combinations[0].has_listeners()) add_sheets(distribution_chart(results), drawings);
  for (const Measure& measure : std::span(measures).first(study.has_formulas() ? 2 : 0))
    add_sheets(chart_along(results.axes[0], measure, results), drawings);
  return drawings;
}

std::function<FileSet(const Totals&, bool)> illustrator(const Study& study,
                                                        const std::filesystem::path& folder,
                                                        const Notify& notify) {
  return [&study, folder, notify](const Totals& totals, bool finished) {
    return draw(sweep_plots(study, totals, finished), notify, folder);
  };
}

}  // namespace luxveil
