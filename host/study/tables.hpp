// A study's results as CSV text.
#pragma once

#include <map>

#include "host/study/agenda.hpp"

namespace luxveil {

/// By file name.
std::map<std::string, std::string> result_tables(const Study& study, const Agenda& agenda,
                                                 const Totals& totals);

/// The mean SEE; NaN without Eves.
Estimate see_estimate(const Combination& combination, const Tally& tally);

/// Over the realizations that have a design.
Estimate objective_estimate(const Tally& tally);

/// Of what the fast method reaches in the same combination; NaN if the study lacks that method.
double share_of_optimum(const Study& study, const Agenda& agenda, const Totals& totals,
                        std::size_t index);

/// Whether every mean objective (by default SEE, or EE without Eves) is known to this share of
/// itself.
bool precise_enough(const Agenda& agenda, const Totals& totals, double precision);

}  // namespace luxveil
