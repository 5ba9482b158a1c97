#include "host/paper/claims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/paper/panels.hpp"
#include "kernels/search/workspace.hpp"

namespace luxveil::paper {
namespace {

using An = ArtificialNoise;
using enum Relation;
using enum Scheme;

template <class Items, class Value>
double least(const Items& items, Value value) {
  double lowest = INFINITY;
  for (const auto& item : items) lowest = std::min(lowest, value(item));
  return lowest;
}

double percent_over(double value, double base) { return 100 * (value / base - 1); }

/// Every peak lies in this range of powers.
double peak(const Evidence& from, Experiment experiment, Quantity quantity = Quantity::see) {
  return -least(steps(21, 30, 10), [&](double power) {
    experiment.power_dbm = power;
    return quantity == Quantity::see ? -from.see(experiment) : -from.mean(experiment, quantity);
  });
}

double feasible(const Evidence& from, Scheme scheme, An an, double rho, double power = 30) {
  return 100 * from.mean({.scheme = scheme, .an = an, .power_dbm = power, .rho = rho},
                         Quantity::feasible);
}

template <class Value>
double least_but_fixed(Value value) {
  return std::min({value(selective_siso, An::general), value(selective_siso, An::zf),
                   value(miso, An::general), value(miso, An::zf)});
}

std::vector<Claim> feasibility_claims() {
  const auto below_half = [](const Evidence& from) {
    return least_but_fixed([&](Scheme scheme, An an) {
      return least(feasibility_powers,
                   [&](double power) { return feasible(from, scheme, an, 0.45, power); });
    });
  };
  const auto onset = [](const Evidence& from) {
    return least(steps(0, 1, 21), [&](double rho) {
      const double share =
          least_but_fixed([&](Scheme scheme, An an) { return feasible(from, scheme, an, rho); });
      return share < 99 ? rho : 1;
    });
  };
  return {{"For ρ below 0.5, every design but fixed SISO is always feasible",
           "Lowest feasible share at ρ = 0.45", "%", at_least, 100, below_half},
          {"Their feasibility starts to fall past ρ = 0.5",
           "First ρ at which any is below 99%, 30 dBm", "", about, 0.5, onset, Subject::other,
           "with three jamming LEDs, AN that Bob does not hear exists up to ρ = √(2/3) = 0.82"},
          {"It falls most for the ZF designs", "Selective SISO, general less ZF, ρ = 0.9, 30 dBm",
           "points", above, 0,
           [](const Evidence& from) {
             return feasible(from, selective_siso, An::general, 0.9) -
                    feasible(from, selective_siso, An::zf, 0.9);
           }},
          {"Fixed SISO is feasible less often", "Selective less fixed, ρ = 0.2, 30 dBm", "points",
           above, 0, [](const Evidence& from) {
             return feasible(from, selective_siso, An::general, 0.2) -
                    feasible(from, fixed_siso, An::general, 0.2);
           }}};
}

double gain_from_noise(const Evidence& from, Csi csi, const std::vector<Scheme>& schemes) {
  return least(schemes, [&](Scheme scheme) {
    return percent_over(peak(from, {.scheme = scheme, .csi = csi}),
                        peak(from, {.scheme = scheme, .csi = csi, .an = An::none}));
  });
}

double gap(const Evidence& from, Scheme scheme, double power) {
  return sinr_gap(from.means, {.scheme = scheme, .power_dbm = power, .method = from.method});
}

double gap_lead(const Evidence& from, double power) {
  return gap(from, selective_siso, power) - gap(from, miso, power);
}

std::vector<Claim> unknown_claims() {
  const auto ee_lead = [](const Evidence& from) {
    const auto ee = [&](Scheme scheme) { return peak(from, {.scheme = scheme}, Quantity::ee); };
    return percent_over(ee(miso), std::max(ee(selective_siso), ee(fixed_siso)));
  };
  return {
      {"Unknown CSI: MISO gives Bob the best EE", "Peak EE over the better SISO", "%", above, 0,
       ee_lead},
      {"Unknown CSI: selective SISO has over twice the peak SEE of MISO", "Ratio of the peaks", "×",
       above, 2, [](const Evidence& from) { return peak(from, {}) / peak(from, {.scheme = miso}); },
       Subject::see},
      {"Unknown CSI: selective SISO is about 80% over fixed SISO", "Peak SEE over fixed", "%",
       about, 80,
       [](const Evidence& from) {
         return percent_over(peak(from, {}), peak(from, {.scheme = fixed_siso}));
       },
       Subject::see},
      {"MISO has a smaller SINR gap than selective SISO",
       "Selective less MISO, least over 16 to 40 dBm", "dB", above, 0,
       [](const Evidence& from) {
         return least(steps(16, 40, 7), [&](double power) { return gap_lead(from, power); });
       }},
      {"That difference is largest at low power", "At 20 dBm less at 40 dBm", "dB", above, 0,
       [](const Evidence& from) { return gap_lead(from, 20) - gap_lead(from, 40); }},
      {"The SINR gap grows with power", "Smallest rise from 20 to 40 dBm", "dB", above, 0,
       [](const Evidence& from) {
         return least(all_schemes,
                      [&](Scheme scheme) { return gap(from, scheme, 40) - gap(from, scheme, 20); });
       }},
      {"Unknown CSI: AN beats no AN", "Smallest gain in peak SEE", "%", above, 0,
       [](const Evidence& from) {
         return gain_from_noise(from, Csi::unknown, {selective_siso, fixed_siso, miso});
       },
       Subject::see},
      {"ZF selective SISO has an SEE comparable to the general design's", "Ratio of the peaks", "×",
       about, 1, [](const Evidence& from) { return peak(from, {.an = An::zf}) / peak(from, {}); },
       Subject::see}};
}

std::vector<Claim> iteration_claims() {
  const auto count = [](const Evidence& from, Experiment experiment, int row) {
    experiment.power_dbm = convergence_power;
    return from.mean(experiment, trace_row(row));
  };
  const auto outer = [=](Scheme scheme) {
    return [=](const Evidence& from) {
      return count(from, {.scheme = scheme}, kernels::trace::outer_iterations);
    };
  };
  const auto inner = [=](Scheme scheme) {
    return [=](const Evidence& from) {
      return count(from, {.scheme = scheme}, kernels::trace::ccp_iterations) / outer(scheme)(from);
    };
  };
  const auto saved = [=](const Evidence& from) {
    return count(from, {}, kernels::trace::ccp_iterations) -
           count(from, {.an = An::zf}, kernels::trace::ccp_iterations);
  };
  const char* outer_text = "Mean iterations to 1e-3, 30 dBm";
  const char* inner_text = "Mean iterations to 1e-3 in each Dinkelbach step, 30 dBm";
  return {{"The ZF design takes much less computing", "Convex subproblems saved, 30 dBm", "", above,
           0, saved, Subject::iterations},
          {"Selective SISO: Dinkelbach takes 3 iterations", outer_text, "", about, 3,
           outer(selective_siso), Subject::iterations},
          {"Selective SISO: CCP takes 3 iterations", inner_text, "", about, 3,
           inner(selective_siso), Subject::iterations},
          {"MISO: Dinkelbach takes at least 4 iterations", outer_text, "", at_least, 4, outer(miso),
           Subject::iterations},
          {"MISO: CCP takes at least 6 iterations", inner_text, "", at_least, 6, inner(miso),
           Subject::iterations}};
}

double known_see(const Evidence& from, Scheme scheme, An an, int eves) {
  return from.see({.scheme = scheme, .csi = Csi::known, .an = an, .eves = eves});
}

std::vector<Claim> known_claims() {
  const auto miso_over = [](Scheme scheme) {
    return [scheme](const Evidence& from) {
      return percent_over(peak(from, {.scheme = miso, .csi = Csi::known}),
                          peak(from, {.scheme = scheme, .csi = Csi::known}));
    };
  };
  const auto drop = [](Scheme scheme, An an) {
    return [=](const Evidence& from) {
      return -percent_over(known_see(from, scheme, an, 5), known_see(from, scheme, an, 1));
    };
  };
  std::vector<Claim> list{
      {"Known CSI: MISO is 30% over selective SISO", "Peak SEE, 1 Eve", "%", about, 30,
       miso_over(selective_siso), Subject::see},
      {"Known CSI: MISO is 167% over fixed SISO", "Peak SEE, 1 Eve", "%", about, 167,
       miso_over(fixed_siso), Subject::see},
      {"Known CSI: in SISO, AN beats no AN", "Smaller gain in peak SEE, 1 Eve", "%", above, 0,
       [](const Evidence& from) {
         return gain_from_noise(from, Csi::known, {selective_siso, fixed_siso});
       },
       Subject::see},
      {"Known CSI: in MISO, AN beats no AN", "Gain in peak SEE, 1 Eve", "%", above, 0.1,
       [](const Evidence& from) { return gain_from_noise(from, Csi::known, {miso}); }, Subject::see,
       "the beam alone can avoid one Eve"}};
  const char* drop_text = "Fall from 1 to 5 Eves, 26 dBm";
  for (const auto& [scheme, percent] :
       {std::pair{selective_siso, 22.0}, {miso, 28.0}, {fixed_siso, 23.0}}) {
    list.push_back(
        {fmt::format("{}: SEE falls {}% from 1 to 5 Eves", scheme_label(scheme), percent),
         drop_text, "%", about, percent, drop(scheme, An::general), Subject::see});
  }
  for (const Scheme scheme : all_schemes) {
    list.push_back(
        {fmt::format("{}: without AN, SEE does not change with the Eves", scheme_label(scheme)),
         drop_text, "%", about, 0, drop(scheme, An::none), Subject::see,
         "the worst of more Eves must hear more"});
  }
  const auto narrowing = [](const Evidence& from) {
    return least(all_schemes, [&](Scheme scheme) {
      const auto lead = [&](int eves) {
        return known_see(from, scheme, An::general, eves) - known_see(from, scheme, An::none, eves);
      };
      return lead(1) - lead(5);
    });
  };
  list.push_back({"With more Eves, SEE with AN nears SEE without",
                  "Smallest narrowing of AN's lead from 1 to 5 Eves", "bit/s/Hz/W", above, 0,
                  narrowing, Subject::see});
  return list;
}

}  // namespace

double Evidence::mean(Experiment experiment, Quantity quantity) const {
  experiment.method = method;
  experiment.thinned = method == Method::paper && experiment.csi == Csi::known;
  return means(experiment, quantity);
}

double Evidence::see(Experiment experiment) const {
  switch (reading) {
    case Reading::feasible_only:
      return mean(experiment, Quantity::see) / mean(experiment, Quantity::feasible);
    case Reading::unclamped:
      return mean(experiment, Quantity::see_unclamped);
    case Reading::random_direction:
      return mean(experiment, Quantity::see_random_direction);
    case Reading::blind_baseline:
      if (experiment.an == An::none) experiment.csi = Csi::unknown;
      [[fallthrough]];
    case Reading::mean_over_eves:
      return mean(experiment, Quantity::see_mean_over_eves);
    default:
      return mean(experiment, Quantity::see);
  }
}

std::vector<Claim> claims() {
  std::vector<Claim> all;
  for (const std::vector<Claim>& part :
       {feasibility_claims(), unknown_claims(), iteration_claims(), known_claims()}) {
    all.insert(all.end(), part.begin(), part.end());
  }
  all.push_back({"Reflections carry under 5% of the received power",
                 "Mean share of the first bounce, walls of reflectance 0.5", "%", below, 5,
                 [](const Evidence& from) {
                   return 100 * from.mean({.scheme = miso}, Quantity::reflected_share);
                 }});
  return all;
}

}  // namespace luxveil::paper
