#include "host/paper/panels.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/model/light.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::paper {
namespace {

using An = ArtificialNoise;
using Point = std::function<double(const Means&, Experiment, double x)>;

/// A series for each scheme and each of these kinds of AN.
Chart compare_designs(Lab& lab, Chart chart, Experiment experiment, std::initializer_list<An> kinds,
                      const Point& point) {
  for (const Scheme scheme : all_schemes) {
    for (const An an : kinds) {
      experiment.scheme = scheme;
      experiment.an = an;
      Series series{design_label(scheme, an), {static_cast<int>(scheme), static_cast<int>(an)}, {}};
      for (const double x : chart.x) {
        series.points.push_back(
            lab.estimate([&](const Means& means) { return point(means, experiment, x); }));
      }
      chart.series.push_back(series);
    }
  }
  return chart;
}

Point along_power(Quantity quantity) {
  return [quantity](const Means& means, Experiment experiment, double power) {
    experiment.power_dbm = power;
    return means(experiment, quantity);
  };
}

Chart feasibility(Lab& lab, Method method, double power) {
  return compare_designs(lab,
                         {fmt::format("feasibility_{}dbm", power),
                          fmt::format("Feasibility at {} dBm", power),
                          rho_label,
                          feasible_label,
                          steps(0, 1, 21),
                          {}},
                         {.power_dbm = power, .method = method}, {An::general, An::zf},
                         [](const Means& means, Experiment experiment, double rho) {
                           experiment.rho = rho;
                           return means(experiment, Quantity::feasible);
                         });
}

Chart convergence(Lab& lab, Scheme scheme, const char* name) {
  constexpr int shown = 8;
  Chart chart{name,
              fmt::format("Convergence at 30 dBm: {}", scheme_label(scheme)),
              "Iteration",
              "Mean convergence error",
              steps(1, shown, shown),
              {},
              true};
  const auto add = [&](const char* label, LineStyle style, int first_row) {
    Series& series = chart.series.emplace_back(Series{label, style, {}});
    for (int i = 0; i < shown; ++i) {
      const Estimate error =
          lab.mean({.scheme = scheme, .power_dbm = convergence_power, .method = Method::paper},
                   trace_row(first_row + i));
      // Once nearly every realization has stopped, the mean has no place on a logarithmic axis.
      series.points.push_back(error.mean > error.half_width ? error : Estimate{NAN, NAN});
    }
  };
  add("Dinkelbach (bit/s/Hz)", {0, 0}, kernels::trace::outer_errors);
  add("CCP (relative change)", {1, 1}, kernels::trace::ccp_errors);
  return chart;
}

Chart zone(Lab& lab) {
  Chart chart{"zone_see_vs_power", "Ours, not the paper's: designing for Eve's zone",
              power_label,         see_label,
              zone_powers(),       {}};
  for (const Scheme scheme : {Scheme::selective_siso, Scheme::miso}) {
    for (const Csi csi : {Csi::zone, Csi::unknown}) {
      Series series{
          scheme_label(scheme) + (csi == Csi::zone ? ", zone (ours)" : ", blind (the paper's)"),
          {static_cast<int>(scheme), csi == Csi::zone ? 0 : 1},
          {}};
      for (const double power : chart.x)
        series.points.push_back(
            lab.mean(zone_experiment(scheme, csi, power), Quantity::see_eve_anywhere));
      chart.series.push_back(series);
    }
  }
  return chart;
}

}  // namespace

std::vector<double> steps(double first, double last, int count) {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) values[i] = first + (last - first) * i / (count - 1);
  return values;
}

double sinr_gap(const Means& means, const Experiment& experiment) {
  return 10 *
         std::log10(means(experiment, Quantity::sinr_bob) / means(experiment, Quantity::sinr_eve));
}

std::vector<double> zone_powers() { return {18, 21, 23, 24, 25, 26, 27, 29, 32, 36, 40}; }

Experiment zone_experiment(Scheme scheme, Csi csi, double power_dbm) {
  return {.scheme = scheme, .csi = csi, .power_dbm = power_dbm, .thinned = true};
}

std::vector<Chart> panels(Lab& lab, Method method) {
  const std::vector<double> powers = steps(16, 40, 25);
  const auto unknown = [&](const char* name, const char* what, const char* label,
                           const Point& point) {
    return compare_designs(
        lab, {name, fmt::format("Unknown CSI: {}", what), power_label, label, powers, {}},
        {.method = method}, {An::general, An::zf, An::none}, point);
  };
  const auto known = [&](const Chart& chart, const Point& point) {
    return compare_designs(lab, chart, {.csi = Csi::known, .method = method},
                           {An::general, An::none}, point);
  };
  return {
      feasibility(lab, method, feasibility_powers[0]),
      feasibility(lab, method, feasibility_powers[1]),
      feasibility(lab, method, feasibility_powers[2]),
      unknown("unknown_ee_vs_power", "Bob's energy efficiency", ee_label,
              along_power(Quantity::ee)),
      unknown("unknown_see_vs_power", "secrecy energy efficiency, 1 Eve", see_label,
              along_power(Quantity::see)),
      unknown("unknown_sinr_gap_vs_power", "Bob's mean SINR over Eve's", "SINR gap (dB)",
              [](const Means& means, Experiment experiment, double power) {
                experiment.power_dbm = power;
                return sinr_gap(means, experiment);
              }),
      convergence(lab, Scheme::selective_siso, "convergence_selective_siso"),
      convergence(lab, Scheme::miso, "convergence_miso"),
      known({"known_see_vs_power", "Known CSI, 1 Eve", power_label, see_label, powers, {}},
            along_power(Quantity::see)),
      known({"known_see_vs_eves", "Known CSI, 26 dBm", eves_label, see_label, steps(1, 5, 5), {}},
            [](const Means& means, Experiment experiment, double eves) {
              experiment.eves = static_cast<int>(eves);
              return means(experiment, Quantity::see);
            }),
      known({"known_see_vs_illuminance",
             "Ours, not the paper's: real light, known CSI, 1 Eve",
             "Mean illuminance (lx)",
             see_label,
             {2, 4, 8, 15, 30, 50, 100, 150, 200, 300, 400, 500},
             {}},
            [light = LuxMeter(Scenario{}).over_the_floor()](
                const Means& means, const Experiment& experiment, double lux) {
              return along_power(Quantity::see)(means, experiment, dbm_for(light, lux));
            }),
      zone(lab)};
}

}  // namespace luxveil::paper
