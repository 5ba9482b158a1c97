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
  if (!study.illuminances.empty())
    axes[0] = {"illuminance", "Mean illuminance (lx)", "{} lx",
               [](const Combination& one) { return one.lux; }};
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
  Look look{};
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

Estimate rate_estimate(const Combination& one, const Tally& tally) {
  return one.has_listeners() ? tally.mean(&Sums::secrecy_rate) : Estimate{NAN, NAN};
}

Estimate outage_estimate(const Combination& one, const Tally& tally) {
  if (!one.has_listeners()) return {NAN, NAN};
  const auto outages = [](const Sums& sums) { return sums.outages.at(0); };
  const Interval interval = tally.share(outages);
  return {share_estimate(tally.count(outages), tally.realizations()).mean,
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
  if (std::ranges::any_of(results.combinations, &Combination::has_listeners)) {
    measures.push_back({"see", see_label, see_estimate});
    measures.push_back({"secrecy_rate", "Secrecy rate (bit/s/Hz)", rate_estimate});
    measures.push_back(
        {"outage", fmt::format("Outage at {} bit/s/Hz", study.outage_rates[0]), outage_estimate});
  }
  measures.push_back({"ee", ee_label, [](const Combination& /*one*/, const Tally& tally) {
                        return tally.mean(&Sums::ee);
                      }});
  const std::string& wanted = results.look.quantity;
  std::erase_if(measures, [&](const Measure& one) { return !wanted.empty() && one.key != wanted; });
  if (measures.empty()) throw InputError(fmt::format("--y: this study has no {}", wanted));
  return measures;
}

/// In which nothing is interpreted.
std::string latex_text(const std::string& text) {
  std::string safe;
  for (const char letter : text) {
    if (std::string_view("#$%&_{}").find(letter) != std::string_view::npos) {
      safe += fmt::format("\\{}", letter);
    } else if (std::string_view("\\^~<>|").find(letter) != std::string_view::npos) {
      safe += fmt::format("\\texttt{{\\symbol{{{}}}}}", static_cast<int>(letter));
    } else {
      safe += letter;
    }
  }
  if (const std::size_t at = safe.find("ρ"); at != std::string::npos)
    safe.replace(at, 2, "$\\rho$");
  return safe;
}

class Labeller {
 public:
  /// `x` is the axis that runs along the plot, if any.
  Labeller(const Results& results, const Axis* x)
      : results_(results),
        several_csi_(results.study.csis.size() > 1),
        several_models_(results.study.eve_models.size() > 1) {
    for (const Axis& axis : results.axes) {
      const bool has_floor = std::ranges::count(results.study.csis, Csi::unknown) > 0 &&
                             results.study.ans != std::vector{ArtificialNoise::none};
      if (axis.key == "rho" && axis.values.size() == 1 && !has_floor) continue;
      if (axis.key == "eves" && results.study.scenario.eve_density) continue;
      if (&axis != x) (axis.values.size() > 1 ? varying_ : fixed_).push_back(&axis);
    }
  }

  [[nodiscard]] std::string series(const Combination& one) const {
    return design_label(one.problem.scheme, one.problem.an) +
           (results_.study.methods.size() > 1 ? ", " + shortened(one.method, 24) : "") +
           (several_csi_ ? ", " + word_for(one.problem.csi) : "") +
           (several_models_ ? ", " + word_for(one.problem.eve_model) : "") + numbers(varying_, one);
  }
  [[nodiscard]] std::string title() const {
    const Combination& one = results_.combinations[0];
    const bool colluding = !several_models_ && one.problem.eve_model == EveModel::colluding;
    return stated() + (several_csi_ ? "CSI as labelled" : csi_words(one.problem.csi)) + crowd() +
           numbers(fixed_, one) + (colluding ? ", colluding" : "") +
           (one.problem.other_bobs == OtherBobs::untrusted ? ", untrusted" : "") +
           (results_.finished ? ""
                              : fmt::format(" (partial: {} realizations)",
                                            results_.totals.tallies[0].realizations()));
  }
  /// A scheme has its own colour, and so has each method that is compared with the first.
  [[nodiscard]] LineStyle style(const Combination& one, const Chart& chart) const {
    const std::vector<std::string> methods = results_.study.method_names();
    const auto method = static_cast<int>(std::ranges::find(methods, one.method) - methods.begin());
    const int family = method > 0 ? 2 + method : static_cast<int>(one.problem.scheme);
    if (!several_csi_ && !several_models_ && varying_.empty() &&
        (method == 0 || results_.study.schemes.size() == 1))
      return {family, static_cast<int>(one.problem.an)};
    return {family,
            static_cast<int>(std::ranges::count(
                chart.series, family, [](const Series& series) { return series.style.family; }))};
  }

 private:
  static std::string csi_words(Csi csi) {
    return std::array{"Unknown CSI", "Known CSI", "Eves in a known zone", "Estimated CSI"}.at(
        static_cast<std::size_t>(csi));
  }

  [[nodiscard]] std::string crowd() const {
    const Study& study = results_.study;
    if (!study.scenario.eve_density ||
        std::ranges::count(study.sweeps, "eve_density", &Sweep::key) > 0)
      return "";
    return fmt::format(", {} Eves per m²", *study.scenario.eve_density);
  }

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

/// Too many series for one chart go on further sheets. The designs come first in their order, so
/// taking every so many keeps together those that are compared at the same numbers.
void add_sheets(const Chart& chart, const Results& results, std::vector<Drawing>& drawings) {
  const std::size_t designs = results.study.design_count();
  const std::size_t settings = (chart.series.size() + designs - 1) / designs;
  const std::size_t each = designs <= most_series ? most_series / designs * designs : most_series;
  const std::size_t sheets = (chart.series.size() + each - 1) / each;
  std::vector<Chart> parts(sheets <= most_sheets ? sheets : 0, chart);
  for (Chart& part : parts) part.series.clear();
  for (std::size_t i = 0; i < chart.series.size() && !parts.empty(); ++i)
    parts[std::min((i % settings * designs + i / settings) / each, sheets - 1)].series.push_back(
        chart.series[i]);
  for (std::size_t sheet = 0; sheet < parts.size(); ++sheet) {
    if (sheets > 1) parts[sheet].name += fmt::format("_{}", sheet + 1);
    drawings.push_back(to_drawing(parts[sheet], results.look));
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
      chart.series.push_back(
          {place->first, labeller.style(one, chart), std::vector<Estimate>(chart.x.size())});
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
        chart.series.emplace_back(Series{labeller.series(one), labeller.style(one, chart), {}});
    for (const double x : chart.x) {
      const auto above = std::ranges::upper_bound(steps, x, {}, &Histogram::Step::high);
      series.points.push_back(share_estimate(above == steps.begin() ? 0 : std::prev(above)->reached,
                                             steps.back().reached));
    }
  }
  return chart;
}

}  // namespace

std::vector<Drawing> sweep_plots(const Study& study, const Totals& totals, bool finished,
                                 const Look& look) {
  const Results results{study, totals, finished, look};
  const std::vector<Measure> measures = measures_of(results);
  std::vector<Drawing> drawings;
  for (const Axis& axis : results.axes) {
    if (axis.values.size() == 1) continue;
    for (const Measure& measure : measures)
      add_sheets(chart_along(axis, measure, results), results, drawings);
  }
  if (results.combinations.size() > study.design_count()) return drawings;
  if (results.combinations[0].has_listeners() && (look.quantity.empty() || look.quantity == "see"))
    add_sheets(distribution_chart(results), results, drawings);
  for (const Measure& measure :
       std::span(measures).first(look.quantity.empty() ? (study.has_formulas() ? 2 : 0) : 1))
    add_sheets(chart_along(results.axes[0], measure, results), results, drawings);
  return drawings;
}

std::string latex_table(const Study& study, const Totals& totals, const std::string& quantity) {
  const Results results{study, totals, true, {.quantity = quantity}};
  const std::vector<Measure> measures = measures_of(results);
  const Labeller labeller(results, nullptr);
  std::string text =
      fmt::format("% Means with 95% intervals\n\\begin{{tabular}}{{l{}}}\n\\hline\nDesign",
                  std::string(measures.size(), 'r'));
  for (const Measure& measure : measures) text += " & " + latex_text(measure.label);
  text += " \\\\\n\\hline\n";
  for (std::size_t i = 0; i < results.combinations.size(); ++i) {
    text += latex_text(in_plain_words(labeller.series(results.combinations[i])));
    for (const Measure& measure : measures) {
      const auto [mean, half_width] = measure.of(results.combinations[i], totals.tallies[i]);
      // The interval gets two digits, and the mean as many decimals.
      const int decimals =
          half_width > 0
              ? std::clamp(1 - static_cast<int>(std::floor(std::log10(half_width))), 0, 12)
              : 4;
      text += std::isnan(mean)
                  ? " & --"
                  : fmt::format(" & ${:.{}f}{}$", mean, decimals,
                                std::isnan(half_width)
                                    ? ""
                                    : fmt::format(" \\pm {:.{}f}", half_width, decimals));
    }
    text += " \\\\\n";
  }
  return text + "\\hline\n\\end{tabular}\n";
}

std::function<FileSet(const Totals&, bool)> illustrator(const Study& study,
                                                        const std::filesystem::path& folder,
                                                        const Notify& notify) {
  return [&study, folder, notify](const Totals& totals, bool finished) {
    return draw(sweep_plots(study, totals, finished), notify, folder);
  };
}

}  // namespace luxveil
